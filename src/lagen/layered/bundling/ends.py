"""Where trunks enter and leave the gaps between levels.

A *stub* is the vertical line by which the edges of one kind leave a slot or arrive at it. A
*branch* joins a stub at the top of a gap to one at its bottom, for all segments that do so.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.layered.bundling.trunks import Trunks
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.anchors import BOTTOM, TOP, Anchors

# Stubs use this share of a node's width, and are at most a pitch apart.
_USABLE, _PITCH = 0.7, 16.0
# A node's only stub moves this far aside rather than leave a small step in a line.
_PLAY = 12.0
# Twice the step to which coordinates are rounded.
_STRAND_PITCH = 0.002


class Branches(NamedTuple):
    """Arrays with two rows describe the ``TOP`` ends and the ``BOTTOM`` ends."""

    of_segments: Ints
    stubs: Ints
    #: The gap, numbered like the row below it. Levels with the same y form a row.
    gaps: Ints
    #: The x of each stub.
    stub_xs: Floats

    @property
    def xs(self) -> Floats:
        return self.stub_xs[self.stubs]


def find_branches(
    proper: ProperGraph, positioned: Positioned, trunks: Trunks, anchors: Anchors, rows: Ints
) -> Branches:
    """Give each stub its x: that of its dummy or port, or a place along its node's side."""
    slots = trunks.leaders[np.array((proper.uppers, proper.lowers))]
    sides: Ints = 2 * slots + np.array([[TOP], [BOTTOM]])
    keys = sides * (len(proper.edges) + 1) + trunks.kinds[proper.edge_of]
    _, firsts, numbers = np.unique(keys.ravel(), return_index=True, return_inverse=True)
    stubs, sides = numbers.reshape(2, -1), sides.ravel()[firsts]
    xs = positioned.xs[sides // 2]
    end_stubs = np.take_along_axis(stubs, end_segments(proper), axis=1)
    xs[end_stubs] = anchors.points[:, :, 0]
    is_free = proper.kinds[sides // 2] == NODE
    is_free[end_stubs[~anchors.is_centre]] = False

    widths = np.zeros(len(proper.levels))
    widths[proper.node_slots] = _USABLE * proper.problem.sizes[:, 0]
    headings = np.bincount(stubs.ravel(), xs[stubs[::-1]].ravel()) / np.bincount(stubs.ravel())
    free = is_free.nonzero()[0]
    free = free[np.lexsort((headings[free], sides[free]))]
    counts = np.bincount(sides[free])[sides[free]]
    places = np.arange(len(free)) - sides[free].searchsorted(sides[free])
    xs[free] += (places - (counts - 1) / 2) * np.minimum(widths[sides[free] // 2] / counts, _PITCH)

    pairs, first_segments, of_segments = np.unique(
        stubs[TOP] * len(xs) + stubs[BOTTOM], return_index=True, return_inverse=True
    )
    stubs = np.array(divmod(pairs, len(xs)))
    play = np.zeros(len(xs))
    play[free] = np.minimum(widths[sides[free] // 2] / 3, _PLAY) * (counts == 1)
    _straighten(xs, stubs, play)
    return Branches(of_segments, stubs, rows[proper.levels[proper.lowers[first_segments]]], xs)


def as_strands(proper: ProperGraph, trunks: Trunks, branches: Branches) -> Branches:
    """Give each segment a branch of its own, too near to the others of its trunk to be told apart.

    The strands keep the order of their dummies, so edges cross where they would without trunks.
    """
    slots, stubs = np.array((proper.uppers, proper.lowers)), branches.stubs[:, branches.of_segments]
    places = slots - trunks.leaders[slots]
    for end in (TOP, BOTTOM):
        at_nodes = (proper.kinds[slots[end]] == NODE).nonzero()[0]
        at_nodes = at_nodes[np.lexsort((slots[1 - end, at_nodes], stubs[end, at_nodes]))]
        own = stubs[end, at_nodes]
        places[end, at_nodes] = np.arange(len(own)) - own.searchsorted(own)
    xs = branches.stub_xs[stubs] + _STRAND_PITCH * places
    numbers = np.arange(xs.size).reshape(2, -1)
    return Branches(numbers[TOP], numbers, branches.gaps[branches.of_segments], xs.ravel())


def end_segments(proper: ProperGraph) -> Ints:
    """Return the first and the last segment of each edge."""
    return np.array((proper.starts[:-1], proper.starts[1:] - 1))


def _straighten(xs: Floats, stubs: Ints, play: Floats) -> None:
    """Move stubs, each within its play, in line with the nearest stub that it leads to."""
    for end in (BOTTOM, TOP):
        steps = abs(xs[stubs[TOP]] - xs[stubs[BOTTOM]])
        play[stubs[:, steps == 0]] = 0
        near = (steps <= play[stubs[end]]).nonzero()[0]
        near = near[np.argsort(steps[near], kind="stable")]
        moved, firsts = np.unique(stubs[end, near], return_index=True)
        xs[moved] = xs[stubs[1 - end, near[firsts]]]
