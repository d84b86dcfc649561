"""Showing on a terminal that a long solve is under way."""

import multiprocessing
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.25


@contextmanager
def showing_progress(describe: Callable[[], str]) -> Iterator[None]:
    """Once the block has run for a while, keep a line on stderr with its time and `describe()`."""
    # Workers share their parent's terminal, on which it draws a bar of its own.
    if multiprocessing.parent_process() or not _is_terminal():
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


def _is_terminal() -> bool:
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
