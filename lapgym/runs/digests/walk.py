"""Digesting any object by walking through its parts.

A pickle would not do: equal objects pickle differently from one process to the next.

Code in a script or notebook has no file of its own to digest, so its bytecode is read. Playing a
stored episode again cannot replace that: it misses an edit that shows only in other episodes, and
an edit to a user's scenario. Released folders also hold these digests.
"""

import dis
import hashlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from functools import partial
from pathlib import Path, PurePath
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from lapgym.runs.copies import is_users_module

_PLAIN = (type(None), int, float, complex, str, bytes, range, date, PurePath, np.generic)
_DEEPEST = 40


class Walk:
    """Digests of values, arrays and the user's code. What several things share is read once."""

    def __init__(self) -> None:
        self._seen: dict[int, tuple[object, str]] = {}

    def __call__(self, thing: object, depth: int = 0) -> str:
        if isinstance(thing, _PLAIN):
            return repr(thing)
        if depth > _DEEPEST:
            return ""
        if id(thing) not in self._seen:
            self._seen[id(thing)] = thing, "cycle"
            if isinstance(thing, set | frozenset):
                digests = sorted(self(part, depth + 1) for part in thing)
            else:
                digests = [self(part, depth + 1) for part in self.parts(thing)]
            self._seen[id(thing)] = thing, digest(ascii(digests).encode())
        return self._seen[id(thing)][1]

    def parts(self, thing: Any) -> Iterable[object]:
        """Stored digests rest on this. To treat lapgym's own things otherwise, override it."""
        return _parts(thing)


def folder_fingerprint(folder: Path) -> str:
    """A digest of the files directly in a folder, but for hidden ones, which a copy may lack."""
    return Walk()([each for each in file_digests(folder) if not each[0].startswith(".")])


def file_digests(folder: Path) -> list[tuple[str, str]]:
    files = sorted(path for path in folder.iterdir() if path.is_file())
    return [(path.name, digest(path.read_bytes())) for path in files]


def _parts(thing: Any) -> Iterator[object]:
    """What a thing's behaviour depends on, as far as it can be seen."""
    if isinstance(thing, np.ndarray):
        yield thing.shape, str(thing.dtype)
        yield thing.tolist() if thing.dtype.hasobject else digest(thing.tobytes())
    elif isinstance(thing, Mapping):
        yield from sorted(thing.items(), key=lambda item: item[0] if type(item[0]) is str else "")
    elif isinstance(thing, list | tuple):
        yield from thing
    elif isinstance(thing, ModuleType):
        yield thing.__name__
        if is_users_module(thing):
            yield digest(Path(str(thing.__file__)).read_bytes())
    elif isinstance(thing, type | FunctionType):
        yield from _code_parts(thing)
    elif isinstance(thing, CodeType):
        yield thing.co_code, thing.co_consts, thing.co_names
    elif isinstance(thing, MethodType):
        yield thing.__func__, thing.__self__
    elif isinstance(thing, partial):
        yield thing.func, thing.args, thing.keywords
    elif isinstance(thing, CellType):
        yield None if thing == CellType() else thing.cell_contents
    elif isinstance(thing, property):
        yield thing.fget
    elif isinstance(thing, staticmethod | classmethod):
        yield thing.__func__
    elif "__wrapped__" in getattr(thing, "__dict__", ()):  # a cached or compiled function
        yield thing.__wrapped__
    elif is_dataclass(thing):
        yield type(thing)
        yield from (getattr(thing, each.name, None) for each in fields(thing))
    elif hasattr(type(thing), "detach") and hasattr(type(thing), "tolist"):  # a tensor
        yield np.asarray(thing.tolist())
    else:
        yield type(thing)
        if not type(thing).__module__.startswith(("logging", "threading", "tempfile")):
            yield getattr(thing, "__dict__", None)


def _code_parts(thing: type | FunctionType) -> Iterator[object]:
    """A module's code is its file. That of a script or notebook is only what the agent uses."""
    yield thing.__qualname__, sys.modules.get(thing.__module__)
    in_script = thing.__module__ == "__main__"
    if isinstance(thing, type):
        yield thing.__bases__
        if in_script:
            yield {
                name: member
                for name, member in vars(thing).items()
                if not name.startswith("__") or isinstance(member, FunctionType)
            }
        return
    yield thing.__defaults__, thing.__kwdefaults__, thing.__closure__, vars(thing)
    if in_script or thing.__name__ == "<lambda>":
        yield thing.__code__
    if in_script:
        yield [thing.__globals__.get(name) for name in _names(thing.__code__)]


def _names(code: CodeType) -> Iterator[str]:
    """The globals that code reads, its inner functions included."""
    yield from (each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def digest(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=12).hexdigest()
