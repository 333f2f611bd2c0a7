"""A released edition never changes, and the search takes all its tuning from its edition."""

import ast
from pathlib import Path
from typing import get_type_hints

import pytest

import qapviz.search
from qapviz.model.settings import SETTINGS
from qapviz.search.compiling.vector_size import VECTOR_BYTES
from qapviz.search.editions.released import EDITIONS, LATEST
from qapviz.search.memetic.cooling import VARIETY
from qapviz.search.memetic.dense.candidate_list import BLOCK
from qapviz.search.memetic.dense.tabu import MEMORY
from qapviz.search.problem_data import penalty
from tests.edition_values import lines_of

SEARCH = Path(qapviz.search.__file__).parent
STORED = Path(__file__).with_name("editions")


def parameter_objects(thing):
    """Yield every named tuple in a tree of tuples."""
    if hasattr(thing, "_fields"):
        yield thing
    if isinstance(thing, tuple):
        for part in thing:
            yield from parameter_objects(part)


@pytest.mark.parametrize("number", EDITIONS)
def test_an_edition_has_its_stored_values(number):
    assert lines_of(EDITIONS[number]) == (STORED / f"{number}.txt").read_text().splitlines()


def test_the_constants_that_all_editions_share_are_as_released():
    assert (VECTOR_BYTES, VARIETY, BLOCK, MEMORY, penalty(1.0)) == (64, 4_096, 16, 8_192, 2.5)


def test_the_setting_offers_every_edition_and_defaults_to_the_latest():
    setting = SETTINGS["edition"]
    assert list(range(setting.low, setting.high + 1)) == list(EDITIONS)
    assert EDITIONS[setting.default] is LATEST


def test_each_number_has_exactly_its_declared_type():
    """An int in place of a float would make numba compile the kernels a second time."""
    for params in parameter_objects(tuple(EDITIONS.values())):
        for name, declared in get_type_hints(type(params)).items():
            if declared in (int, float, bool):
                assert type(getattr(params, name)) is declared, f"{type(params).__name__}.{name}"


def test_the_search_mentions_every_parameter():
    mentioned = {
        node.attr
        for path in [*SEARCH.rglob("*.py"), SEARCH.with_name("islands") / "settling.py"]
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Attribute)
    }
    declared = {name for params in parameter_objects(LATEST) for name in params._fields}
    assert declared - mentioned == set()


def test_no_compiled_function_can_freeze_the_values_of_an_edition():
    """numba would do that to a global, so a module with compiled code imports no values."""
    sources = {path: path.read_text(encoding="utf-8") for path in SEARCH.rglob("*.py")}
    compiled = [path for path, source in sources.items() if "compiling.jit import" in source]
    assert compiled
    assert [path for path in compiled if "editions.released" in sources[path]] == []
