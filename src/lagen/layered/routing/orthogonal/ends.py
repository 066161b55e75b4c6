"""The ends of the nets, as every step of orthogonal routing sees them.

A *net* is the part of an edge in one gap: first come the segments, then the arches of flat
edges. Net w has the ends 2w and 2w + 1, which for a segment are its top and its bottom.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.layered.model.ports import Attachment


class Nets(NamedTuple):
    """Arrays have an entry for each end. Only the ends of a bus share an x on one side of a gap."""

    slots: Ints
    #: 1 where the net leaves its slot downward, and -1 where upward.
    ways: Ints
    #: The gap, numbered like the row below it. Levels with the same y form a row.
    gaps: Ints
    xs: Floats
    #: The ends that lead to a port, which is given from its node's centre.
    ports: dict[int, Attachment]
    #: The leftmost end of the bus that an end is the hub of, or else the end itself.
    hubs: Ints

    @property
    def sides_of_gaps(self) -> Ints:
        """Number the sides of all gaps."""
        return 2 * self.gaps + (self.ways < 0)

    @property
    def is_hub(self) -> Bools:
        is_hub: Bools = np.bincount(self.hubs, minlength=len(self.hubs))[self.hubs] > 1
        return is_hub

    def by_x(self, ends: Ints) -> tuple[Ints, Floats]:
        """Sort ends stably along each gap. Return also the distances around and between them."""
        sides_of_gaps = self.sides_of_gaps
        ends = ends[np.lexsort((self.xs[ends], sides_of_gaps[ends]))]
        distances = np.where(np.diff(sides_of_gaps[ends]) == 0, np.diff(self.xs[ends]), np.inf)
        return ends, np.r_[np.inf, distances, np.inf]


def runs(is_first: Bools) -> tuple[Ints, Ints, Ints]:
    """Split a sequence where it is marked. Return each item's run, place in it, and its length."""
    numbers = is_first.cumsum() - 1
    places = np.arange(len(numbers)) - is_first.nonzero()[0][numbers]
    return numbers, places, np.bincount(numbers)[numbers]
