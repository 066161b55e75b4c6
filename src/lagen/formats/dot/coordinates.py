"""Coordinates as Graphviz has them: the origin at the bottom left, and y growing upward."""

from collections.abc import Iterator

from lagen.appearance.edges import Shaft, edge_style
from lagen.model.drawing import DrawingData
from lagen.render.scene import edge_lines


class Coordinates:
    """Turns a drawing's points into Graphviz's."""

    def __init__(self, drawing: DrawingData) -> None:
        self._left, top, right, self._bottom = drawing.extent
        self.width, self.height = right - self._left, self._bottom - top

    def point(self, x: float, y: float) -> tuple[float, float]:
        return x - self._left, self._bottom - y


def shafts(drawing: DrawingData) -> Iterator[Shaft]:
    """Yield each edge as dot describes it: a spline that stops where the arrows begin."""
    graph = drawing.graph
    for edge, (points, curved) in zip(graph.edges, edge_lines(drawing), strict=True):
        yield edge_style(edge.attrs, graph.directed).shaft(points, curved)


def decimal(number: float, digits: int = 2) -> str:
    """Return a number without an exponent or trailing zeros."""
    return f"{round(number, digits) + 0.0:.{digits}f}".rstrip("0").rstrip(".")
