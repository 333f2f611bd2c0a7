"""What only a fresh interpreter can show."""

import os
import signal

import psutil
import pytest

from tests.helpers import alive, until

ENDLESS = "'hospital', method='paper', patience=10**9"


def test_a_script_needs_no_main_guard_and_exits_silently(script):
    code = "print('once')\nprint(qapviz.solve('paper', method='paper', max_iterations=9).cost)"
    script(code).communicate()  # in case there is compiling to announce
    assert script(code).communicate() == ("once\n32\n", "")


def test_the_host_needs_no_numba_and_a_worker_no_bokeh_or_pandas(script):
    heavy = "print(*(name for name in ('numba', 'bokeh', 'pandas') if name in sys.modules))"
    code = f"{heavy}\nimport qapviz.parallel.local, qapviz.parallel.process\n{heavy}"
    assert script(code).communicate()[0] == "\nnumba\n"


@pytest.mark.parametrize("method", ["paper", "memetic"])
def test_one_island_compiles_once_and_it_is_announced(script, tmp_path, method):
    code = f"qapviz.solve('planted-20', method='{method}', islands=3, max_iterations=300)"
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
    out, err = script(code, PYTHONUNBUFFERED="1", **cache).communicate()
    saved = [line for line in out.splitlines() if "data saved to" in line]
    assert len(saved) == len(set(saved)) > 0
    assert err.count("Compiling") == 1
    out, err = script(code, PYTHONUNBUFFERED="1", **cache).communicate()
    assert ("data loaded" in out, "data saved" in out, err) == (True, False, "")


def test_workers_die_with_a_killed_host(script):
    process = script(f"run = qapviz.start({ENDLESS})\nprint(run.result(wait=False))\nrun.result()")
    process.stdout.readline()
    children = psutil.Process(process.pid).children()
    assert len(children) >= 4
    process.kill()
    until(lambda: not any(map(alive, children)))


@pytest.mark.skipif(not hasattr(os, "killpg"), reason="Sends Ctrl-C as a POSIX terminal does.")
def test_ctrl_c_gives_back_the_best_so_far(script):
    process = script(
        "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "logging.basicConfig(level='INFO', stream=sys.stdout)\n"
        f"print(qapviz.solve({ENDLESS}).stop_reason)"
    )
    next(line for line in process.stdout if "second chance" in line)
    os.killpg(process.pid, signal.SIGINT)
    assert "stopped" in process.stdout.read().splitlines()
    assert "Traceback" not in process.stderr.read()


def test_the_warm_up_leaves_nothing_to_compile_or_load_once_the_clock_runs(script):
    code = """
from numba.core.dispatcher import Dispatcher
from qapviz.model.island_state import EvolveRequest
from qapviz.search.problem_data import ProblemData
from qapviz.search.island import Island, warm_up
from qapviz.model.settings import METHODS, Settings

late, problem = [], qapviz.load("planted-12")
original = Dispatcher.compile
for method in METHODS:
    for scale in (1, 2**33, 0.3):
        data = ProblemData.of(problem.flow * scale, problem.distance**2, None)
        Dispatcher.compile = original
        for number_type in data.number_types:
            warm_up(method, number_type)
        Dispatcher.compile = lambda *call: late.append(call) or original(*call)
        island = Island(0, data, Settings.of({"method": method, "seeding": "biased"}))
        until = 1_100 if method == "paper" else 100
        list(island.evolve(EvolveRequest(until, 0.5, island.method.best)))
        island.method.trace()
print(late)
"""
    assert script(code).communicate() == ("[]\n", "")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Needs fork.")
def test_a_forked_child_gets_workers_of_its_own(script):
    solve = "print(qapviz.solve('paper', method='paper', islands=1, max_iterations=9).cost)"
    code = (
        f"import os\n{solve}\nif not os.fork():\n    {solve}\n    os._exit(0)\nos.wait()\n{solve}"
    )
    assert script(code).communicate()[0] == "32\n" * 3
