"""A node's shape as drawn: its peripheries, its fill and the outline at which edges end."""

from functools import lru_cache
from itertools import pairwise

from lagen.appearance.geometry import (
    Points,
    Rect,
    bounds,
    offset,
    round_corners,
    sides,
    stretch,
    unit,
)
from lagen.appearance.marks import Mark, Oval, Path
from lagen.appearance.node_styles import NodeStyle
from lagen.appearance.pens import polygon_of
from lagen.appearance.shapes import BOX, Shape
from lagen.model.options import Size

CORNER_RADIUS = 12.0
PERIPHERY_GAP = 4.0


def outline_of(style: NodeStyle, size: Size) -> Points:
    """Return the polygon at which edges end, in units of the size; none for an ellipse."""
    if not (style.overhang or style.shape.ornament or (style.rounded and style.shape.corners)):
        return style.shape.corners
    return _sized_outline(style, size)


@lru_cache(maxsize=4096)
def _sized_outline(style: NodeStyle, size: Size) -> Points:
    figure = _periphery(style, _body(style, 0j, size), 0.0)
    return tuple(stretch(polygon_of(figure), 1 / size[0], 1 / size[1]))


def _body(style: NodeStyle, centre: complex, size: Size) -> Rect:
    if style.overhang:
        width, height = ringed(style, style.least)
        size = min(size[0], width), min(size[1], height)
    return Rect.around(centre, *size)


def ringed(style: NodeStyle, size: Size) -> Size:
    """Return a size with the further peripheries around it."""
    if not style.rings:
        return size
    box = _bounds_within(style.shape, Rect.around(0j, *size), -style.rings * PERIPHERY_GAP)
    return box.width, box.height


def innermost(style: NodeStyle, box: Rect) -> Rect:
    """Return the box of the periphery that holds the label."""
    return _bounds_within(style.shape, box, style.rings * _gap(style, box)) if style.rings else box


def _bounds_within(shape: Shape, box: Rect, inset: float) -> Rect:
    """Return the box of a shape whose sides have all moved in: sharp corners move further."""
    if not shape.corners:
        return box.inset(inset, inset)
    return bounds(offset(stretch(shape.corners, *box[2:], box.centre), inset, closed=True))


def _gap(style: NodeStyle, box: Rect) -> float:
    """Peripheries close up in a node that is forced to be small."""
    share = 0.4 if style.shape.corners is BOX or not style.shape.corners else 0.2
    return min(PERIPHERY_GAP, share * min(box.width, box.height) / style.rings)


def _periphery(style: NodeStyle, box: Rect, inset: float) -> Oval | Path:
    shape = style.shape
    pen = style.pen if style.peripheries else style.pen._replace(stroke=None)
    if not shape.corners:
        return Oval(box.centre, box.width - 2 * inset, box.height - 2 * inset, pen)
    if shape.ornament:
        return Path(shape.ornament(box.inset(inset, inset))[0], pen, closed=True)
    polygon = stretch(shape.corners, box.width, box.height, box.centre)
    if inset:
        polygon = offset(polygon, inset, closed=True)
    if style.rounded:
        return Path(round_corners(polygon, CORNER_RADIUS), pen, closed=True, curved=True)
    return Path(polygon, pen, closed=True)


def body_marks(style: NodeStyle, centre: complex, size: Size) -> list[Mark]:
    """Return a node without its label. Only the innermost periphery is filled."""
    box = _body(style, centre, size)
    rings, gap = style.rings, _gap(style, box) if style.rings else 0.0
    inner = _periphery(style, box, rings * gap)
    marks = style.fill.applied(inner)
    marks += [_periphery(style, box, ring * gap) for ring in range(rings)]
    if style.shape.ornament:
        lines = style.shape.ornament(box.inset(rings * gap, rings * gap))[1]
        marks += [Path(line, style.pen) for line in lines]
    elif style.diagonals and not style.rounded:
        marks += [Path(line, style.pen) for line in _diagonals(inner)]
    return marks


def _diagonals(figure: Oval | Path) -> list[Points]:
    """Return the short lines across a polygon's corners, or across an oval's top and bottom."""
    if isinstance(figure, Oval):
        chords = [(-0.3307 + y, 0.3307 + y) for y in (-0.375j, 0.375j)]
        return [stretch(chord, figure.width, figure.height, figure.centre) for chord in chords]
    around = list(sides(figure.points))
    cut = min(CORNER_RADIUS, min(abs(b - a) for a, b in around) / 3)
    return [
        (corner + cut * unit(before - corner), corner + cut * unit(after - corner))
        for (before, corner), (_, after) in pairwise([*around, around[0]])
    ]
