"""The Julia engine as a process: limits, signals, pools, threads and read-only projects, on a real Julia."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import pyqroute as qr
from pyqroute.cli import main
from pyqroute.model.settings import JULIA_SOLVERS
from pyqroute.programs.julia import backend
from pyqroute.programs.julia.session import shared_session
from tests.cases import PAPER_CASES
from tests.programs.julia.cases import CASES, ROOT, problem_of
from tests.programs.small import grid_problem

pytestmark = [
    pytest.mark.julia,
    pytest.mark.usefixtures("julia_engine"),
    pytest.mark.skipif(sys.platform != "linux", reason="uses POSIX signals, forks and permissions"),
]
both_solvers = pytest.mark.parametrize("solver", JULIA_SOLVERS)

PRELUDE = """
import json, multiprocessing, sys
import pyqroute as qr
from tests.programs.julia.cases import problem_of
from tests.programs.small import grid_problem

def ring(solver):
    solution = qr.solve(problem_of("ring"), engine="julia", julia_solver=solver)
    return solution.status, solution.log_utility
"""
TWO_SOLVES = """
def announce(progress, told=[]):
    if progress.log_utility > -float("inf") and not told:
        told.append(print("found", flush=True))

options = {"engine": "julia", "julia_solver": sys.argv[1], "time_limit_s": None, "progress": announce}
first = qr.solve(grid_problem(4, 8), **options)
print(json.dumps([first.interrupted, first.log_utility, first.upper_bound, first.details]), flush=True)
print(json.dumps(ring(sys.argv[1])), flush=True)
sys.stdin.read()
"""
POOL = """
if __name__ == "__main__":
    ring("pajarito")  # so that a fork copies a live session
    with multiprocessing.get_context(sys.argv[1]).Pool(2) as pool:
        answers = pool.map(ring, ["pajarito", "pavito"], chunksize=1)
    print(json.dumps([*answers, ring("pajarito")]))
"""
BOTH = 'print(json.dumps([ring("pajarito"), ring("pavito")]))'
RING = ["optimal", pytest.approx(CASES["ring"]["optimum"], abs=1e-5)]


def answers_of(script, folder, *arguments, environment=os.environ, prefix=()):
    (folder / "script.py").write_text(PRELUDE + script)
    command = [*prefix, sys.executable, folder / "script.py", *arguments]
    environment = {
        **environment,
        "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), environment.get("PYTHONPATH")])),
    }
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def current_worker():
    with shared_session() as session:
        return session.worker


@both_solvers
def test_a_limit_far_too_short_gives_a_valid_answer_and_spares_the_worker(solver):
    backend.start(solver)
    worker = current_worker()
    for limit_s in (0.001, 0.05, 0.5):
        options = {"engine": "julia", "julia_solver": solver, "time_limit_s": limit_s}
        solution = qr.solve(problem_of("ARNES-10-skf"), **options)
        assert solution.status == "time-limit"
        assert solution.log_utility >= solution.shortest_path_log_utility - 1e-9
        assert solution.log_utility - 1e-6 <= PAPER_CASES["ARNES-10-skf"]["optimum"] <= solution.upper_bound
    assert current_worker() is worker


@both_solvers
def test_a_time_limit_gives_the_best_so_far_and_shows_progress(solver):
    problem, seen = grid_problem(4, 8), []
    backend.start(solver)
    worker = current_worker()
    solution = qr.solve(problem, engine="julia", julia_solver=solver, time_limit_s=12, progress=seen.append)
    assert solution.status == "time-limit"
    assert -math.inf < seen[-1].log_utility <= solution.log_utility + 1e-9
    assert qr.solve(problem).log_utility <= solution.upper_bound < math.inf
    bounds = [progress.upper_bound for progress in seen]
    assert bounds == sorted(bounds, reverse=True)
    assert len(set(bounds)) > 2
    assert current_worker() is worker


@both_solvers
def test_a_killed_worker_leaves_a_saved_answer_that_says_so(solver, tmp_path):
    backend.start(solver)
    worker = psutil.Process(current_worker()._process.pid)

    def kill_once_routed(progress):
        if progress.log_utility > -math.inf and worker.is_running():
            worker.kill()

    options = {"engine": "julia", "julia_solver": solver, "time_limit_s": None, "progress": kill_once_routed}
    qr.solve(grid_problem(4, 8), **options).save(tmp_path / "saved.json")
    saved = qr.load_solution(tmp_path / "saved.json")
    assert "killed by SIGKILL" in saved.failure
    assert saved.shortest_path_log_utility - 1e-9 <= saved.log_utility < saved.upper_bound < math.inf
    assert main(["check", str(tmp_path / "saved.json")]) == 0


@both_solvers
def test_sigint_keeps_the_answer_and_a_second_solve_works_and_no_process_is_left(solver):
    with subprocess.Popen(
        [sys.executable, "-c", PRELUDE + TWO_SOLVES, solver],
        cwd=ROOT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        process_group=0,
        # A test run in the background would hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as caller:
        try:
            assert caller.stdout.readline() == "found\n"
            first = psutil.Process(caller.pid).children(recursive=True)
            os.killpg(caller.pid, signal.SIGINT)
            interrupted, value, bound, details = json.loads(caller.stdout.readline())
            assert (interrupted, details["solver_status"]) == (True, "INTERRUPTED")
            assert -math.inf < value < bound < math.inf
            assert [process.is_running() for process in first] == [False, False]
            assert json.loads(caller.stdout.readline()) == RING
            second = psutil.Process(caller.pid).children(recursive=True)
            caller.communicate(timeout=60)
            assert [process.is_running() for process in second] == [False, False]
        finally:
            caller.kill()


@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_callers_in_a_pool_each_get_a_julia(start_method, tmp_path):
    assert answers_of(POOL, tmp_path, start_method) == [RING] * 3


def test_the_callers_number_of_julia_threads_does_no_harm(tmp_path):
    assert answers_of(BOTH, tmp_path, environment={**os.environ, "JULIA_NUM_THREADS": "4"}) == [RING] * 2


@pytest.mark.parametrize("owner", ["JULIAPKG", "JULIACALL"])
def test_a_read_only_project_works(owner, tmp_path):
    project = tmp_path / "project"
    project.mkdir()
    environment = {name: text for name, text in os.environ.items() if not name.startswith("PYTHON_JULIA")}
    with shared_session() as session:
        environment[f"PYTHON_{owner}_EXE"] = session.executable
        environment[f"PYTHON_{owner}_PROJECT"] = str(project)
        for path in Path(session.project).glob("*.toml"):
            shutil.copy(path, project)
    if owner == "JULIAPKG":
        set_up = [sys.executable, "-P", "-c", "import juliapkg; juliapkg.resolve()"]
        subprocess.run(set_up, env={**environment, "PYTHON_JULIAPKG_OFFLINE": "yes"}, check=True)
    for path in [project, *project.rglob("*")]:
        path.chmod(0o555)
    obey_permissions = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    assert subprocess.run([*obey_permissions, "touch", project / "probe"], capture_output=True).returncode
    assert answers_of(BOTH, tmp_path, environment=environment, prefix=obey_permissions) == [RING] * 2


@both_solvers
def test_json_output_is_json_alone(solver):
    command = ["solve", "BREN", "--engine", "julia", "--julia-solver", solver, "--json"]
    done = subprocess.run([sys.executable, "-m", "pyqroute", *command], capture_output=True, check=True)
    assert json.loads(done.stdout)["engine"] == "julia"
