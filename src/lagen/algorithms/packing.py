"""Packing the components of a drawing into rows."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints

# One row is easiest to read, so rows wrap only past this width, about two screens.
_SINGLE_ROW_WIDTH = 2400.0
_ASPECT_RATIO = 1.6


def pack_rows(sizes: Floats, gap: float, wrap: bool = True) -> tuple[Ints, Floats]:
    """Return each box's row and left edge. One row keeps the order; several go tallest first."""
    widths = sizes[:, 0] + gap
    area = float(widths @ (sizes[:, 1] + gap))
    room = max(_SINGLE_ROW_WIDTH, (_ASPECT_RATIO * area) ** 0.5, 1.25 * widths.max(initial=0))
    rows = np.zeros(len(sizes), np.int64)
    lefts = np.cumsum(widths) - widths
    if wrap and widths.sum() > room:
        row, used = 0, 0.0
        for box in np.argsort(-sizes[:, 1], kind="stable").tolist():
            if used + widths[box] > room:
                row, used = row + 1, 0.0
            rows[box], lefts[box] = row, used
            used += widths[box]
    return rows, lefts


def pack(sizes: Floats, gap: float) -> Floats:
    """Return a top-left corner for each box, so that all are at least ``gap`` apart."""
    rows, lefts = pack_rows(sizes, gap)
    heights = np.zeros(rows.max(initial=0) + 1)
    np.maximum.at(heights, rows, sizes[:, 1] + gap)
    return np.column_stack([lefts, (np.cumsum(heights) - heights)[rows]])
