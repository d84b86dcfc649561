"""Showing on a terminal that a long solve or episode is under way."""

import multiprocessing
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

QUIET_SECONDS = 2.0
BAR_SECONDS = 1.0
_REDRAW_SECONDS = 0.25

in_worker = False
"""Workers share their parent's terminal, on which it draws a bar of its own."""

Item = TypeVar("Item")


@contextmanager
def showing_progress(describe: Callable[[], str]) -> Iterator[None]:
    """Once the block has run for a while, keep a line on stderr with its time and `describe()`."""
    if not _has_terminal():
        yield
        return
    done = threading.Event()
    drawing = threading.Thread(target=_draw, args=(describe, done), daemon=True)
    drawing.start()
    try:
        yield
    finally:
        done.set()
        drawing.join()


def with_progress(items: Iterable[Item], total: int, name: str, unit: str) -> Iterable[Item]:
    """The items, with a bar on stderr once they have taken a second."""
    if not _has_terminal():
        return items
    from tqdm import tqdm

    return tqdm(items, name, total, leave=False, unit=f" {unit}", delay=BAR_SECONDS, miniters=1)


def _has_terminal() -> bool:
    if in_worker or multiprocessing.parent_process():
        return False
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # it is missing or closed
        return False


def _draw(describe: Callable[[], str], done: threading.Event) -> None:
    if done.wait(QUIET_SECONDS):
        return
    from tqdm import tqdm  # it keeps the line clear of other bars, and is slow to import

    with tqdm(desc=describe(), bar_format="{desc} [{elapsed}]", leave=False) as line:
        line.start_t -= QUIET_SECONDS
        while not done.wait(_REDRAW_SECONDS):
            line.set_description_str(describe())
