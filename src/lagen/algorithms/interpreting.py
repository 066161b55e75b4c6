"""Kernels as plain Python, which give the same results as their machine code."""

import functools
from collections.abc import Callable
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np


def as_if_compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiled code overflows in silence, and returns Python's numbers in place of NumPy's."""

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return _unboxed(function(*arguments, **keywords))

    return call


def _unboxed(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_unboxed, value))
    return value.item() if isinstance(value, np.number | np.bool_) else value


@functools.cache
def plain_twin(dispatcher: Any) -> Callable[..., Any]:
    """Return a compiled function's source function, calling the twins of those that it calls."""
    function = dispatcher.py_func
    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        value = scope.get(name)
        if hasattr(value, "py_func"):
            scope[name] = plain_twin(value)
        elif isinstance(value, ModuleType) and value.__name__.startswith("lagen."):
            members = vars(value).items()
            twins = {key: plain_twin(item) for key, item in members if hasattr(item, "py_func")}
            scope[name] = SimpleNamespace(**(vars(value) | twins))
    return FunctionType(function.__code__, scope, function.__name__, function.__defaults__)


def size_of(value: object) -> int:
    """Return the length of the longest axis of any array among a kernel's arguments."""
    if isinstance(value, tuple):
        return max(map(size_of, value), default=0)
    return max(value.shape, default=0) if isinstance(value, np.ndarray) else 0
