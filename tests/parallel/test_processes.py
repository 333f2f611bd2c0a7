"""Tests that need a fresh interpreter: start-up, signals, streams, pools and compiling."""

import inspect
import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from benchmarks import generators
from qapviz import open_run, solve
from tests.helpers import alive, until

ENDLESS = "'hospital', method='paper', patience=10**9"

pytestmark = pytest.mark.slow


def test_a_script_needs_no_main_guard_and_exits_silently(script):
    code = "print('once')\nprint(qapviz.solve('paper', method='paper', max_iterations=9).cost)"
    script(code).communicate()  # in case there is compiling to announce
    assert script(code).communicate() == ("once\n32\n", "")


def test_the_host_needs_no_numba_and_a_worker_no_bokeh_or_pandas(script):
    heavy = "print(*(name for name in ('numba', 'bokeh', 'pandas') if name in sys.modules))"
    code = f"{heavy}\nimport qapviz.parallel.local, qapviz.parallel.process\n{heavy}"
    assert script(code).communicate()[0] == "\nnumba\n"


@pytest.mark.parametrize("method", ["paper", "memetic"])
def test_the_search_is_compiled_once_and_that_is_announced(script, tmp_path, method):
    code = f"qapviz.solve('planted-20', method='{method}', islands=3, max_iterations=300)"
    cache = tmp_path / "cache"
    files = []
    for announcements in (1, 0):
        err = script(code, NUMBA_CACHE_DIR=str(cache)).communicate()[1]
        assert err.count("\n") == err.count("Compiling") == announcements
        files.append({path: path.stat().st_mtime_ns for path in cache.rglob("*.code")})
    assert files[0] == files[1] != {}


def test_workers_die_with_a_killed_host(script):
    process = script(f"run = qapviz.start({ENDLESS})\nprint(run.result(wait=False))\nrun.result()")
    process.stdout.readline()
    children = psutil.Process(process.pid).children()
    assert len(children) >= 4
    process.kill()
    until(lambda: not any(map(alive, children)))


@pytest.mark.skipif(not hasattr(os, "killpg"), reason="Sends Ctrl-C as a POSIX terminal does.")
@pytest.mark.parametrize("call", ["main()", "asyncio.run(in_a_task())"])
def test_ctrl_c_gives_back_the_best_so_far(script, call):
    process = script(
        "import asyncio, signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "logging.basicConfig(level='INFO', stream=sys.stdout)\n"
        f"def main():\n    print(qapviz.solve({ENDLESS}).stop_reason)\n"
        f"async def in_a_task():\n    main()\n{call}"
    )
    next(line for line in process.stdout if "second chance" in line)
    os.killpg(process.pid, signal.SIGINT)
    assert "stopped" in process.stdout.read().splitlines()
    assert "Traceback" not in process.stderr.read()


def test_the_warm_up_leaves_nothing_to_compile_or_load_once_the_clock_runs(script):
    code = (
        inspect.getsource(generators)
        + """
from itertools import product
from numba.core.dispatcher import Dispatcher
from qapviz.parallel.messages import WarmUp
from qapviz.model.island_state import EvolveRequest
from qapviz.search.problem_data import ProblemData
from qapviz.search.island import Island, warm_up
from qapviz.model.settings import METHODS, Settings

late, problem = [], qapviz.load("planted-12")
original = Dispatcher.compile
problems = [qapviz.Problem(problem.flow * scale, problem.distance**2) for scale in (1, 2**33, 0.3)]
problems += [clustered(6, 5, 1), tightly_constrained(6, 0.3, 1)[0], hidden_geometry(500, 2, 1)[0]]
problems += [qapviz.load("random-40")]
for method, problem in product(METHODS, problems):
    data = ProblemData.of(problem.flow, problem.distance, None, problem.allowed)
    Dispatcher.compile = original
    for kind in WarmUp.of([method], [data]).kinds:
        warm_up(method, *kind, method == "paper")
    Dispatcher.compile = lambda *call: late.append(call) or original(*call)
    short = {"horizon": 0.2} if method == "memetic" else {}
    island = Island(0, data, Settings.of({"method": method, "seeding": "biased"} | short))
    until = 1_100 if method == "paper" else 100
    list(island.evolve(EvolveRequest(until, 0.5, island.emigrants().migrants)))
    island.method.trace()
print(late)
"""
    )
    assert script(code).communicate() == ("[]\n", "")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Needs fork.")
def test_a_forked_child_gets_workers_of_its_own(script):
    solve = "print(qapviz.solve('paper', method='paper', islands=1, max_iterations=9).cost)"
    code = (
        f"import os\n{solve}\nif not os.fork():\n    {solve}\n    os._exit(0)\nos.wait()\n{solve}"
    )
    assert script(code).communicate()[0] == "32\n32\n32\n"


