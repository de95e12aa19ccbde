"""Keep compiled kernels on disk, under a key made of every source that they can depend on.

Numba's own cache looks only at the file of the function it compiled, so it would miss an edit to
a function or a constant from another file. It also stops the program if it is damaged or
read-only. Here that only means compiling again.
"""

import contextlib
import hashlib
import os
import pickle
import re
import secrets
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize

# Parsing the files would add a tenth to the daemon's start. A false match does no harm.
_IMPORT = re.compile(r"^[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = hashlib.sha256().digest_size

_folders: dict[str, Path] = {}
"""By the name of each module that has a kernel."""


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """One file for each signature and processor, which starts with its checksum."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        module, source = function.__module__, Path(function.__code__.co_filename)
        # Now, while the sources are still the ones that were imported.
        if module not in _folders:
            _folders[module] = cache_root() / f"{module}-{_key(module, source)}"
        self._folder = _folders[module]

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        stored = _read_checked(self._file(signature, context.codegen()))
        return stored and compiler.CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # Those are addresses in this process.
            file = self._file(signature, compiled.codegen)
            _write_checked(file, serialize.dumps(compiled._reduce()))

    def _file(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        variant = (function.__code__.co_firstlineno, signature, codegen.magic_tuple())
        closure = serialize.dumps([cell.cell_contents for cell in function.__closure__ or ()])
        digest = hashlib.sha256(repr(variant).encode() + closure).hexdigest()
        return self._folder / f"{function.__name__}-{digest[:16]}.nbc"


def cache_root() -> Path:
    if chosen := os.environ.get("BATCHREACH_CACHE_DIR"):
        return Path(chosen)
    # Unlike pathlib's, this `expanduser` does not fail for a user without a home.
    usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(usual) / "batchreach"


def is_cached(package: str) -> bool:
    """Whether each module with kernels that has been imported from this package has its code."""
    folders = [path for name, path in _folders.items() if f"{name}.".startswith(f"{package}.")]
    return all(any(map(_read_checked, _files_in(folder))) for folder in folders)


def _files_in(folder: Path) -> list[Path]:
    try:
        return list(folder.glob("*.nbc"))
    except OSError:
        return []


def _key(module: str, source: Path) -> str:
    """Covers the module, and all that it imports from the project, directly or not."""
    depth = module.count(".") + (source.name == "__init__.py")
    root = source.parents[depth]
    sources, unread = set(), {source}
    while unread:
        sources.add(file := unread.pop())
        unread |= _imported_files(file, root) - sources
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    digest.update(b"checked" if numba.config.BOUNDSCHECK else b"unchecked")
    for file in sorted(sources):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _imported_files(source: Path, root: Path) -> frozenset[Path]:
    """Libraries can stand under `root` too, so only the source's own top package counts."""
    package = source.relative_to(root).parts[:-1]
    places = {
        root.joinpath(*name)
        for name in _imported_names(source.read_text(encoding="utf-8"), package)
        if name[:1] == package[:1]
    }
    files = (file for place in places for file in (place.with_suffix(".py"), place / "__init__.py"))
    return frozenset(file for file in files if file.is_file())


def _imported_names(text: str, package: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """Every dotted name that may be a module, as its parts."""
    for origin, names in _IMPORT.findall(re.sub("#.*", "", text)):
        dots = len(origin) - len(origin.lstrip("."))
        base = package[: len(package) + 1 - dots] if dots else ()
        base += tuple(filter(None, origin.split(".")))
        yield base
        for name in re.findall(r"\w[\w.]*", names):
            yield (*base, *name.split("."))


def _read_checked(file: Path) -> bytes | None:
    """Damaged machine code would crash the process, or worse, run."""
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def _write_checked(file: Path, content: bytes) -> None:
    draft = file.with_suffix(f".{secrets.token_hex(8)}")
    with contextlib.suppress(OSError):
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
