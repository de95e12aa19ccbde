"""Compile hot loops with Numba, and cache them by the content of their sources.

Numba's own cache looks only at the file of the function it compiled, so it would miss an edit
to a function called from there. This one is keyed on every compiled file of the package.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime there is no allocation in compiled code, and so no reference counts.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL and cannot allocate."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a small function into each of its callers, which saves passing it arrays."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


@cache
def cache_folder(package: Path) -> Path:
    """Where the machine code for the compiled files in one folder is kept."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    digest.update(b"checked" if numba.config.BOUNDSCHECK else b"unchecked")
    for source in [Path(__file__), *sorted(package.glob("*.py"))]:
        digest.update(source.read_bytes())
    return _cache_root() / f"{package.parent.name}-{digest.hexdigest()[:16]}"


def _cache_root() -> Path:
    if chosen := os.environ.get("BATCHREACH_CACHE_DIR"):
        return Path(chosen)
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()) / "batchreach"
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError:
        # Cached code is executed, so a shared folder with a name one could guess will not do.
        return Path(tempfile.mkdtemp(prefix="batchreach-"))
    return root


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], source: str) -> None:
        self._py_file = source
        self._line = function.__code__.co_firstlineno

    def get_cache_path(self) -> str:
        return str(cache_folder(Path(self._py_file).parent))

    def get_source_stamp(self) -> int:
        return 0  # The folder's name already stands for the sources.

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_Locator":
        return cls(function, source)


class _CacheImplementation(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _CacheImplementation
