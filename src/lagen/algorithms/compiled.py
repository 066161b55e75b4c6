"""Numba decorators for hot loops. With ``NUMBA_DISABLE_JIT=1`` the loops stay plain Python."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from lagen.algorithms.indexing import Compiler
from lagen.algorithms.interpreting import as_if_compiled, plain_twin, size_of
from lagen.algorithms.kernel_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])
# With longer arrays, waiting for the compiler is quicker than interpreting.
_MOST_INTERPRETED = 20_000
_interpreting = False
_COMMON = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": Compiler,
}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and cache it on disk."""
    if numba.config.DISABLE_JIT:
        return cast(_Function, as_if_compiled(function))
    dispatcher = numba.njit(**_COMMON)(function)
    _ignore_constants(dispatcher)
    dispatcher._cache = cache = KernelCache(dispatcher)
    compile_for_types, compile_for_values = dispatcher.compile, dispatcher._compile_for_args

    def compile_once(signature: Any) -> Any:
        with global_compiler_lock, cache.claiming(tuple(signature)):
            return compile_for_types(signature)

    def compile_or_interpret(*arguments: Any) -> Any:
        """Numba calls this when no loaded version fits, and then calls what it returns."""
        if _interpreting and size_of(arguments) <= _MOST_INTERPRETED:
            types = tuple(map(dispatcher.typeof_pyval, arguments))
            if not cache.holds(types):
                return as_if_compiled(plain_twin(dispatcher))
        return compile_for_values(*arguments)

    dispatcher.compile, dispatcher._compile_for_args = compile_once, compile_or_interpret
    return cast(_Function, dispatcher)


@contextmanager
def interpreting() -> Iterator[None]:
    """Run kernels that are not cached yet as plain Python, where their arrays are small.

    This gives a first picture while another process compiles. Each call looks into the cache anew.
    """
    global _interpreting
    earlier, _interpreting = _interpreting, True
    try:
        yield
    finally:
        _interpreting = earlier


def inner(function: _Function) -> _Function:
    """Compile a function that only compiled code calls, and that creates and returns no array.

    Without a Python wrapper and reference counts it compiles and runs faster.
    Calling it from Python crashes the interpreter.
    """
    return _compile_inner(function, forceinline=False)


def fused(function: _Function) -> _Function:
    """Like ``inner``, but merged into each caller: for hot functions that take many arrays."""
    return _compile_inner(function, forceinline=True)


def _compile_inner(function: _Function, forceinline: bool) -> _Function:
    if numba.config.DISABLE_JIT:
        return function
    dispatcher = numba.njit(
        no_cpython_wrapper=True, _nrt=False, forceinline=forceinline, **_COMMON
    )(function)
    _ignore_constants(dispatcher)
    return cast(_Function, dispatcher)


def _ignore_constants(dispatcher: Any) -> None:
    """Numba would otherwise compile a function again for every constant that it is called with."""
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(
        tuple(map(numba.types.unliteral, args)), kws
    )


def inlined(function: _Function) -> _Function:
    """Paste a one-line function into its compiled callers. It may return a view of an array.

    Python's own calls stay plain Python: they would compile it anew in every process.
    """
    if numba.config.DISABLE_JIT:
        return function
    dispatcher = numba.njit(inline="always")(function)
    dispatcher._compile_for_args = lambda *_: function
    return cast(_Function, dispatcher)


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call ``announce`` once, when the first kernel that is not cached starts to compile."""
    pending = [announce]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def load_numba_without_blas() -> None:
    """Keep Numba from importing scipy.linalg, which would be a fifth of a short run.

    It does so only to choose how to compile np.correlate, so leave users' own processes alone.
    """
    blas = "scipy.linalg.cython_blas"
    if blas not in sys.modules:
        sys.modules[blas] = cast(Any, None)
        try:
            with suppress(ImportError):
                import_module("numba.np.arraymath")
        finally:
            del sys.modules[blas]
