"""Loops that return to the side from which they left."""

from collections.abc import Container

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.model.drawing import Paths
from lagen.planar.orthogonal.ends import Ends
from lagen.planar.orthogonal.shape import STEPS


def without_hooks(routes: Paths, ends: Ends, end_darts: Ints, labelled: Container[int]) -> Paths:
    """Give such loops two bends, where they enclose only each other and no label lies along them.

    Only one edge of a side runs straight on, so the loop's other end turns away and hooks back.
    Prolonged, that end cuts the hook off inside the loop's own face.
    """
    points, kept = routes.points.copy(), np.ones(len(routes.points), np.bool_)
    for fan in ends.fans:
        begun: list[int] = []
        for dart in fan:
            if not begun or begun[-1] != dart ^ 1:
                begun.append(dart)
                continue
            edge = int(np.searchsorted(end_darts, dart)) >> 1
            first, end = routes.starts[edge : edge + 2]
            if end - first != 6 or edge in labelled:
                continue
            begun.pop()
            route, outward = points[first:end], STEPS[ends.sides[dart]]
            furthest = route[(route @ outward).argmax()]
            route[[1, 4]] = np.where(outward, furthest, route[[0, 5]])
            kept[first + 2 : first + 4] = False
    return Paths(points[kept], np.concatenate([[0], kept.cumsum()])[routes.starts])
