"""Job options: frozen dataclasses that check themselves and convert from and to JSON."""

import math
import types
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, Literal, Self, TypeAlias, Union, cast, get_args, get_origin, get_type_hints

from lagen.errors import InputError

Effort: TypeAlias = Literal["fast", "default", "best"]
Direction: TypeAlias = Literal["TB", "BT", "LR", "RL"]
Size: TypeAlias = tuple[float, float]
#: An option that may be given several times. One text stands for a list of one.
Texts: TypeAlias = tuple[str, ...]

LARGEST_SIZE = 1e6
_KIND_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def option(
    default: Any, description: str, least: float = 0, most: float = 2**63 - 1, *, metavar: str = ""
) -> Any:
    """Declare an option, with the range that a number must lie in and its value's name in help."""
    metadata = {"help": description, "range": (least, most), "metavar": metavar}
    return field(default=default, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class OptionSet:
    """Fields declared with ``option``. Lists become tuples and "54x36" becomes a size."""

    def __post_init__(self) -> None:
        for name, hint, default, (least, most) in _declarations(cast(type, type(self))):
            value = getattr(self, name)
            if value is default:
                continue
            value = _convert(name, hint, value)
            if isinstance(value, int | float) and not least <= value <= most:
                bound = f"at least {least}" if value < least else f"at most {most}"
                raise InputError(f"{name} must be {bound}, not {value}")
            object.__setattr__(self, name, value)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """Build options from JSON or keyword arguments, naming any that is unknown or wrong."""
        known = [declaration[0] for declaration in _declarations(cast(type, cls))]
        for name in values:
            if name not in known:
                raise InputError(f"unknown option {name!r}; choose from {', '.join(known)}")
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, as JSON holds them."""
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, _, default, _ in _declarations(cast(type, type(self)))
            if (value := getattr(self, name)) != default
        }


@dataclass(frozen=True, kw_only=True)
class Options(OptionSet):
    """The options of every job kind."""

    node_size: Size | None = option(None, "Force every node to this box, as WIDTHxHEIGHT in points")
    seed: int = option(0, "Seed of the random choices")
    time_limit: float | None = option(None, "Return the best result found within these seconds")


@cache
def _declarations(options: type) -> list[tuple[str, Any, Any, tuple[float, float]]]:
    hints = get_type_hints(options)
    return [(f.name, hints[f.name], f.default, f.metadata["range"]) for f in fields(options)]


def _convert(name: str, hint: Any, value: Any) -> Any:
    origin, parts = get_origin(hint), get_args(hint)
    if origin in (Union, types.UnionType):
        return None if value is None else _convert(name, parts[0], value)
    if origin is Literal:
        if not isinstance(value, str) or value not in parts:
            raise InputError(f"{name} must be one of {', '.join(parts)}, not {value!r}")
        return value
    if hint == Size:
        return _size(name, value)
    if hint == Texts:
        texts = value if isinstance(value, list | tuple) else () if value is None else (value,)
        return tuple(_convert(name, str, text) for text in texts)
    if origin is tuple:
        if not isinstance(value, list | tuple) or len(value) != len(parts):
            raise InputError(f"{name} must be a list of {len(parts)} values, not {value!r}")
        return tuple(_convert(name, part, item) for part, item in zip(parts, value, strict=True))
    if hint not in _KIND_NAMES:
        return value
    accepted = (int, float) if hint is float else hint
    is_nan = isinstance(value, float) and math.isnan(value)
    if not isinstance(value, accepted) or is_nan or (isinstance(value, bool) and hint is not bool):
        raise InputError(f"{name} must be {_KIND_NAMES[hint]}, not {value!r}")
    return value


def _size(name: str, value: Any) -> Size:
    try:
        width, height = map(float, value.lower().split("x") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a width and a height, as 54x36, not {value!r}") from None
    if not (0 < width <= LARGEST_SIZE and 0 < height <= LARGEST_SIZE):
        raise InputError(f"{name} must be above 0 and at most {LARGEST_SIZE:g}, not {value!r}")
    return width, height
