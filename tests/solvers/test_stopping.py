"""Long solves can be watched and interrupted, and leave nothing behind."""

import io
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import highspy
import pulp
import pytest

import lapgym
from lapgym import InputError, SolverError
from lapgym.problem.window import whole_window
from lapgym.solvers import milp, model, progress
from lapgym.solvers.own_process import call_in_own_process
from tests.case_files import EXPECTED_TOTALS, case
from tests.rollouts import dollars
from tests.solvers.problems import big_window, drivers, hard_instance

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals, and runs sh")


@contextmanager
def interrupted(when):
    """Press Ctrl-C once `when()` holds. It is another thread that does, so it needs the GIL."""
    pressed, begun, over = [], threading.Event(), threading.Event()

    def press():
        while not over.wait(0.01):
            if begun.is_set() and when():
                pressed.append(time.monotonic())
                return signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return None

    handler, threads = (
        signal.signal(signal.SIGINT, signal.default_int_handler),
        threading.enumerate(),
    )
    finger = threading.Thread(target=press)
    finger.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            begun.set()
            yield
    finally:
        over.set()
        finger.join()
        signal.signal(signal.SIGINT, handler)
    assert time.monotonic() - pressed[0] < 3
    assert set(threading.enumerate()) <= set(threads)


def after(seconds):
    due = time.monotonic() + seconds
    return lambda: time.monotonic() > due


def program(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize("seconds", [0.05, 0.8], ids=["building", "pivoting"])
def test_ctrl_c_ends_a_flow(seconds):
    lapgym.solve_window(big_window(600, 20))  # compiles
    window = big_window(150_000, 8000)
    with interrupted(after(seconds)):
        lapgym.solve_window(window)


def test_ctrl_c_ends_a_search():
    window = whole_window(drivers())
    lapgym.solve_window(window, effort=0.05)  # compiles
    for seconds in (0.02, 0.05, 0.1, 0.15, 0.2):
        with interrupted(after(seconds)):
            lapgym.solve_window(window, time_limit=600)


def test_ctrl_c_within_a_kernel_that_returns_a_named_tuple_is_no_crash():
    view = lapgym.LAPEnv("us-300")
    view.reset(seed=0)
    view = view.view()
    view.pairs()  # compiles
    for _ in range(10):
        with interrupted(after(0.01)):
            while True:
                view.pairs()


def test_ctrl_c_ends_highs_in_this_process():
    searching, ended = threading.Event(), []

    class Noting(pulp.HiGHS):
        def callSolver(self, problem, **options):
            super().callSolver(problem, **options)
            ended.append(problem.solverModel.getModelStatus())

    def linger(*_):
        searching.set()
        time.sleep(0.2)

    kinds = [highspy.cb.HighsCallbackType.kCallbackMipImprovingSolution]
    solver = Noting(msg=False, callbackTuple=(linger, None), callbacksToActivate=kinds)
    with interrupted(searching.is_set):
        lapgym.solve(hard_instance(), solver=solver)
    assert ended == [highspy.HighsModelStatus.kInterrupt]


def test_a_users_callback_gets_only_what_it_asked_for():
    heard, kind = set(), highspy.cb.HighsCallbackType.kCallbackMipImprovingSolution
    callback = (lambda kind, *details: heard.add((int(kind), details[-1])), "note")
    solver = pulp.HiGHS(msg=False, callbackTuple=callback, callbacksToActivate=[kind])
    lapgym.solve(hard_instance(), solver=solver)
    assert heard == {(int(kind), "note")}


def test_ctrl_c_ends_a_large_milp_and_its_process(monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1]
    )
    instance, waited = hard_instance(loads=450, trucks=30, days=20), after(1)
    with interrupted(lambda: children and waited()):
        lapgym.solve(instance, "milp")
    assert children[0].returncode == -signal.SIGKILL


