"""A coarse raster of what a drawing covers, for finding free places."""

import math
from collections.abc import Iterable

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.appearance.geometry import Rect
from lagen.model.drawing import DrawingData

_FINEST_CELL = 1.5
_MOST_CELLS = 16_000_000
_MOST_SAMPLES = 4_000_000
# What it costs to cover a cell: text over text is the worst.
_LINE, _NODE, _LABEL = 2, 3, 20


class Occupancy:
    """Knows how much of any rectangle is covered by nodes, labels, edges and cluster borders.

    The labels of clusters are left out, since they may still move.
    """

    def __init__(self, drawing: DrawingData) -> None:
        self.left, self.top, right, bottom = drawing.extent
        width, height = right - self.left, bottom - self.top
        self.cell = max(
            _FINEST_CELL, math.sqrt(width * height / _MOST_CELLS), (width + height) / _MOST_CELLS
        )
        self.costs = np.zeros((int(height / self.cell) + 2, int(width / self.cell) + 2), np.uint8)
        points, starts = drawing.routes
        continues = np.ones(len(points) + 1, bool)
        continues[starts] = False
        ends = np.flatnonzero(continues[:-1])
        self._trace(points[ends - 1], points[ends])
        for box in drawing.boxes:
            if box.role == "cluster":
                corners = np.array([(p.real, p.imag) for p in Rect.of(box).corners])
                self._trace(corners, np.roll(corners, 1, axis=0))
            elif box.role != "cluster_label":
                self.take(Rect.of(box))
        for (x, y), size in zip(drawing.centres.tolist(), drawing.sizes.tolist(), strict=True):
            self.take(Rect.around(complex(x, y), *size), _NODE)

    def take(self, rect: Rect, cost: int = _LABEL) -> None:
        self.costs[self._cells(rect)] = cost

    def cost(self, rect: Rect) -> int:
        return int(self.costs[self._cells(rect)].sum())

    def freest(self, places: Iterable[Rect]) -> Rect | None:
        """Return the first of the places that is least covered."""
        best, least = None, math.inf
        for place in places:
            cost = self.cost(place)
            if not cost:
                return place
            if cost < least:
                best, least = place, cost
        return best

    def _cells(self, rect: Rect) -> tuple[slice, slice]:
        top, bottom = (max(round((y - self.top) / self.cell), 0) for y in (rect.top, rect.bottom))
        left, right = (max(round((x - self.left) / self.cell), 0) for x in (rect.left, rect.right))
        return slice(top, bottom), slice(left, right)

    def _trace(self, starts: Floats, ends: Floats) -> None:
        lengths = np.hypot(*(ends - starts).T)
        counts = (lengths / max(self.cell, lengths.sum() / _MOST_SAMPLES)).astype(int) + 1
        segment = np.repeat(np.arange(len(counts)), counts)
        shares = (np.arange(len(segment)) - (counts.cumsum() - counts)[segment]) / counts[segment]
        samples = starts[segment] + (ends - starts)[segment] * shares[:, None]
        columns, rows = ((samples - (self.left, self.top)) / self.cell).astype(int).T
        self.costs[rows, columns] = np.maximum(self.costs[rows, columns], _LINE)
