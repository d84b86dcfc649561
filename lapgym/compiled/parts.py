"""Compiling a function as a part of its callers, which shortens the wait for the first result.

Numba gives every function a wrapper for Python, optimises it and makes machine code of it, and then
does the last two again inside each caller. A part is only lowered, and left to its caller.
"""

from typing import Any

import numba
from numba.core.codegen import CPUCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

_NUMBA_IS_AS_EXPECTED = all(
    hasattr(CPUCodeLibrary, name)
    for name in ("_optimize_final_module", "_finalize_final_module", "_finalize_dynamic_globals")
)


def with_part(dispatcher: Any, **options: Any) -> Any:
    """The dispatcher as it was for calls from Python. Kernels that call it get a part instead."""
    if _NUMBA_IS_AS_EXPECTED and type(dispatcher) in _Dispatcher.__bases__:
        compile_with: Any = numba.njit
        dispatcher.part = compile_with(
            no_cpython_wrapper=True, no_cfunc_wrapper=True, pipeline_class=_PartCompiler, **options
        )(dispatcher.py_func)
        dispatcher.__class__ = _Dispatcher
    return dispatcher


class _Dispatcher(CPUDispatcher):
    part: Any

    @property
    def _numba_type_(self) -> Any:
        return self.part._numba_type_


class _PartCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        library = state.library = state.targetctx.codegen().create_library(function.__qualname__)

        def finish() -> None:
            library._finalize_dynamic_globals()
            library._finalized = True

        library._optimize_final_module = lambda: None
        library._finalize_final_module = finish
        state.flags.no_compile = True
        result = super().compile_extra(function)
        handle = object().__sizeof__  # Numba knows code by a built-in, and this one is never called
        state.targetctx.insert_user_function(handle, result.fndesc, [library])
        return result._replace(entry_point=handle)
