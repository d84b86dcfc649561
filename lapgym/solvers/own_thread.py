"""Running native code in a thread, since Python handles Ctrl-C only between its instructions."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from lapgym.compiled.waiting import working_clock

Result = TypeVar("Result")

_POLL_SECONDS = 0.1  # on Windows, Ctrl-C does not interrupt a wait


def call_in_own_thread(
    work: Callable[[], Result], stop: Callable[[], None], deadline: float = math.inf
) -> Result:
    """What `work` returns. At Ctrl-C, or when `working_clock` reaches `deadline`, call `stop`."""
    with ThreadPoolExecutor(1) as thread:
        try:
            if working_clock() >= deadline:
                stop()
            working = thread.submit(work)
            while not working.done() and (left := deadline - working_clock()) > 0:
                wait([working], min(left, _POLL_SECONDS))
        finally:
            stop()
    return working.result()
