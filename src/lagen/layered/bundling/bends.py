"""Routes as straight lines between bends, each of which is one cubic Bézier curve."""

import math
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import offsets, ranges
from lagen.layered.routing.routes import TOLERANCE
from lagen.model.drawing import Paths

# How far the control points of a quarter circle lie towards its corner.
_KAPPA = 0.55
_STRAIGHT = 1e-6


class Bends(NamedTuple):
    """The four control points of each bend, as complex numbers, edge by edge from the top.

    An edge's first and last bend are mere points: its tips.
    """

    controls: np.ndarray
    edge_of: Ints


def corner(start: np.ndarray, apex: np.ndarray, end: np.ndarray) -> np.ndarray:
    return np.stack((start, start + _KAPPA * (apex - start), end + _KAPPA * (apex - end), end), -1)


def swerve(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return the curves that leave and arrive vertically."""
    half = 0.5j * (end - start).imag
    return np.stack((start, start + half, end - half, end), -1)


def line(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return np.stack((start, (2 * start + end) / 3, (start + 2 * end) / 3, end), -1)


def as_points(bends: Bends, edge_count: int) -> Paths:
    """Flatten the bends to within the tolerance.

    All curves take equally many steps, so two that fork do not seem to cross. The number is odd,
    so two that cross halfway do not share a point there.
    """
    controls = bends.controls
    bulges = abs(np.diff(controls, 2, axis=1)).max(axis=1, initial=0)
    most = math.ceil(math.sqrt(0.75 * bulges.max(initial=0) / TOLERANCE)) | 1
    steps = np.where(bulges > _STRAIGHT, most, 1)
    owners = np.arange(len(steps)).repeat(steps + 1)
    t = ranges(np.zeros_like(steps), steps + 1) / steps[owners]
    first, second, third, last = controls[owners].T
    # In this form a bend starts exactly at its first point, and a point stays one.
    points = first + t * (3 * (1 - t) * ((1 - t) * (second - first) + t * (third - first)))
    points = np.where(t == 1, last, points + t**3 * (last - first))
    edges = bends.edge_of[owners]
    is_new = (np.diff(points, prepend=np.inf) != 0) | (np.diff(edges, prepend=-1) != 0)
    return _paths(points[is_new], edges[is_new], edge_count)


def as_curves(bends: Bends, edge_count: int) -> Paths:
    """Return each edge's control points, with the lines between the bends as curves too."""
    controls, edges = bends
    lines = line(np.roll(controls[:, 3], 1), controls[:, 0])
    is_first = np.diff(edges, prepend=-1) != 0
    is_kept = np.empty((len(edges), 6), np.bool_)
    is_kept[:, :3] = (~is_first & (lines[:, 0] != lines[:, 3]))[:, None]
    is_kept[:, 3:] = (controls[:, 0] != controls[:, 3])[:, None]
    is_kept[is_first, 2] = True
    points = np.hstack((lines[:, 1:], controls[:, 1:]))
    return _paths(points[is_kept], edges.repeat(is_kept.sum(axis=1)), edge_count)


def _paths(points: np.ndarray, edges: Ints, edge_count: int) -> Paths:
    pairs: Floats = np.column_stack((points.real, points.imag))
    return Paths(pairs, offsets(np.bincount(edges, minlength=edge_count)))
