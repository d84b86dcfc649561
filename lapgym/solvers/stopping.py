"""Making a PuLP solver stop at Ctrl-C, and leave nothing behind."""

import copy
import os
import signal
import subprocess
import tempfile
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import highspy
import pulp

from lapgym.solvers.own_thread import call_in_own_thread

_KINDS = highspy.cb.HighsCallbackType
_INTERRUPT_KINDS = [
    _KINDS.kCallbackMipInterrupt,
    _KINDS.kCallbackSimplexInterrupt,
    _KINDS.kCallbackIpmInterrupt,
]


@contextmanager
def stoppable(solver: Any) -> Iterator[Any]:
    """The solver, or a copy of it, to use within the block."""
    if isinstance(solver, pulp.HiGHS):
        yield _in_a_thread(solver)
    elif isinstance(solver, pulp.LpSolver_CMD):
        with tempfile.TemporaryDirectory(dir=solver.tmpDir or ".") as folder:
            solver = copy.copy(solver)
            solver.tmpDir = folder
            try:
                yield solver
            except BaseException as error:
                _end_programs(error)
                raise
    else:
        yield solver


def _in_a_thread(solver: Any) -> Any:
    """A copy that runs HiGHS in a thread, with a callback that passes on a request to stop."""
    own_call, own_data = solver.callbackTuple or (None, None)
    own_kinds, stopping = list(solver.callbacksToActivate or ()), threading.Event()

    def call(kind: int, message: str, progress: Any, reply: Any, data: Any) -> None:
        if own_call is not None and _KINDS(kind) in own_kinds:
            own_call(kind, message, progress, reply, data)
        if stopping.is_set() and _KINDS(kind) in _INTERRUPT_KINDS:
            reply.user_interrupt = True

    def run(*arguments: Any, **options: Any) -> Any:
        stopping.clear()
        work = partial(type(solver).callSolver, solver, *arguments, **options)
        return call_in_own_thread(work, stopping.set)

    solver = copy.copy(solver)
    solver.callbackTuple, solver.callbacksToActivate = (
        (call, own_data),
        own_kinds + _INTERRUPT_KINDS,
    )
    solver.callSolver = run
    return solver


def _end_programs(error: BaseException) -> None:
    """Kill the solver program that PuLP was waiting for when the error came.

    CBC works on after Ctrl-C, and PuLP neither ends it nor offers a handle to it. The only handle
    is a local variable in the traceback.
    """
    for frame, _ in traceback.walk_tb(error.__traceback__):
        module = frame.f_globals.get("__name__", "")
        if module.startswith(("pulp.", "subprocess")):
            for value in frame.f_locals.values():
                if isinstance(value, subprocess.Popen):
                    value.kill()
                    value.wait()
        elif module == "os" and (pid := frame.f_locals.get("pid")):  # GLPK runs by os.spawnvp
            with suppress(OSError):
                if os.waitpid(pid, os.WNOHANG)[0] == 0:
                    os.kill(pid, signal.SIGKILL)
                    os.waitpid(pid, 0)
