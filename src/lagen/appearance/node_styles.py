"""What a node's attributes say, read once for all the nodes that agree."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from lagen.appearance.colours import BLACK, LIGHT_GREY
from lagen.appearance.fonts import Font, font_of
from lagen.appearance.marks import Pen
from lagen.appearance.pens import FILL_STYLES, Fill, line_pen
from lagen.appearance.shapes import Shape, shape_name, shape_of
from lagen.appearance.values import (
    POINTS_PER_INCH,
    flag,
    inches,
    length,
    number,
    parse_style,
    words,
)
from lagen.model.options import Size

MOST_PERIPHERIES = 20

_DEFAULT_INCHES = (0.75, 0.5)
_POINT_INCHES = 0.05
_SMALLEST = 0.72
_LABEL_HEIGHTS = {"t": 0.0, "b": 1.0}
_STYLE_KEYS = words(
    "color colorscheme distortion fillcolor fixedsize fontcolor fontname fontsize gradientangle "
    "height labelloc margin orientation penwidth peripheries regular shape sides skew style width"
)


@dataclass(frozen=True, eq=False)
class NodeStyle:
    """Everything about a node's appearance but its label."""

    name: str
    shape: Shape
    #: The size that ``width`` and ``height`` ask for, and whether either was given.
    least: Size
    sized: bool
    fixed: bool
    #: With ``fixedsize=shape`` the shape keeps its size and the label may stand out of it.
    overhang: bool
    margin: Size
    peripheries: int
    rounded: bool
    diagonals: bool
    invisible: bool
    label_height: float
    font: Font
    pen: Pen
    fill: Fill

    @property
    def rings(self) -> int:
        """The number of peripheries outside the one that holds the label."""
        return max(self.peripheries - 1, 0)


def style_of(attrs: Mapping[str, str]) -> NodeStyle:
    return _style(tuple([item for item in attrs.items() if item[0] in _STYLE_KEYS]))


@lru_cache(maxsize=4096)
def _style(items: tuple[tuple[str, str], ...]) -> NodeStyle:
    attrs = dict(items)
    name, shape, style = shape_name(attrs), shape_of(attrs), parse_style(attrs.get("style", ""))
    fill = Fill()
    if style.words & FILL_STYLES or name == "point":
        colours = attrs.get("fillcolor") or attrs.get("color", "")
        fill = Fill.of(colours, attrs, BLACK if name == "point" else LIGHT_GREY)
    return NodeStyle(
        name=name,
        shape=shape,
        least=_least_size(attrs, name, shape),
        sized=bool(attrs.get("width") or attrs.get("height")),
        fixed=name == "point" or (flag(attrs, "fixedsize") and name != "plain"),
        overhang=attrs.get("fixedsize") == "shape",
        margin=inches(attrs, "margin") or shape.margin,
        peripheries=int(number(attrs, "peripheries", shape.peripheries, 0, MOST_PERIPHERIES)),
        rounded=("rounded" in style.words or name == "mrecord") and not shape.ornament,
        diagonals="diagonals" in style.words or shape.diagonals,
        invisible=style.invisible,
        label_height=_LABEL_HEIGHTS.get(attrs.get("labelloc", "")[:1], 0.5),
        font=font_of(attrs),
        pen=line_pen(attrs),
        fill=fill,
    )


def _least_size(attrs: Mapping[str, str], name: str, shape: Shape) -> Size:
    width, height = length(attrs, "width", -1), length(attrs, "height", -1)
    given = [side for side in (width, height) if side >= 0]
    if name == "plain":
        width = height = 0.0
    elif name == "point":
        width = height = min(given, default=_POINT_INCHES)
    elif shape.aspect:
        height = max(given, default=min(_DEFAULT_INCHES))
        width = height * shape.aspect
    else:
        width = width if width >= 0 else _DEFAULT_INCHES[0]
        height = height if height >= 0 else _DEFAULT_INCHES[1]
    return max(width * POINTS_PER_INCH, _SMALLEST), max(height * POINTS_PER_INCH, _SMALLEST)
