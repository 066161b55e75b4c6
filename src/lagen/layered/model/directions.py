"""Layouts are computed top to bottom, and turned into the wanted direction at the end."""

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.model.options import Direction

#: Rows: where one step along a layer, and one step from layer to layer, end up in the drawing.
AXES = {
    "TB": np.array([[1.0, 0.0], [0.0, 1.0]]),
    "BT": np.array([[1.0, 0.0], [0.0, -1.0]]),
    "LR": np.array([[0.0, 1.0], [1.0, 0.0]]),
    "RL": np.array([[0.0, 1.0], [-1.0, 0.0]]),
}


def to_drawing(points: Floats, direction: Direction) -> Floats:
    """Turn points or vectors from the top-to-bottom frame into the drawing's."""
    return points if direction == "TB" else points @ AXES[direction]


def from_drawing(points: Floats, direction: Direction) -> Floats:
    """Turn points or vectors from the drawing's proper graph into the top-to-bottom one."""
    return points if direction == "TB" else points @ AXES[direction].T


def turned(sizes: Floats, direction: Direction) -> Floats:
    """Turn widths and heights from either proper graph into the other."""
    return sizes if direction in ("TB", "BT") else np.ascontiguousarray(sizes[..., ::-1])
