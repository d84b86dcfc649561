"""How much memory this process may use."""

import os
from contextlib import suppress
from functools import cache
from math import inf
from pathlib import Path


def memory_limit() -> float:
    """The bytes that the machine, its container and the process's own limits allow."""
    limit = _machine_bytes()
    with suppress(ImportError):  # Windows has no such limits
        import resource

        caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        limit = min([limit, *(cap for cap in caps if cap != resource.RLIM_INFINITY)])
    return limit


@cache
def _machine_bytes() -> float:
    limit = inf
    with suppress(AttributeError, ValueError, OSError):
        limit = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(ValueError, OSError):
        limit = min(limit, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return limit
