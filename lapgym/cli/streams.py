"""Standard output and error that may be full, closed, or unable to show a name."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

from lapgym.errors import LapgymError


class ReaderLeft(Exception):
    """The reader of standard output, such as `head`, has all that it wants."""


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Results that cannot be written end the command. Messages that cannot be do not."""
    for descriptor in 1, 2:
        try:
            os.fstat(descriptor)
        except OSError:  # else the next file opened gets this number, and libraries print to it
            _discard(descriptor)
    results: Any = _Results(sys.stdout)
    messages: Any = _Messages(sys.stderr)
    with redirect_stdout(results), redirect_stderr(messages):
        yield


class _Messages:
    """A stream that drops what it cannot write. Python gives None for one that is closed."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def write(self, text: str) -> int:
        with self._guard():
            if self._stream is None:
                raise OSError("it is closed")
            try:
                self._stream.write(text)
            except UnicodeEncodeError:
                encoding = self._stream.encoding
                self._stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        return len(text)

    def flush(self) -> None:
        if self._stream is not None:
            with self._guard():
                self._stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with suppress(AttributeError, OSError):  # or Python would try again as it exits
                _discard(self._stream.fileno())
            self._failed(error)

    def _failed(self, error: OSError) -> None:
        pass


class _Results(_Messages):
    def _failed(self, error: OSError) -> None:
        """The errors raised here are not OSErrors, which argparse and libraries would swallow."""
        if isinstance(error, BrokenPipeError):
            raise ReaderLeft from error
        raise LapgymError(
            f"Cannot write to standard output: {error.strerror or error}. "
            "Send it to a terminal, or to a file on a disk with room."
        ) from error


def _discard(descriptor: int) -> None:
    nowhere = os.open(os.devnull, os.O_WRONLY)
    if nowhere == descriptor:
        os.set_inheritable(descriptor, True)
    else:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
