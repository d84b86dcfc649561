"""Numba's cache of kernels, made safe: a fault in it costs a compilation, and nothing else."""

import pickle
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import serialize
from numba.core.caching import FunctionCache, NullCache

from lapgym.compiled import waiting
from lapgym.compiled.stamps import stamp

_FILE_NAME = re.compile(r"(?P<module>\w+)\..+_(?P<stamp>[0-9a-f]{8})-\d+\.py.+\.nb[ic](\.tmp\..+)?")

# A kernel looks up the class of each array or named tuple that it returns with this function. In
# Python code, a Ctrl-C that was pressed meanwhile would be raised, and Numba would then crash.
# A hit in `functools.cache` runs no Python code. Making a named tuple does, so a kernel that
# Python calls must not return one inside another tuple.
if hasattr(serialize, "_numba_unpickle"):
    serialize._numba_unpickle = cache(serialize._numba_unpickle)


def with_cache(function: Any, compile_lazily: Callable[[Any], Any]) -> Any:
    """The function's dispatcher, with a cache that any change to its sources retires."""
    function.__qualname__ += f"_{stamp(function.__module__)}"  # Numba names its files after this
    dispatcher = compile_lazily(function)
    try:
        dispatcher._cache = _Cache(function)
    except (RuntimeError, OSError):  # no folder can be written to
        dispatcher._cache = _NoCache()
    return dispatcher


class _NoCache(NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        waiting.say(waiting.COMPILING)
        waiting.say(_cannot_keep("no folder can be written to"))


class _Cache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)
        self._source, self._stamp = function.__code__.co_filename, stamp(function.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # unpickling a damaged file may raise anything
            if (compiled := super().load_overload(sig, target_context)) is not None:
                return compiled
        waiting.say(waiting.COMPILING)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        _clear_retired(self.cache_path, self._source, self._stamp)
        with suppress(Exception):
            super().save_overload(sig, data)
            return
        try:
            self.flush()  # a damaged index cannot be added to
            super().save_overload(sig, data)
        except OSError as error:
            waiting.say(_cannot_keep(error.strerror or str(error)))


class _CheckedFiles:
    """Stores machine code with its checksum and its signature.

    Numba would run damaged code. It would also run another signature's, to which an index can
    point after a failed write, or after two processes wrote at once.
    """

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps((key, data))
        self._files.save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        checksum, content = self._files.load(key) or (None, b"")
        if checksum != zlib.crc32(content):
            return None
        stored_key, data = pickle.loads(content)
        return data if stored_key == key else None


@cache
def _clear_retired(folder: str, source_file: str, current: str) -> None:
    """Delete the module's files of other stamps, and those of modules that are gone."""
    source = Path(source_file)
    with suppress(OSError):
        for path in list(Path(folder).iterdir()):
            if not (name := _FILE_NAME.fullmatch(path.name)):
                continue
            outdated = name["module"] == source.stem and name["stamp"] != current
            if outdated or not source.with_stem(name["module"]).exists():
                path.unlink(missing_ok=True)


def _cannot_keep(cause: str) -> str:
    return (
        f"cannot keep the compiled kernels ({cause}), so the next run will compile them again. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to, on a disk with room."
    )
