"""Measuring a drawing from its boxes and polylines alone, whichever engine made it."""

from typing import NamedTuple

import numba
import numpy as np

from lagen.algorithms.intersections import count_intersections
from lagen.model.drawing import Paths

# A box is shrunk by this much on every side, so that touching it is no defect.
TOUCH = 0.75
# An edge may end this far from its node's box, which leaves room for an arrowhead.
ARROW = 15


class Geometry(NamedTuple):
    centres: np.ndarray
    sizes: np.ndarray
    #: One row an edge: its source and its target.
    ends: np.ndarray
    routes: Paths


def geometry_of(drawing):
    index = {node.id: number for number, node in enumerate(drawing.graph.nodes)}
    ends = [(index[edge.source], index[edge.target]) for edge in drawing.graph.edges]
    ends = np.array(ends, np.int64).reshape(-1, 2)
    return Geometry(drawing.centres, drawing.sizes, ends, drawing.routes)


def measure(geometry):
    """Return crossings, defects and size. A self-loop is only checked for being attached."""
    centres, sizes, ends, (points, starts) = geometry
    is_loop = ends[:, 0] == ends[:, 1]
    owners = np.arange(len(ends)).repeat(np.diff(starts))
    is_segment = (owners[:-1] == owners[1:]) & ~is_loop[owners[1:]]
    firsts = is_segment.nonzero()[0]
    segments = np.hstack((points[firsts], points[firsts + 1]))
    tips = np.stack((points[starts[:-1]], points[starts[1:] - 1]), axis=1)
    is_far = abs(tips - centres[ends]) > sizes[ends] / 2 + ARROW
    drawn = np.vstack((centres - sizes / 2, centres + sizes / 2, points[~is_loop[owners]]))
    is_level_or_up = centres[ends[:, 1], 1] <= centres[ends[:, 0], 1]
    rows = _rows_of(centres, sizes)
    return {
        "crossings": int(count_intersections(points, owners, is_segment)),
        "node_overlaps": _count_overlaps(rows),
        "edges_through_nodes": int(_pierced(rows, segments, owners[firsts], ends).sum()),
        "detached_edges": int(is_far.any(axis=(1, 2)).sum()),
        "edges_not_downward": int((is_level_or_up & ~is_loop).sum()),
        "edge_length": round(float(np.hypot(*(segments[:, 2:] - segments[:, :2]).T).sum())),
        "area": round(float(np.ptp(drawn, axis=0).prod())),
    }


class _Rows(NamedTuple):
    """The boxes in rows of equal ``y``, each sorted by ``x``."""

    nodes: np.ndarray
    xs: np.ndarray
    halves: np.ndarray
    ys: np.ndarray
    starts: np.ndarray
    half_width: float
    half_height: float


def _rows_of(centres, sizes):
    nodes = np.lexsort(centres.T)
    halves = np.maximum(sizes[nodes] / 2 - TOUCH, 0)
    ys, starts = np.unique(centres[nodes, 1], return_index=True)
    starts = np.append(starts, len(nodes))
    return _Rows(nodes, centres[nodes, 0], halves, ys, starts, *halves.max(axis=0))


@numba.njit(cache=True)
def _between(values, low, high, offset):
    """Return the indices, plus an offset, of the sorted values from ``low`` to ``high``."""
    first, end = np.searchsorted(values, low), np.searchsorted(values, high, side="right")
    return range(first + offset, end + offset)


@numba.njit(cache=True)
def _count_overlaps(rows):
    count = 0
    for row, y in enumerate(rows.ys):
        for near in _between(rows.ys, y, y + 2 * rows.half_height, 0):
            first, reach = rows.starts[near], 2 * rows.half_width
            xs = rows.xs[first : rows.starts[near + 1]]
            for box in range(rows.starts[row], rows.starts[row + 1]):
                x, (width, height) = rows.xs[box], rows.halves[box]
                for other in _between(xs, x - reach, x + reach, first):
                    count += (
                        other > box
                        and abs(rows.xs[other] - x) <= width + rows.halves[other, 0]
                        and rows.ys[near] - y <= height + rows.halves[other, 1]
                    )
    return count


@numba.njit(cache=True)
def _pierced(rows, segments, owners, ends):
    """Mark the edges that meet the box of a node other than their own two."""
    marks = np.zeros(len(ends), np.bool_)
    for index, edge in enumerate(owners):
        segment = segments[index]
        top, bottom = min(segment[1], segment[3]), max(segment[1], segment[3])
        for row in _between(rows.ys, top - rows.half_height, bottom + rows.half_height, 0):
            first, y = rows.starts[row], rows.ys[row]
            xs = rows.xs[first : rows.starts[row + 1]]
            left, right = _part_in_band(segment, y, rows.half_height)
            for box in _between(xs, left - rows.half_width, right + rows.half_width, first):
                if rows.nodes[box] != ends[edge, 0] and rows.nodes[box] != ends[edge, 1]:
                    x, (width, height) = rows.xs[box], rows.halves[box]
                    low, high = _part_in_band(segment, y, height)
                    marks[edge] |= low <= x + width and x - width <= high
    return marks


@numba.njit(cache=True)
def _part_in_band(segment, y, half_height):
    """Return the least and the greatest x of a segment within a horizontal band."""
    x0, y0, x1, y1 = segment
    top, bottom = max(min(y0, y1), y - half_height), min(max(y0, y1), y + half_height)
    if top > bottom:
        return np.inf, -np.inf
    if y0 != y1:
        slope = (x1 - x0) / (y1 - y0)
        x0, x1 = x0 + slope * (top - y0), x0 + slope * (bottom - y0)
    return min(x0, x1), max(x0, x1)
