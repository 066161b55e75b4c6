"""From the keyword parameters of a public function to its options, which check them."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, ParamSpec, TypeVar

from lagen.errors import InputError
from lagen.model.options import OptionSet

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_Options = TypeVar("_Options", bound=OptionSet)


def taking(
    options: type[OptionSet],
) -> Callable[[Callable[_Parameters, _Result]], Callable[_Parameters, _Result]]:
    """Have a function answer an unknown keyword as every other front does: with the choices."""
    declared = [field.name for field in fields(options)]

    def decorate(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
        positional = function.__code__.co_varnames[: function.__code__.co_argcount]
        known = {*declared, *positional, *(function.__kwdefaults__ or ())}

        @functools.wraps(function)
        def call(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
            for name in keywords:
                if name not in known:
                    raise InputError(f"unknown option {name!r}; choose from {', '.join(declared)}")
            return function(*arguments, **keywords)

        return call

    return decorate


def options_from(options: type[_Options], parameters: Mapping[str, Any]) -> _Options:
    """Build options from those of a function's ``locals()`` that they declare.

    The options of a view are its ``**view``.
    """
    parameters = {**parameters, **parameters.get("view", {})}
    names = (field.name for field in fields(options))
    return options(**{name: parameters[name] for name in names if name in parameters})
