"""How a cluster's box and the picture's background look."""

from collections.abc import Mapping

from lagen.appearance.bodies import CORNER_RADIUS
from lagen.appearance.colours import BLACK, WHITE, first_colour
from lagen.appearance.geometry import Rect, round_corners
from lagen.appearance.marks import Mark, Path, Pen
from lagen.appearance.pens import FILL_STYLES, Fill, line_pen
from lagen.appearance.values import number, parse_style


def cluster_marks(attrs: Mapping[str, str], box: Rect) -> list[Mark]:
    """Return a cluster's box: ``color`` sets both line and fill unless another attribute does."""
    words = parse_style(attrs.get("style", "")).words
    colour, background = attrs.get("color", ""), attrs.get("bgcolor", "")
    stroke = first_colour(attrs.get("pencolor") or colour, attrs.get("colorscheme", ""), BLACK)
    pen = line_pen(attrs)._replace(stroke=stroke if number(attrs, "peripheries", 1, 0, 1) else None)
    if "rounded" in words:
        figure = Path(round_corners(box.corners, CORNER_RADIUS), pen, closed=True, curved=True)
    else:
        figure = Path(box.corners, pen, closed=True)
    if words & FILL_STYLES:
        return Fill.of(attrs.get("fillcolor") or colour or background, attrs).applied(figure)
    return Fill.of(background, attrs, WHITE).applied(figure) if background else [figure]


def background_marks(attrs: Mapping[str, str], viewport: Rect) -> list[Mark]:
    """Return the picture's ground, which is white unless ``bgcolor`` says otherwise."""
    ground = Path(viewport.corners, Pen(None), closed=True)
    return Fill.of(attrs.get("bgcolor", ""), attrs, WHITE).applied(ground)
