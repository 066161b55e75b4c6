"""The declared types of options."""

import types
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints


def option_types(options: type) -> dict[str, Any]:
    """Return each option's type, without the ``None`` that stands for "not given"."""
    return {
        name: get_args(hint)[0] if get_origin(hint) in (Union, types.UnionType) else hint
        for name, hint in get_type_hints(options).items()
    }


def choices_of(hint: Any) -> tuple[str, ...]:
    return get_args(hint) if get_origin(hint) is Literal else ()
