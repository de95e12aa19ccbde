"""Compile hot loops with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import codegen, compiler

from planner.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime there is no allocation in compiled code, and so no reference counts.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL and cannot allocate."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _linked(function)


def inlined(function: Function) -> Function:
    """Compile a small function into each of its callers, which saves passing it arrays."""
    return _linked(function, forceinline=True)


def _linked(function: Function, **options: bool) -> Function:
    settings = {**options, **_OPTIONS, "no_cpython_wrapper": True}
    dispatcher = numba.njit(pipeline_class=_SubroutineCompiler, **settings)(function)
    if not numba.config.DISABLE_JIT:
        # Numba would compile it again for each constant argument, and each width of integer.
        template_for = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: template_for([*map(_widened, args)], kws)
    return cast(Function, dispatcher)


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    if isinstance(kind, numba.types.Integer) and kind.signed:
        return numba.int64
    if type(kind) in (numba.types.Tuple, numba.types.UniTuple):
        return numba.types.Tuple([_widened(part) for part in kind])
    return kind


class _LinkedLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Numba optimises and assembles a function with all that it calls, at every level of the call
    tree. For one that Python never calls, doing that once in the kernel is several times faster."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)


class _WithoutEnvironments:
    """An environment holds Python objects for machine code, of which a linked library has none."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def set_env(self, name: str, environment: object) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


class _SubroutineCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _LinkedLibrary(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)
