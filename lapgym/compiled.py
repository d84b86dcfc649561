"""The decorators that compile a function with Numba, once for each install."""

import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
_stamps: dict[str, int] = {}


def kernel(function: Function) -> Function:
    """Compile a function that may create arrays. Other threads run while it does."""
    return _compile(function, nogil=True)


def inlined(function: Function) -> Function:
    """Compile a function that creates no arrays, to be inlined and to count no references."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    # Numba names a cache file after the function and notices edits to that function's file only.
    # The stamp in the name also retires it when a kernel it calls, in another file, changes.
    function.__qualname__ += f"_{_stamp(function.__module__):08x}"
    compile_with: Any = numba.njit
    try:
        return cast(Function, compile_with(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:  # no folder can be written to, so each process compiles for itself
        return cast(Function, compile_with(error_model="numpy", **options)(function))


def _stamp(name: str) -> int:
    """A checksum of a module's source and of the sources of the kernels it imports."""
    if name not in _stamps:
        module = sys.modules[name]
        sources = {getattr(value, "__module__", None) for value in vars(module).values()}
        inherited = sorted(_stamps[source] for source in sources if source in _stamps)
        _stamps[name] = zlib.crc32(
            Path(str(module.__file__)).read_bytes() + bytes(str(inherited), "ascii")
        )
    return _stamps[name]