def test_a_milp_in_its_own_process_gives_the_same_plan_or_error(monkeypatch):
    monkeypatch.setattr(milp, "OWN_PROCESS_LEGS", -1)
    monkeypatch.setattr(milp, "build_model", None)  # so it cannot have run here
    expected = EXPECTED_TOTALS["equipment"]["static"]
    assert lapgym.solve(case("equipment"), "milp").cost.total == dollars(expected)
    with pytest.raises(InputError, match="No plan serves all the fixed loads"):
        lapgym.solve(case("look-ahead"), fixed={"L1": "T1", "L2": "T1"})


def test_a_solvers_process_does_not_wait_on_descriptor_0():
    """On Windows, a thread that does can hang the import of SciPy."""
    assert os.path.samestat(call_in_own_process(os.fstat, 0), Path(os.devnull).stat())


def test_a_solvers_process_that_dies_is_reported():
    with pytest.raises(SolverError, match="process died"):
        call_in_own_process(os._exit, 1)


def test_a_solvers_process_ends_when_its_caller_is_killed():
    work = "import time; print('at work', flush=True); time.sleep(60)"
    script = f"import lapgym.solvers.own_process as p; p.call_in_own_process(exec, {work!r})"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as caller:
        assert caller.stderr.readline() == b"at work\n"
        caller.kill()
        caller.communicate(timeout=20)  # the pipe stays open for as long as either process lives


@pytest.mark.parametrize(
    ("name", "msg"),
    [("COIN_CMD", False), ("HiGHS_CMD", False), ("GLPK_CMD", False), ("GLPK_CMD", True)],
)
def test_an_interrupted_program_leaves_no_process_and_no_file(name, msg, tmp_path):
    pid, scratch = tmp_path / "pid", tmp_path / "scratch"
    path = program(tmp_path / "solver", f"trap '' INT; echo $$ > {pid}; exec sleep 60")
    solver = getattr(pulp, name)(path=path, msg=msg)
    scratch.mkdir()
    solver.tmpDir = str(scratch)
    with interrupted(lambda: pid.exists() and pid.read_text() and not time.sleep(0.1)):
        lapgym.solve(case("look-ahead"), solver=solver)
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("fixed", [{}, {"L1": None}, {"L2": "T1"}])
def test_cbc_out_of_time_is_not_taken_for_infeasible(fixed, tmp_path):
    # What CBC writes when its time runs out in preprocessing.
    answer = """sleep 0.05; while [ "$1" != -solution ]; do shift; done
    echo 'Integer infeasible - objective value 0.00000000' > $2"""
    solver = pulp.COIN_CMD(path=program(tmp_path / "cbc", answer), msg=False)
    with pytest.raises(SolverError, match="more time"):
        lapgym.solve(case("look-ahead"), solver=solver, time_limit=0.05, fixed=fixed)


def test_a_model_that_memory_cannot_hold_is_one_clear_error(monkeypatch):
    def no_room(*_):
        raise MemoryError

    monkeypatch.setattr(model, "legs_to", no_room)
    with pytest.raises(SolverError, match="more memory than there is"):
        lapgym.solve(case("equipment"), "milp")


@pytest.mark.parametrize("terminal", [True, False])
@pytest.mark.parametrize("method", ["flow", "tours", "milp"])
def test_a_long_solve_shows_progress_on_a_terminal_only(method, terminal, monkeypatch, tmp_path):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.05)
    if method == "flow":
        lapgym.solve_window(big_window(150_000, 8000), time_limit=0.3)
    elif method == "tours":
        lapgym.solve_window(whole_window(drivers()), time_limit=0.3)
    else:
        with pytest.raises(SolverError):
            slow = pulp.COIN_CMD(path=program(tmp_path / "cbc", "sleep 0.3"), msg=False)
            lapgym.solve(case("look-ahead"), solver=slow)
    assert ("solving" in screen.getvalue()) if terminal else not screen.getvalue()
