"""ELK's layout options, which may be named by any ending of their full names."""

import re
from typing import Any

from lagen.formats.common.json_document import mapping
from lagen.formats.common.vocabulary import to_number, to_text
from lagen.model.checks import check_size

DIRECTIONS = {"DOWN": "TB", "UP": "BT", "RIGHT": "LR", "LEFT": "RL"}
PLACEMENTS = {"CENTER": "label", "HEAD": "headlabel", "TAIL": "taillabel"}

_PADDING = 12.0
_NUMBER = r"\d+(?:\.\d*)?"


def options_of(element: dict[str, Any]) -> dict[str, str]:
    """Return the layout options without the prefixes that ELK's own have in common."""
    given = mapping(element, "properties") | mapping(element, "layoutOptions")
    return {
        re.sub(r"^(org\.eclipse\.)?(elk\.)?(layered\.)?", "", name): to_text(value)
        for name, value in given.items()
    }


def option(element: dict[str, Any], name: str) -> str:
    """Return an option's value in capitals, or "": "port.side" is also found as "side"."""
    options = options_of(element)
    while name and name not in options:
        name = name.partition(".")[2]
    return options.get(name, "").strip().upper() if name else ""


def words(element: dict[str, Any], name: str) -> set[str]:
    """Return an option that is a set, such as "[H_LEFT, V_TOP]"."""
    return set(re.findall(r"\w+", option(element, name)))


def length(element: dict[str, Any], name: str) -> float | None:
    value = to_number(option(element, name))
    if value is not None:
        check_size(name, value)
    return value


def lengths(element: dict[str, Any], name: str) -> list[float]:
    """Return the numbers of an option such as "(40, 20)"."""
    values = [float(text) for text in re.findall(_NUMBER, option(element, name))]
    check_size(name, max(values, default=0.0))
    return values


def padding(element: dict[str, Any]) -> list[float]:
    """Return the room inside a group at its top, right, bottom and left."""
    values = lengths(element, "padding")
    named = dict(re.findall(rf"([A-Z]+)\s*=\s*({_NUMBER})", option(element, "padding")))
    if not named:
        return (values[:1] or [_PADDING]) * 4
    return [float(named.get(side, 0)) for side in ("TOP", "RIGHT", "BOTTOM", "LEFT")]


def number(element: dict[str, Any], key: str) -> float | None:
    """Return a field such as ``x`` or ``width``, if it is there."""
    value = to_number(to_text(element.get(key)))
    if value is not None:
        check_size(key, value if key in ("width", "height") else abs(value))
    return value
