"""Geometry that ELK JSON gives and DOT cannot: a body within a node's box, and exact ends.

A framed node's box also holds its ports and the labels outside it, so that the layout leaves room
for them. Places are given as fractions of the box, from -0.5 to 0.5.

| Attribute | Numbers |
| --- | --- |
| ``_body``, ``_labelroom`` | A node's shape and label: left, top, width and height. |
| ``_ports`` | The same for each of its ports. |
| ``_tailpoint``, ``_headpoint`` | An edge's end: x, y, and a class of ends that may swap places. |
| ``_labelsize``, ``_headlabelsize``, ... | The width and height of a label, in points. |
"""

from collections.abc import Iterable, Mapping

from lagen.appearance.geometry import Rect
from lagen.appearance.marks import Label, Mark, moved
from lagen.model.options import LARGEST_SIZE, Size


def spelt(values: Iterable[float]) -> str:
    """Return numbers as an attribute's value."""
    return ",".join(f"{value:.9g}" for value in values)


def numbers(attrs: Mapping[str, str], name: str, least: int) -> list[float]:
    """Return an attribute's numbers, or none unless there are enough and all are sound."""
    try:
        values = [float(part) for part in attrs[name].split(",")] if name in attrs else []
    except ValueError:
        return []
    return values if len(values) >= least and all(abs(v) <= LARGEST_SIZE for v in values) else []


def fractions(rect: Rect, box: Rect) -> list[float]:
    """Return a rectangle in units of a box, from its centre."""
    left, top = rect.left - box.centre.real, rect.top - box.centre.imag
    return [left / box.width, top / box.height, rect.width / box.width, rect.height / box.height]


def end_point(point: complex, box: Rect) -> list[float]:
    return fractions(Rect.around(point, 0, 0), box)[:2]


def parts_of(attrs: Mapping[str, str], name: str, centre: complex, size: Size) -> list[Rect]:
    """Return the rectangles that an attribute places in a node's box."""
    values, (across, down) = numbers(attrs, name, 4), size
    return [
        Rect(centre.real + left * across, centre.imag + top * down, width * across, height * down)
        for left, top, width, height in zip(*[iter(values)] * 4, strict=False)
        if width > 0 and height > 0 and max(abs(left), abs(top), width, height) <= 1
    ]


def fitted(label: Label, room: Rect) -> list[Mark]:
    """Return a label in the middle of a room, shrunk if it is larger."""
    scale = min(1.0, room.width / max(label.width, 1e-9), room.height / max(label.height, 1e-9))
    return moved(label.marks(Rect.around(0j, label.width, label.height)), scale, room.centre)
