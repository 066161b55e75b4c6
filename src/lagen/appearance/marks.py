"""The primitives that every picture is made of, whichever back end paints them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from lagen.appearance.colours import BLACK, Colour
from lagen.appearance.fonts import Font
from lagen.appearance.geometry import Points, Rect


class Gradient(NamedTuple):
    """A fill that blends two colours: outward, or along an angle in degrees, anticlockwise."""

    start: Colour
    end: Colour
    angle: float = 0.0
    radial: bool = False


class Pen(NamedTuple):
    """How a figure is outlined and filled. ``dashes`` are the lengths of a dash and a gap."""

    stroke: Colour | None = BLACK
    fill: Colour | Gradient | None = None
    width: float = 1.0
    dashes: tuple[float, ...] = ()


class Oval(NamedTuple):
    centre: complex
    width: float
    height: float
    pen: Pen


class Path(NamedTuple):
    """A polyline, or the 3k + 1 control points of cubic Bézier curves."""

    points: Points
    pen: Pen
    closed: bool = False
    curved: bool = False


class Text(NamedTuple):
    """Text in one font. ``at`` is on the baseline, at the fraction ``align`` of the width."""

    at: complex
    text: str
    font: Font
    width: float
    align: float


class Image(NamedTuple):
    """An image stretched over a rectangle: its name as written, and its ``data:`` address."""

    rect: Rect
    name: str
    address: str


class Link(NamedTuple):
    """What the pointer finds on a part of the picture. ``href`` is safe to follow."""

    href: str = ""
    target: str = ""
    tooltip: str = ""


class Linked(NamedTuple):
    """Marks with a link or a tooltip of their own, such as a table's cell."""

    link: Link
    marks: "Sequence[Mark]"


Mark: TypeAlias = Oval | Path | Text | Image | Linked


class Label(Protocol):
    """Text, a record or a table, with the least size that it needs."""

    @property
    def width(self) -> float: ...

    @property
    def height(self) -> float: ...

    def marks(self, room: Rect) -> list[Mark]:
        """Return the label as drawn in a rectangle of at least its size."""

    def ports(self, room: Rect) -> dict[str, Rect]:
        """Return the named fields, by lower-case name."""


def moved(marks: Iterable[Mark], scale: float, shift: complex) -> list[Mark]:
    """Scale marks about the origin, then shift them."""
    return [_moved(mark, scale, shift) for mark in marks]


def _moved(mark: Mark, scale: float, shift: complex) -> Mark:
    if isinstance(mark, Text):
        font = mark.font._replace(size=mark.font.size * scale)
        return Text(mark.at * scale + shift, mark.text, font, mark.width * scale, mark.align)
    if isinstance(mark, Linked):
        return Linked(mark.link, moved(mark.marks, scale, shift))
    if isinstance(mark, Image):
        width, height = mark.rect.width * scale, mark.rect.height * scale
        return mark._replace(rect=Rect.around(mark.rect.centre * scale + shift, width, height))
    if isinstance(mark, Oval):
        return Oval(mark.centre * scale + shift, mark.width * scale, mark.height * scale, mark.pen)
    return mark._replace(points=[point * scale + shift for point in mark.points])
