"""Compile hot loops with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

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
    return _compiled_once(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a small function into each of its callers, which saves passing it arrays."""
    return _compiled_once(function, no_cpython_wrapper=True, forceinline=True)


def _compiled_once(function: Function, **options: bool) -> Function:
    """Numba would compile it again for each constant argument, and for each width of integer."""
    dispatcher = numba.njit(**options, **_OPTIONS)(function)
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kwargs: template_for([*map(_widened, args)], kwargs)
    return cast(Function, dispatcher)


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    if isinstance(kind, numba.types.Integer) and kind.signed:
        return numba.int64
    if type(kind) in (numba.types.Tuple, numba.types.UniTuple):
        return numba.types.Tuple([_widened(part) for part in kind])
    return kind
