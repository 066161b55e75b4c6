"""Routes that run together, split so that they have the same points there."""

from dataclasses import replace

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import offsets, ranges
from lagen.algorithms.intersections import count_intersections
from lagen.drawing import Drawing
from lagen.model.drawing import Paths

# Each edge of a fan passes the forks of the others, so their points are quadratic in its size.
_MOST_ADDED_POINTS = 1_000_000


def as_bundled(drawing: Drawing) -> Drawing:
    """Give each route a point wherever another leaves it, and count two trunks as one crossing."""
    points, starts = drawing.routes
    owners = np.arange(len(starts) - 1).repeat(np.diff(starts))
    is_loop = np.array([edge.source == edge.target for edge in drawing.graph.edges], np.bool_)
    firsts = ((owners[:-1] == owners[1:]) & ~is_loop[owners[1:]]).nonzero()[0]
    is_straight = points[firsts] == points[firsts + 1]
    slanted = firsts[~is_straight.any(axis=1)]
    corners = points[:, 0] + 1j * points[:, 1]
    either_way = np.sort(np.column_stack((corners[slanted], corners[slanted + 1])), axis=1)
    pieces = [np.unique(either_way.view(np.float64), axis=0)]
    places, added = [], []
    for fixed in range(2):
        segments = firsts[is_straight[:, fixed]]
        stops, froms, tos = _stops(points[segments], points[segments + 1], fixed)
        is_covered = _covering(np.minimum(froms, tos), np.maximum(froms, tos), len(stops))[:-1] > 0
        pieces.append(np.hstack((stops[:-1], stops[1:]))[is_covered])
        counts = np.maximum(abs(tos - froms) - 1, 0)
        if counts.sum() <= _MOST_ADDED_POINTS:
            steps = ranges(np.ones_like(counts), counts) * np.sign(tos - froms).repeat(counts)
            added.append(stops[froms.repeat(counts) + steps])
            places.append(segments.repeat(counts))
    if places:
        after = np.concatenate(places)
        points = np.insert(points, after + 1, np.concatenate(added), axis=0)
        starts = starts + offsets(np.bincount(owners[after], minlength=len(starts) - 1))
    return replace(
        drawing,
        routes=Paths(points, starts),
        known_metrics={"crossings": _crossings(np.concatenate(pieces))},
        extras={**drawing.extras, "bundled": True},
    )


def _stops(starts: Floats, ends: Floats, fixed: int) -> tuple[Floats, Ints, Ints]:
    """Sort the ends of segments along their lines. Return these stops, and each segment's two."""
    both = np.concatenate((starts, ends))
    keys = both[:, fixed] + 1j * both[:, 1 - fixed]
    _, firsts, stops = np.unique(keys, return_index=True, return_inverse=True)
    return both[firsts], stops[: len(starts)], stops[len(starts) :]


def _covering(lows: Ints, highs: Ints, count: int) -> Ints:
    """Return how many segments run from each stop to the next."""
    return (np.bincount(lows, minlength=count) - np.bincount(highs, minlength=count)).cumsum()


def _crossings(pieces: Floats) -> int:
    numbers = np.arange(2 * len(pieces))
    return count_intersections(pieces.reshape(-1, 2), numbers // 2, numbers[:-1] % 2 == 0)
