"""Running native code in a thread, since Python hears Ctrl-C only between its own instructions."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from lapgym.compiled.waiting import working_clock

Result = TypeVar("Result")

_GLANCE_SECONDS = 0.1  # on Windows, no signal ends a wait


def call_in_own_thread(
    work: Callable[[], Result], stop: Callable[[], None], deadline: float = math.inf
) -> Result:
    """What `work` returns. `stop` asks it to finish: at Ctrl-C, or by `working_clock`."""
    with ThreadPoolExecutor(1) as thread:
        try:
            if working_clock() >= deadline:
                stop()
            working = thread.submit(work)
            while not working.done() and (left := deadline - working_clock()) > 0:
                wait([working], min(left, _GLANCE_SECONDS))
        finally:
            stop()
    return working.result()
