"""Counting the crossings of a drawing from its geometry."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import inner, kernel

# Bends are moved by up to this much, so that a crossing exactly on a bend counts once.
_NUDGE = 1e-4


def count_intersections(points: Floats, owners: Ints, is_segment: Bools) -> int:
    """Count where segments of different edges cross, sweeping along the cheaper axis.

    ``owners`` holds each point's edge, and ``is_segment`` marks the points that start a segment.
    """
    firsts = is_segment.nonzero()[0]
    points = points.copy()
    bends = firsts[1:][np.diff(firsts) == 1]
    points[bends] += np.random.default_rng(0).uniform(-_NUDGE, _NUDGE, (len(bends), 2))
    segments = np.stack((points[firsts], points[firsts + 1]), axis=1)
    lows, highs = segments.min(axis=1), segments.max(axis=1)
    sweeps = []
    for axis in range(2):
        order = np.argsort(lows[:, axis])
        ends = np.searchsorted(lows[order, axis], highs[order, axis])
        sweeps.append((int(ends.sum()), axis, order, ends))
    _, axis, order, ends = min(sweeps)
    across = lows[order, 1 - axis], highs[order, 1 - axis]
    return _count(segments[order], owners[firsts[order]], ends, *across)


@kernel
def _count(segments: Floats, owners: Ints, ends: Ints, lows: Floats, highs: Floats) -> int:
    count = 0
    for one in range(len(owners)):
        for other in range(one + 1, ends[one]):
            if lows[other] < highs[one] and lows[one] < highs[other]:
                crosses = _straddles(segments, one, other) and _straddles(segments, other, one)
                count += crosses and owners[one] != owners[other]
    return count


@inner
def _straddles(segments: Floats, line: int, other: int) -> bool:
    x, y = segments[line, 0, 0], segments[line, 0, 1]
    dx, dy = segments[line, 1, 0] - x, segments[line, 1, 1] - y
    first = dx * (segments[other, 0, 1] - y) - dy * (segments[other, 0, 0] - x)
    second = dx * (segments[other, 1, 1] - y) - dy * (segments[other, 1, 0] - x)
    return bool(first * second < 0)
