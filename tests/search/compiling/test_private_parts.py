"""qapviz uses numba's private parts in one package, and gives the same results without them."""

import ast
import json
import re
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.compiler import Compiler

import qapviz
from qapviz.search.compiling import intrinsics, plain_operations, private_parts
from qapviz.search.compiling.linking import PartCompiler
from qapviz.search.compiling.private_parts import CODE_GENERATOR, COMPILER, COMPILER_PROBES
from qapviz.search.compiling.simd import padded
from tests.test_recorded_runs import RECORDED

PACKAGE = Path(qapviz.__file__).parent
COMPILING = PACKAGE / "search" / "compiling"
ROOT = Path(__file__).parents[3]
PUBLIC = {"numba", "numba.njit", "numba.types", "numba.extending.intrinsic"}
PUBLIC |= {"numba.extending.overload", "llvmlite"}
TUNED = {"tuned_function", "linking", "code_cache"}


def imported_from_numba(path):
    """The full names of all that a file imports from numba or llvmlite, also inside functions."""
    names = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {name for name in names if name.split(".")[0] in ("numba", "llvmlite")}


def test_only_the_compiling_package_imports_numba_or_llvmlite():
    outside = [path for path in PACKAGE.rglob("*.py") if COMPILING not in path.parents]
    assert [path.name for path in outside if imported_from_numba(path)] == []


def test_the_installed_numba_has_every_private_part():
    assert private_parts.HAS_CODE_GENERATOR
    assert private_parts.HAS_COMPILER


def test_every_private_import_is_on_the_lists():
    listed = [name.replace(":", ".") + "." for name in (*CODE_GENERATOR, *COMPILER)]
    for path in COMPILING.glob("*.py"):
        if path.name != "startup.py":  # It has its own fall-backs.
            for name in imported_from_numba(path) - PUBLIC:
                assert any(each.startswith(f"{name}.") for each in listed), name

    source = (COMPILING / "intrinsics.py").read_text(encoding="utf-8")
    for name in re.findall(r"\b(?:cgutils|context|ir|models)\.(\w+)", source):
        assert any(each.endswith(f".{name}.") for each in listed), name


def modules_of(parts):
    """The private modules that hold these parts."""
    return sorted({part.split(":")[0] for part in parts if part.startswith("numba.core")})


def printed_by(script, code, **environment):
    """What a script prints as JSON, and its standard error. It can import the tests."""
    out, err = script(f"sys.path.append({str(ROOT)!r})\n{code}", **environment).communicate()
    assert "Traceback" not in err, err
    return json.loads(out), err


def test_without_any_one_private_part_plain_njit_is_used(script):
    of_generator = [*CODE_GENERATOR, *modules_of(CODE_GENERATOR)]
    of_compiler = [*COMPILER, *COMPILER_PROBES, *modules_of(COMPILER), "numba.core.registry"]
    code = f"""
import json, numba, warnings
from tests.search.compiling.hiding import import_without

warnings.simplefilter("always", RuntimeWarning)
numba.njit(lambda: None)()  # Numba loads its own parts before any is hidden.
found = {{}}
for part in {[*of_generator, *of_compiler, None]}:
    modules = import_without(part)
    from qapviz.search.compiling.jit import kernel
    double = kernel(lambda x: 2 * x)
    found[part or "nothing"] = [sorted(modules), type(double).__name__, double(21)]
print(json.dumps(found))
"""
    found, err = printed_by(script, code)
    modules, kind, _ = found.pop("nothing")
    assert (TUNED | {"intrinsics"} <= set(modules), kind) == (True, "TunedFunction")
    assert set(found) == {*of_generator, *of_compiler}
    for part, (modules, kind, answer) in found.items():
        assert (TUNED & set(modules), kind, answer) == (set(), "CPUDispatcher", 42), part
        assert ("intrinsics" in modules) == (part not in of_generator), part
    assert err.count("The results are the same.") == len([*of_generator, *of_compiler])


def test_a_run_with_plain_njit_and_plain_vectors_is_the_recorded_one(script, tmp_path):
    case = ("memetic", "unstructured", {})
    code = f"""
import json, multiprocessing
from tests.search.compiling.hiding import import_without
from tests.test_recorded_runs import run

assert "qapviz.search.compiling.jit" not in sys.modules
import_without("numba.core.cgutils")
multiprocessing.current_process().daemon = True  # So the islands run in this process.
print(json.dumps(run(*{case})))
"""
    outcome, _ = printed_by(script, code, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert outcome == json.loads(RECORDED.read_text())[str(case)]
    assert list(tmp_path.rglob("*.code")) == []  # which the tuned compiler would have stored


def test_a_worker_starts_without_the_private_parts_for_that(script):
    code = """
import json, numba
from qapviz.search.compiling.startup import on_compiling, start_numba
from tests.search.compiling.hiding import hidden

heard = []
for part in (
    "numba.core.registry",
    "numba.core.registry:cpu_target",
    "numba.core.base:BaseContext.refresh",
):
    with hidden(part):
        start_numba()
for part in ("numba.core.event", "numba.core.event:Listener", "numba.core.event:register", None):
    with hidden(part):
        on_compiling(lambda part=part: heard.append(part))
numba.njit(lambda: None)()
print(json.dumps([heard, sys.modules.get("scipy.linalg", "absent") is None]))
"""
    assert printed_by(script, code)[0] == [[None], False]


def test_a_part_is_compiled_in_the_usual_way_if_the_compiler_has_no_state(monkeypatch):
    monkeypatch.setattr(Compiler, "__init__", lambda self: None)
    assert vars(PartCompiler()) == {}


def exercise(ops):
    """A compiled function that uses each vector operation of a module."""

    @numba.njit
    def compute(rows):
        a = ops.load(rows, (0, 0))
        b = ops.load(rows, (1, 0))
        ops.store(rows, (2, 0), ops.where_less(a, b, a * b - rows[0, 3], ops.spread(rows, 7)))
        ops.store(rows[3], (0,), ops.where_equal(a, b, a + b, b * rows[1, 2]))
        bits = ops.lanes_less(a, b)
        zeros = ops.trailing_zeros(bits), ops.trailing_zeros(~bits), ops.trailing_zeros(0)
        return ops.lanes(rows), bits, zeros

    return compute


@pytest.mark.slow
@pytest.mark.parametrize(("dtype", "scale"), [("int32", 2**29), ("int64", 2**61), ("float64", 0.3)])
def test_the_plain_vector_operations_agree_with_the_intrinsics(dtype, scale):
    """The integers are so large that their products wrap around."""
    results = []
    for operations in (intrinsics, plain_operations):
        rows = padded((4, 8), dtype)
        rows[:2] = np.random.default_rng(1).integers(-3, 3, rows[:2].shape) * scale + 1
        results.append((exercise(operations)(rows), rows.tolist()))
    assert results[0] == results[1]
