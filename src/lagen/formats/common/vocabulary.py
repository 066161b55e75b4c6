"""Between other formats' data and Graphviz's attributes.

Outside DOT a label is plain text, and ``size`` or ``group`` is more likely the user's own data than
an instruction to draw. Such data gets the prefix ``data_``, which is taken off again on the way
out. In the other direction, an attribute that plain data cannot express travels as ``dot.NAME``,
or as ``html.NAME`` if it is HTML-like.
"""

import json
import re
from collections.abc import Mapping
from typing import Any

from lagen.model.checks import LABELS
from lagen.model.graph import Attributes, Html

DATA_PREFIX = "data_"

_ESCAPED = LABELS | {"tooltip"}
# Graphviz attributes whose names are everyday words.
_EVERYDAY_WORDS = (
    "area center class cluster compound concentrate distortion fixedsize group height image layer "
    "layers layout len margin mode model ordering orientation pad page peripheries pos rank ratio "
    "regular resolution root rotate scale sides size skew start target vertices width"
)
_SHADOWED = frozenset(_EVERYDAY_WORDS.split())
# Attributes that are drawn if their value is a number in this range, or one of these words.
_RANGES = {
    "weight": (0.0, 1e300),
    "minlen": (0.0, 1e300),
    "penwidth": (0.0, 100.0),
    "arrowsize": (0.0, 100.0),
    "fontsize": (0.0, 1000.0),
    "nodesep": (0.0, 100.0),
    "ranksep": (0.0, 100.0),
}
_WORDS = {
    "dir": ("forward", "back", "both", "none"),
    "constraint": ("true", "false"),
    "rankdir": ("TB", "BT", "LR", "RL"),
}
_ENTITY_START = re.compile(r"&(?=#?\w+;)")


def literal(text: str) -> str:
    """Return the label that shows exactly this text."""
    text = text.replace("\\", "\\\\").replace("\r\n", "\n").replace("\n", "\\n")
    return _ENTITY_START.sub("&amp;", text) if "&" in text else text


def to_text(value: Any) -> str:
    """Return a data value as an attribute's text: JSON for truth values and containers."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | list | tuple | dict):
        try:
            return json.dumps(value, ensure_ascii=False, default=str)
        except (TypeError, ValueError):  # Keys that JSON cannot hold, or a circular reference.
            pass
    return str(value)


def to_number(text: str) -> float | None:
    """Return the number that a text spells, if it does."""
    try:
        return float(text)
    except ValueError:
        return None


def from_data(data: Mapping[Any, Any]) -> Attributes:
    """Convert a node's, an edge's or a graph's data to attributes. Empty values are left out."""
    attrs: Attributes = {}
    verbatim: Attributes = {}
    for key, value in data.items():
        if value is None:
            continue
        name, text = str(key), to_text(value)
        if name.startswith(("dot.", "html.")):
            kind, _, name = name.partition(".")
            verbatim[name] = Html(text) if kind == "html" else str(text)
        elif text or name == "label":
            name, text = _from_datum(name, text)
            attrs[name] = text
    return attrs | verbatim


def to_data(attrs: Attributes) -> dict[str, str]:
    """Convert attributes to the data that ``from_data`` turns back into them."""
    return {_data_name(name, value, attrs): str(value) for name, value in attrs.items()}


def _data_name(name: str, value: str, attrs: Attributes) -> str:
    if isinstance(value, Html):
        return f"html.{name}"
    bare = name.removeprefix(DATA_PREFIX)
    is_free = bare not in attrs and bare not in ("width", "height")
    candidate = bare if is_free else name
    return candidate if _from_datum(candidate, value) == (name, value) else f"dot.{name}"


def _from_datum(name: str, text: str) -> tuple[str, str]:
    if name in _ESCAPED:
        return name, text if isinstance(text, Html) else literal(text)
    if name in _RANGES:
        least, most = _RANGES[name]
        number = to_number(text)
        drawn = number is not None and least <= number <= most
    else:
        drawn = text in _WORDS[name] if name in _WORDS else name not in _SHADOWED
    return name if drawn else DATA_PREFIX + name, str(text)
