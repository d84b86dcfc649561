"""The wait for the compiler: telling the user of it, and keeping it out of timings."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from numba.core import event

COMPILING = "compiling kernels, which takes some seconds. Later runs reuse them."
QUIET = "LAPGYM_QUIET_COMPILING"
"""The environment variable that, if set, silences `say`."""

_said: dict[str, object] = {}


def _to_stderr(message: str) -> None:
    with suppress(OSError, ValueError, AttributeError):  # it is full, closed or missing
        sys.stderr.write(f"lapgym: {message}\n")


outlet: Callable[[str], None] = _to_stderr
"""Where messages go. A worker process sends them to its parent instead."""


def say(message: str) -> None:
    """Say something once in this process, however many threads ask."""
    first = object()
    if not os.environ.get(QUIET) and _said.setdefault(message, first) is first:
        outlet(message)


class _Wait(threading.local):
    depth, began, seconds = 0, 0.0, 0.0


_wait = _Wait()


class _Timer(event.Listener):
    def on_start(self, _: object) -> None:
        if not _wait.depth:
            _wait.began = time.perf_counter()
        _wait.depth += 1

    def on_end(self, _: object) -> None:
        if _wait.depth == 1:
            _wait.seconds += time.perf_counter() - _wait.began
        _wait.depth = max(_wait.depth - 1, 0)


event.register("numba:compiler_lock", _Timer())


def seconds_compiling() -> float:
    """How long this thread has waited for kernels to compile, or to load from the cache."""
    return _wait.seconds


def working_clock() -> float:
    """`time.perf_counter`, but it stands still while this thread waits for kernels."""
    return time.perf_counter() - _wait.seconds
