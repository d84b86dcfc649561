"""Refusing environments that memory cannot hold, before the system kills the process for them."""

from collections.abc import Iterator
from contextlib import contextmanager

from lapgym.errors import TooLargeError
from lapgym.memory import memory_limit
from lapgym.simulation.observation import Layout

_SPACE_COPIES = 3.5  # two bounds, the flags that say they are finite, and one observation


@contextmanager
def room_for(rows: int, layout: Layout, bytes_a_row: float) -> Iterator[None]:
    """Around the making of arrays that take at least that much."""
    if rows * bytes_a_row > memory_limit():
        raise too_large(rows, layout)
    try:
        yield
    except MemoryError:
        raise too_large(rows, layout) from None


def space_bytes(layout: Layout) -> float:
    return _SPACE_COPIES * layout.observation_bytes


def too_large(rows: int, layout: Layout) -> TooLargeError:
    what = f"{rows:,} environments" if rows > 1 else "an environment"
    fix = (
        "Lower num_envs."
        if rows > 1
        else "Use fewer trucks or a shorter decision window, or an agent that reads only the view."
    )
    return TooLargeError(
        f"There is not enough memory for {what} with {layout.trucks:,} trucks and "
        f"{layout.due_slots:,} due slots: observations alone take "
        f"{rows * layout.observation_bytes / 1e9:,.1f} GB a step. {fix}"
    )
