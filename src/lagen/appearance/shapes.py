"""The node shapes, and how large each must be to hold a label."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from lagen.appearance import ornaments
from lagen.appearance.geometry import Points, Rect, arc, bounds, cut, sides, stretch
from lagen.appearance.ornaments import Ornament
from lagen.appearance.values import flag, number
from lagen.model.options import Size

BOX = tuple(Rect.around(0j, 1, 1).corners)
BOX_MARGIN = (8.0, 4.0)
# Slanted and round sides leave room around a label by themselves.
SLANTED_MARGIN = (5.0, 2.0)
MOST_SIDES = 120


@dataclass(frozen=True, eq=False)
class Shape:
    """A clockwise polygon that fills the unit square about the origin, or else the ellipse."""

    corners: Points = ()
    #: Width over height, for a shape that keeps its proportions.
    aspect: float | None = None
    peripheries: int = 1
    margin: Size = SLANTED_MARGIN
    ornament: Ornament | None = None
    diagonals: bool = False
    #: How far, in points, an ornament at the top pushes the label down.
    drop: float = 0.0

    def size_for(self, label: Size, least: Size) -> Size:
        """Return a small size, no less than ``least``, in which the shape holds a label."""
        if self.aspect:
            height = max(least[0] / self.aspect, least[1], 1 / self.fit(label, (self.aspect, 1)))
            return height * self.aspect, height
        if not label[0] or not label[1]:
            return least
        height = max(least[1], label[1] / self._label_band[1])
        if self._is_pointed:
            # Around a long line, a diamond or triangle that is a little taller is far narrower.
            height = max(height, min(label[0] / 3, 4 * label[1]))
        return max(
            least[0], label[0] / self._width_across(self.label_centre, label[1] / height)
        ), height

    def fit(self, label: Size, size: Size) -> float:
        """Return the largest scale at which a label lies within the shape of a given size."""
        across, down = max(label[0], 1e-9) / size[0], max(label[1], 1e-9) / size[1]
        if not self.corners:
            return 1 / math.hypot(across, down)
        if self.corners is BOX:
            return 1 / max(across, down)
        # In units of half the label, the label is a square and its scale the maximum norm.
        scaled = stretch([p - self.label_centre for p in self.corners], 1 / across, 1 / down)
        return 2 * min(_nearest_in_maximum_norm(a, b) for a, b in sides(scaled))

    @property
    def label_centre(self) -> complex:
        """Where the label sits in the unit square: low in a triangle, for example."""
        return self._label_band[0]

    @cached_property
    def _label_band(self) -> tuple[complex, float]:
        """The centre and height of a large rectangle inside, favouring a centred one."""
        if not self.corners:
            return 0j, math.sqrt(0.5)
        if self.corners is BOX:
            return 0j, 1.0
        bulk = sum(self.corners) / len(self.corners)
        bands = [(bulk * step / 2, height / 10) for step in range(4) for height in range(1, 9)]
        return max(bands, key=lambda band: self._width_across(*band) * band[1] * (1 - abs(band[0])))

    @cached_property
    def _is_pointed(self) -> bool:
        return self._width_across(*self._label_band) < 0.62

    def _width_across(self, centre: complex, height: float) -> float:
        """Return the width of the widest rectangle inside that has a given centre and height."""
        if not self.corners:
            return math.sqrt(1 - height**2)
        if self.corners is BOX:
            return 1.0
        top, bottom = centre - height * 0.5j, centre + height * 0.5j
        half = 0.5
        for side in sides(self.corners):
            if xs := [(point - centre).real for point in cut(cut(side, top, 1j), bottom, -1j)]:
                half = min(half, max(min(xs), -max(xs), 1e-3))
        return 2 * half


def _nearest_in_maximum_norm(a: complex, b: complex) -> float:
    """The nearest point of a segment is one of its ends or lies on a diagonal."""
    candidates = [a, b]
    for slope in (1, -1):
        off_a, off_b = a.real - slope * a.imag, b.real - slope * b.imag
        if off_a * off_b < 0:
            candidates.append(a + (b - a) * off_a / (off_a - off_b))
    return min(max(abs(point.real), abs(point.imag)) for point in candidates)


def _normalised(points: Points, regular: bool = False) -> Shape:
    box = bounds(points)
    offsets = [point - box.centre for point in points]
    corners = tuple(complex(p.real / box.width, p.imag / box.height) for p in offsets)
    aspect = box.width / box.height if regular else None
    if len(corners) == 4 and all(abs(p.real * p.imag) > 0.2499 for p in corners):
        return Shape(BOX, aspect, margin=BOX_MARGIN)
    return Shape(corners, aspect)


@lru_cache(maxsize=1024)
def _polygon(
    count: int, turn: float = 0, distortion: float = 0, skew: float = 0, regular: bool = False
) -> Shape:
    """Return a polygon that stands on a side, widened at the top, sheared, and turned clockwise."""
    if count < 3:
        if not distortion and not skew:
            return Shape(aspect=1.0 if regular else None)
        count = 48
    first = 0.25 + 0.5 / count
    points = [
        complex(p.real * math.exp(-2 * distortion * p.imag) - skew * p.imag, p.imag)
        for p in arc(first, first + 1, count)[:-1]
    ]
    return _normalised([p * cmath.rect(1, math.radians(turn)) for p in points], regular)


def _box(ornament: Ornament, margin: Size = BOX_MARGIN, drop: float = 0.0) -> Shape:
    return Shape(BOX, margin=margin, ornament=ornament, drop=drop)


_RECTANGLE = Shape(BOX, margin=BOX_MARGIN)
_SQUARE = Shape(BOX, 1.0, margin=(4.0, 4.0))
_CIRCLE = Shape(aspect=1.0, margin=(4.0, 2.0))
_BARE = replace(_RECTANGLE, peripheries=0)
_DIAMOND = replace(_polygon(4, 45), margin=(2.0, 0.0))
_OCTAGON = _polygon(8)
_STAR = [p * (0.382 if step % 2 else 1) for step, p in enumerate(arc(-0.25, 0.75, 10)[:-1])]
_HOUSE = [0.5, 1 + 0.35j, 1 + 1j, 1j, 0.35j]
_TRAPEZIUM = [0.15, 0.85, 1 + 1j, 1j]

ELLIPSE = Shape()
SHAPES = {
    **dict.fromkeys(("ellipse", "oval"), ELLIPSE),
    **dict.fromkeys(("box", "rect", "rectangle", "polygon", "record", "mrecord"), _RECTANGLE),
    **dict.fromkeys(("plaintext", "none"), _BARE),
    "plain": replace(_BARE, margin=(0.0, 0.0)),
    "underline": replace(_BARE, ornament=ornaments.underline),
    "circle": _CIRCLE,
    "point": _CIRCLE,
    "doublecircle": replace(_CIRCLE, peripheries=2),
    "mcircle": replace(_CIRCLE, diagonals=True),
    "egg": _polygon(0, distortion=-0.25),
    "square": _SQUARE,
    "msquare": replace(_SQUARE, diagonals=True, margin=BOX_MARGIN),
    "diamond": _DIAMOND,
    "mdiamond": replace(_DIAMOND, diagonals=True, margin=(8.0, 2.0)),
    "triangle": _polygon(3),
    "invtriangle": _polygon(3, 180),
    "trapezium": _normalised(_TRAPEZIUM),
    "invtrapezium": _normalised([-p for p in _TRAPEZIUM]),
    "parallelogram": _normalised([0.15, 1, 0.85 + 1j, 1j]),
    "house": _normalised(_HOUSE),
    "invhouse": _normalised([-p for p in _HOUSE]),
    "pentagon": _polygon(5),
    "hexagon": _polygon(6),
    "septagon": _polygon(7),
    "octagon": _OCTAGON,
    "doubleoctagon": replace(_OCTAGON, peripheries=2),
    "tripleoctagon": replace(_OCTAGON, peripheries=3),
    "star": replace(_normalised(_STAR, regular=True), margin=(1.0, 0.0)),
    "note": _box(ornaments.note),
    "tab": _box(ornaments.tab, (8.0, 6.0), 2.0),
    "folder": _box(ornaments.folder, (8.0, 6.0), 2.0),
    "box3d": _box(ornaments.box3d, (10.0, 6.0), 2.0),
    "component": _box(ornaments.component, (12.0, 4.0)),
    "cylinder": _box(ornaments.cylinder, (8.0, 11.0), 3.0),
    "cds": _box(ornaments.cds, (12.0, 4.0)),
    "rarrow": _box(ornaments.right_arrow, (12.0, 8.0)),
    "larrow": _box(ornaments.mirrored(ornaments.right_arrow), (12.0, 8.0)),
    "rpromoter": _box(ornaments.right_promoter, (12.0, 8.0)),
    "lpromoter": _box(ornaments.mirrored(ornaments.right_promoter), (12.0, 8.0)),
}


def shape_name(attrs: Mapping[str, str]) -> str:
    return attrs.get("shape", "").strip().lower() or "ellipse"


def shape_of(attrs: Mapping[str, str]) -> Shape:
    """Return a node's shape. One that is not known is a box, as in dot."""
    name, regular = shape_name(attrs), flag(attrs, "regular")
    turn = number(attrs, "orientation", 0, -360, 360)
    if name == "polygon":
        count = int(number(attrs, "sides", 4, 0, MOST_SIDES))
        distortion, skew = number(attrs, "distortion", 0, -2, 2), number(attrs, "skew", 0, -9, 9)
        return _polygon(count, turn, distortion / 2, skew, regular)
    shape = SHAPES.get(name, _RECTANGLE)
    if name in ("record", "mrecord") or not (turn or regular):
        return shape
    return _varied(shape, turn, regular)


@lru_cache(maxsize=1024)
def _varied(shape: Shape, turn: float, regular: bool) -> Shape:
    aspect = shape.aspect or (1.0 if regular else None)
    if not turn or not shape.corners or shape.ornament:
        return replace(shape, aspect=aspect)
    turned = _normalised([p * cmath.rect(1, math.radians(turn)) for p in shape.corners])
    return replace(shape, corners=turned.corners, aspect=aspect)
