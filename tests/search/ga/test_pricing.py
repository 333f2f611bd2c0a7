import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapviz.search.ga.pricing import Pricing, price
from qapviz.search.problem_data import GENE
from tests.helpers import data_of, plain_cost, problems


@given(problems(most=20), st.integers(0, 4), st.randoms())
def test_a_price_is_the_plain_cost_from_nothing_and_from_a_known_layout(problem, swaps, random):
    data = data_of(problem)
    m = len(problem.plants)
    n = len(problem.sites)
    known = np.array(random.sample(range(n), n), GENE)
    genes = known.copy()
    cost = data.flow.dtype.type(plain_cost(problem, known[:m]))
    for pair in ([random.randrange(n), random.randrange(n)] for _ in range(swaps)):
        genes[pair] = genes[pair[::-1]]
    for other in (known, known[:0]):
        found = price(data, Pricing.of(data), genes, other, cost)
        assert found == pytest.approx(plain_cost(problem, genes[:m]), rel=1e-12, abs=1e-9)
