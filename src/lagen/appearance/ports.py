"""Ports: ``tailport`` and ``headport`` name a field, a compass point, or both as "field:n"."""

from collections.abc import Mapping

from lagen.appearance.geometry import Points, Rect, reach, stretch, unit
from lagen.appearance.measures import Port
from lagen.model.options import Size

COMPASS = {
    "n": -1j,
    "ne": 1 - 1j,
    "e": 1 + 0j,
    "se": 1 + 1j,
    "s": 1j,
    "sw": -1 + 1j,
    "w": -1 + 0j,
    "nw": -1 - 1j,
    "c": 0j,
    "_": 0j,
    "": 0j,
}


def split_port(text: str, fields: Mapping[str, Rect]) -> tuple[str, str]:
    """Return the field's name and the compass point. A field named "n" goes before north."""
    text = text.strip().lower()
    name, _, compass = text.rpartition(":")
    return (text, "") if text in fields or compass not in COMPASS else (name, compass)


def resolve_port(text: str, fields: Mapping[str, Rect], outline: Points, size: Size) -> Port | None:
    """Return where an edge must end, or None if anywhere on the node's outline will do."""
    name, compass = split_port(text, fields)
    field, toward = fields.get(name), COMPASS[compass]
    if field and not toward:
        return Port(field.centre.real, field.centre.imag, None, (field.width, field.height))
    if not toward:
        return None
    side = unit(toward)
    if field:
        size = field.width, field.height
        (point,) = stretch([toward / 2], *size, field.centre)
    else:
        (point,) = stretch([reach(outline, toward) if outline else side / 2], *size)
    return Port(point.real, point.imag, (side.real, side.imag), size if field else (0.0, 0.0))