SHORT = {"method": "paper", "seed": 1, "islands": 2, "max_iterations": 300}
POSIX = pytest.mark.skipif(os.name != "posix", reason="Needs POSIX's signals and descriptors.")


@pytest.fixture(scope="module")
def cost():
    return str(solve("hospital", **SHORT).cost)


def test_no_file_in_the_current_folder_shadows_a_library(tmp_path, cost):
    for name in ("random", "pickle", "numba", "loky"):
        (tmp_path / f"{name}.py").write_text("open('ran', 'w')\nraise SystemExit")
    as_a_notebook = "import sys, qapviz\nsys.path.insert(0, '')\n"
    code = f"{as_a_notebook}print(qapviz.solve('hospital', **{SHORT}).cost)"
    done = subprocess.run([sys.executable, "-P", "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.stdout.decode().strip(), (tmp_path / "ran").exists()) == (cost, False)


@pytest.mark.parametrize(
    "pool", ["multiprocessing.Pool(1)", "concurrent.futures.ProcessPoolExecutor(1)"]
)
def test_a_pools_worker_solves_and_sweeps_the_same(script, cost, pool):
    code = f"""
import concurrent.futures, multiprocessing

def both(name):
    swept = qapviz.sweep(name, {{}}, seeds=1, **{SHORT})
    return qapviz.solve(name, **{SHORT}).cost, swept.table.cost[0]

if __name__ == "__main__":
    with {pool} as pool:
        print(*list(pool.map(both, ["hospital"]))[0])
"""
    assert script(code).communicate()[0].split() == [cost, cost]


@pytest.mark.parametrize(
    "closing",
    [
        "sys.stdout.close(); sys.stderr.close()",
        "sys.stdout = sys.stderr = None",
        "import os; os.closerange(0, 3)",
    ],
)
def test_a_run_needs_no_standard_streams(script, tmp_path, cost, closing):
    solving = f"result = qapviz.solve('hospital', **{SHORT})"
    code = f"{closing}\n{solving}\nopen('cost', 'w').write(str(result.cost))"
    script(code).communicate()
    assert (tmp_path / "cost").read_text() == cost


@POSIX
@pytest.mark.logs_error("too few file descriptors")
def test_too_few_file_descriptors_are_named(script):
    code = "import resource\nresource.setrlimit(resource.RLIMIT_NOFILE, (30, 30))\n"
    process = script(code + "qapviz.solve('paper', method='paper', islands=9)")
    assert "too few file descriptors" in process.communicate()[1].splitlines()[-1]


@POSIX
@pytest.mark.parametrize("command", ["solve", "sweep"])
def test_sigterm_ends_a_command_as_ctrl_c_does(script, tmp_path, command):
    line = {
        "solve": "solve hospital --patience 99999 --json --output out.json --checkpoint kept",
        "sweep": "sweep hospital --seeds 9999 --output out.csv --checkpoint kept",
    }[command]
    process = script(f"from qapviz.cli import app\napp('{line} --method paper'.split())")
    kept = tmp_path / "kept"
    until(lambda: kept.exists() and kept.stat().st_size > 500)
    os.killpg(process.pid, signal.SIGTERM)  # to the workers too, as a batch system sends it
    out, err = process.communicate()
    assert "Traceback" not in err
    if command == "solve":
        assert json.loads(out) == json.loads((tmp_path / "out.json").read_text())
        saved = open_run(kept)
        assert (saved.cost, saved.stop_reason) == (json.loads(out)["cost"], "stopped")
    else:
        assert out.startswith(f"{(tmp_path / 'out.csv').read_text().count('hospital')} of 9,999")


def test_turning_numba_off_leaves_the_islands_compiled_and_is_named_elsewhere(script):
    code = "print(qapviz.solve('paper').cost)\nqapviz.solve_exact('paper')"
    out, err = script(code, NUMBA_DISABLE_JIT="1").communicate()
    assert out == "32\n"
    assert "InputError: NUMBA_DISABLE_JIT is set" in err


@pytest.mark.logs_error("cannot start")
def test_a_worker_that_cannot_start_says_why(script, tmp_path):
    broken = tmp_path / "libraries"
    broken.mkdir()
    (broken / "numba.py").write_text("raise ImportError('Numba needs another NumPy')")
    err = script("qapviz.solve('paper')", PYTHONPATH=str(broken)).communicate()[1]
    assert "cannot start: ImportError('Numba needs another NumPy')" in err.splitlines()[-1]
