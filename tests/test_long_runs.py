"""The released editions of the memetic method give the long runs that they gave at release."""

import pytest

from tests.long_runs import CASES, outcome, records

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_long_run_is_the_recorded_one(case):
    assert outcome(case) == records()[str(case)]
