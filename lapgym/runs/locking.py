"""Keeping a folder for one run at a time."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from lapgym.errors import InputError


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Make the folder, and keep other runs out of it."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / ".lock").open("ab")
    with lock:
        _hold(lock, folder)
        yield


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Turn a failure to write in a folder into one message."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to the folder {folder}: {error.strerror or error}. "
            "Name a folder that you can write to, on a disk with room."
        ) from error


def _hold(lock: IO[bytes], folder: Path) -> None:
    """Take a lock that the system releases however the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(
            f"Another run is writing to {folder}. Wait for it to end, or choose another folder."
        ) from None
    except OSError:
        warnings.warn(f"{folder} cannot be locked. Start no other run in it.", stacklevel=2)
