"""The decorators that compile a function with Numba, once for each install.

An edit to this file retires every cached kernel. An edit to the others in its folder retires none.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from lapgym.compiled.cache import with_cache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that may create arrays. Other threads run while it does."""
    return _compile(function, nogil=True)


def inlined(function: Function) -> Function:
    """Compile a function that creates no arrays, for inlining, without reference counting."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: Any) -> Function:
    compile_with: Any = numba.njit
    compile_lazily = compile_with(no_cfunc_wrapper=True, error_model="numpy", **options)
    return cast(Function, with_cache(function, compile_lazily))
