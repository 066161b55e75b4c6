"""The segments that orthogonal routes have taken, each a box of no width or no height."""

from collections.abc import Callable

import numpy as np

from lagen.algorithms.arrays import Bools, Floats
from lagen.layered.obstacles.grid import TRACK

# Segments that are closer than this lie on each other.
_APART = TRACK / 2 - 0.1
_SHIFTS = TRACK / 2 * np.arange(1, 60).repeat(2) * np.tile((1, -1), 59)
_MOST_TRIES, _TINY = 6, 0.01


class Tracks:
    def __init__(self) -> None:
        self.segments: Floats = np.zeros((0, 4))

    def take(self, path: Floats) -> None:
        self.segments = np.concatenate((self.segments, _segments(path)))

    def met_by(self, path: Floats) -> Bools:
        """Mark the segments that a path crosses or runs along."""
        taken, marks = self.segments, np.zeros(len(self.segments), np.bool_)
        for segment in _segments(path):
            shared = np.minimum(taken[:, 2:], segment[2:]) - np.maximum(taken[:, :2], segment[:2])
            marks |= (shared.max(axis=1) > -_TINY) & (shared.min(axis=1) > -_APART)
        return marks

    def nudged(self, path: Floats, is_clear: Callable[[Floats], bool]) -> Floats:
        """Move each inner segment that lies on a taken one to the nearest free track.

        ``is_clear`` judges the moved segment together with the two beside it.
        """
        path, taken = path.copy(), self.segments
        for first in range(1, len(path) - 2):
            piece = path[first - 1 : first + 3]
            along = int(abs(piece[2] - piece[1]).argmax())
            across, (low, high) = 1 - along, sorted(piece[1:3, along])
            shared = np.minimum(taken[:, 2 + along], high) - np.maximum(taken[:, along], low)
            gaps = taken[shared > _TINY, across] - piece[1, across]
            if not (abs(gaps) < _APART).any():
                continue
            legs = piece[1, across] - piece[[0, 3], across]
            keeps_legs = (np.sign(legs) * (legs + _SHIFTS[:, None]) >= TRACK).all(axis=1)
            is_free = (abs(gaps - _SHIFTS[:, None]) >= _APART).all(axis=1)
            for shift in _SHIFTS[keeps_legs & is_free][:_MOST_TRIES]:
                moved = piece.copy()
                moved[1:3, across] += shift
                if is_clear(moved):
                    piece[:] = moved
                    break
        return path


def _segments(path: Floats) -> Floats:
    return np.hstack((np.minimum(path[:-1], path[1:]), np.maximum(path[:-1], path[1:])))
