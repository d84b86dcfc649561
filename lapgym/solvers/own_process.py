"""Calling a function in a process of its own, which ends the moment its caller does.

`multiprocessing` will not do: it runs the user's script again, and a worker may have no children.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from lapgym.errors import SolverError

Result = TypeVar("Result")

_START = f"""
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the caller's to act on
from {__name__} import serve
serve()
"""


def call_in_own_process(function: Callable[..., Result], *arguments: Any) -> Result:
    """What the function returns or raises. Whatever it prints goes to stderr."""
    request = pickle.dumps((function, arguments))
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
    )
    assert child.stdin and child.stdout
    try:
        child.stdin.write(request)
        child.stdin.flush()
        result, error = pickle.load(child.stdout)
    except (BrokenPipeError, EOFError, pickle.UnpicklingError):
        raise SolverError(
            "The solver's process died, most likely for want of memory. "
            "Use a shorter horizon or window."
        ) from None
    finally:
        child.kill()
        child.wait()
        child.stdout.close()
        with suppress(OSError):
            child.stdin.close()
    if error is not None:
        raise error
    return result


def serve() -> None:
    """The other process's side of `call_in_own_process`."""
    reply = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    function, arguments = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_caller, daemon=True).start()
    outcome: tuple[Any, Exception | None]
    try:
        outcome = function(*arguments), None
    except Exception as error:
        outcome = None, error.with_traceback(None)
    with reply:
        pickle.dump(outcome, reply)


def _end_with_caller() -> None:
    os.read(0, 1)  # returns when the caller's end of the pipe closes, even if it was killed
    os._exit(1)
