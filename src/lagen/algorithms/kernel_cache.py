"""Compiled kernels on disk, each in a file named after all that went into its machine code.

Numba's own cache notices only changes to a function's own file, fails on a damaged entry, and
cannot be read where it cannot be written.
"""

import hashlib
import os
import pickle
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import compiler, serialize

from lagen.algorithms import indexing

_CHECKSUM_BYTES = 4
_PATIENCE_SECONDS = 60
_COMPILER = zlib.crc32(Path(indexing.__file__).read_bytes())


class KernelCache:
    """Stands in for a dispatcher's ``numba.core.caching.FunctionCache``."""

    cache_path = None

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: tuple[Any, ...], context: Any) -> Any:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in _folders():
            with suppress(OSError):
                stored = (folder / name).read_bytes()
                content = stored[_CHECKSUM_BYTES:]
                if content and stored[:_CHECKSUM_BYTES] == _checksum(content):
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: tuple[Any, ...], result: Any) -> None:
        if result.library.has_dynamic_globals:
            return  # The code holds addresses of this process.
        name = self._file_name(signature, result.codegen)
        content = serialize.dumps(result._reduce())
        for folder in _folders():
            with suppress(OSError):
                _store(folder / name, _checksum(content) + content)
                break

    def holds(self, signature: tuple[Any, ...]) -> bool:
        name = self._file_name(signature, self._dispatcher.targetctx.codegen())
        return any(os.access(folder / name, os.R_OK) for folder in _folders())

    @contextmanager
    def claiming(self, signature: tuple[Any, ...]) -> Iterator[None]:
        """Wait for any other process that is compiling this, and have later ones wait for us."""
        with ExitStack() as stack:
            if sys.platform != "win32" and not self.holds(signature):
                name = self._file_name(signature, self._dispatcher.targetctx.codegen())
                with suppress(OSError):
                    stack.enter_context(_locked(_folders()[0] / f"{name}.lock"))
            yield

    def flush(self) -> None:
        """Do nothing: a changed kernel has another file."""

    def _file_name(self, signature: tuple[Any, ...], codegen: Any) -> str:
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__, _COMPILER
        settings = codegen.magic_tuple(), numba.config.BOUNDSCHECK, int(numba.config.OPT)
        key = _describe(self._dispatcher), [*map(_describe_type, signature)], versions, settings
        return f"{self._dispatcher.__name__}-{_digest(key)}.nbc"


@contextmanager
def _locked(file: Path) -> Iterator[None]:
    """A lock only saves work, so one that a stopped process holds is passed over in the end."""
    import fcntl

    file.parent.mkdir(parents=True, exist_ok=True)
    end = time.monotonic() + _PATIENCE_SECONDS
    with file.open("w") as lock:
        while time.monotonic() < end:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                time.sleep(0.05)
        try:
            yield
        finally:
            file.unlink(missing_ok=True)


def _store(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:24]


def _folders() -> list[Path]:
    """Return where kernels are looked for, and written to the first that allows it."""
    if numba.config.CACHE_DIR:
        usual = [numba.config.CACHE_DIR]
    else:
        usual = [Path(__file__).parents[1] / "__pycache__"]
    spare = platformdirs.user_cache_path("lagen"), os.environ.get("LAGEN_HOME")
    return [Path(folder) / "kernels" for folder in (*usual, *spare) if folder]


def _describe_type(numba_type: Any) -> object:
    """A type's name lacks the names of a tuple's fields, which compiled code finds by position."""
    if not isinstance(numba_type, numba.types.BaseTuple):
        return str(numba_type)
    python_type = getattr(numba_type, "instance_class", tuple)
    return _describe(python_type), [*map(_describe_type, numba_type.types)]


def _describe(value: object) -> object:
    """Return all that compiled code takes over from a global value."""
    if hasattr(value, "py_func"):
        return _describe_function(value)
    if isinstance(value, type):
        defaults = getattr(value, "_field_defaults", None)
        return value.__module__, value.__qualname__, getattr(value, "_fields", None), defaults
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return _describe(type(value)), [*map(_describe, value)]
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _describe(value.co_consts)
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, ModuleType) or callable(value):
        return getattr(value, "__name__", type(value).__name__)
    return repr(value)


@cache
def _describe_function(dispatcher: Any) -> str:
    function: Callable[..., Any] = dispatcher.py_func
    names = sorted(set(_names_in(function.__code__)))
    # A name may be a global, or an attribute of one of Lagen's modules that is a global.
    scopes = [function.__globals__]
    for value in (function.__globals__.get(name) for name in names):
        if isinstance(value, ModuleType) and value.__name__.startswith("lagen."):
            scopes.append(vars(value))
    used = [
        (name, _describe(scope[name]))
        for scope in scopes
        for name in names
        if scope.get(name, dispatcher) is not dispatcher
    ]
    code = _describe(function.__code__), _describe(function.__defaults__)
    options = sorted(dispatcher.targetoptions.items())
    return _digest((function.__module__, function.__qualname__, code, used, options))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
