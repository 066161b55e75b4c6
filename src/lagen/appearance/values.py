"""Attribute text as numbers, flags and styles."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from lagen.errors import InputError
from lagen.model.options import LARGEST_SIZE, Size

POINTS_PER_INCH = 72.0

_LEADING_NUMBER = re.compile(r"\s*[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|nan)", re.IGNORECASE)
_STYLE_WORD = re.compile(r"([^\s,()]+)(?:\s*\(([^()]*)\))?")


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def leading_number(text: str) -> float | None:
    """Return the number that a text starts with: dot reads "12pt" as 12."""
    match = _LEADING_NUMBER.match(text)
    return float(match[0]) if match else None


def number(attrs: Mapping[str, str], name: str, default: float, least: float, most: float) -> float:
    """Return an attribute clamped to a range, or the default if it is no number."""
    value = leading_number(attrs[name]) if name in attrs else None
    return default if value is None or math.isnan(value) else min(max(value, least), most)


def _checked(name: str, text: str) -> float | None:
    value = leading_number(text)
    if value is not None and not 0 <= value <= LARGEST_SIZE:
        raise InputError(
            f"{name} must be a number from 0 to {LARGEST_SIZE:,.0f}, not {text[:40]!r}"
        )
    return value


def length(attrs: Mapping[str, str], name: str, default: float) -> float:
    """Return a size attribute, refusing one that is negative, not finite or absurdly large."""
    value = _checked(name, attrs[name]) if name in attrs else None
    return default if value is None else value


def inches(attrs: Mapping[str, str], name: str) -> Size | None:
    """Return in points an attribute written "x,y" in inches, or as one number for both."""
    if name not in attrs:
        return None
    parts = [_checked(name, part) for part in attrs[name].split(",")[:2]]
    given = [part * POINTS_PER_INCH for part in parts if part is not None]
    return (given[0], given[-1]) if given else None


def flag(attrs: Mapping[str, str], name: str) -> bool:
    """Return whether an attribute is "true", "yes" or a number other than 0."""
    text = attrs.get(name, "").strip().lower()
    return text in ("true", "yes") or (text.isdecimal() and bool(text.strip("0")))


class Style(NamedTuple):
    """The words of a ``style`` attribute, and the line width that they set."""

    words: frozenset[str]
    line_width: float

    @property
    def invisible(self) -> bool:
        return "invis" in self.words or "invisible" in self.words


@lru_cache(maxsize=1024)
def parse_style(text: str) -> Style:
    """Read a list such as "filled, setlinewidth(2)"."""
    arguments = dict(_STYLE_WORD.findall(text.lower()))
    line_width = length(arguments, "setlinewidth", 2.0 if "bold" in arguments else 1.0)
    return Style(frozenset(arguments), line_width)
