"""Everything that takes room on a level, in reading order: the input of positioning and routing."""

import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.layered.model.loops import Loop
from lagen.layered.model.problem import Problem

NODE, DUMMY, LABEL, WALL = range(4)
#: The space between an edge and its label.
LABEL_GAP = 3.0


class FlatCourse(NamedTuple):
    """The y of an edge's middle part and of its label's centre.

    They count from the layer's centre line, or for an arch from the top of its tallest node.
    """

    y: float
    label_y: float
    #: Whether the label is midway between the ends. Otherwise it has room beside the left one.
    is_centred: bool = True


@dataclass(frozen=True)
class ProperGraph:
    """Slots are numbered level by level from left to right, with the components stacked.

    If edges have labels, a level for labels lies above each layer, and ``step`` is 2.
    """

    problem: Problem
    #: Each node's layer within its component, and each component's first level over ``step``.
    layers: Ints
    bases: Ints
    step: int

    levels: Ints
    level_starts: Ints
    kinds: Ints
    #: How far each slot reaches to the left (row 0) and to the right (row 1) of its x.
    extents: Floats
    half_heights: Floats
    #: How far a slot's arches and lanes reach above (row 0) and below (row 1) its level's boxes.
    overhangs: Floats
    #: The part of each slot's extent to the right that is kept for the labels of flat edges.
    label_widths: Floats
    #: For walls, c on the left of cluster c and -c on its right; otherwise 0.
    walls: Ints
    node_slots: Ints

    #: The edges between layers. The i-th owns segments ``starts[i]`` up to ``starts[i + 1]``.
    edges: Ints
    starts: Ints
    uppers: Ints
    lowers: Ints
    #: Each segment's index into ``edges``.
    edge_of: Ints

    #: Flat edges that run straight along their layer, and those that arch over it.
    level_edges: list[int]
    arched_edges: list[int]
    flat_courses: dict[int, FlatCourse]
    loops: list[Loop]
    #: The slots of the labels of edges between layers.
    label_slots: dict[int, int]

    #: With vertical segments, which span many levels: for each slot the one whose x it shares,
    #: and the crossings, which the slots alone do not tell.
    columns: Ints | None = None
    crossings: int | None = None

    def label_side(self, slot: int) -> int:
        """Return on which side of its edge a slot's label stands: 1 or -1."""
        return 1 if self.extents[1, slot] > 0 else -1

    def flat_ends(self, edges: list[int]) -> Ints:
        """Return in two rows the left and the right slots of some flat edges."""
        ends = self.problem.sources[edges], self.problem.targets[edges]
        return np.sort(self.node_slots[np.array(ends)], axis=0)

    def level_twins(self) -> dict[int, list[int]]:
        """Return the edges that run along their layer, by the slot at their left end."""
        twins: dict[int, list[int]] = {}
        if not self.level_edges:
            return twins
        for edge, left in zip(self.level_edges, self.flat_ends(self.level_edges)[0], strict=True):
            twins.setdefault(int(left), []).append(edge)
        return twins

    def corner_walls(self) -> Ints:
        """Return each cluster's slots [[top left, top right], [bottom left, bottom right]]."""
        slots = self.walls.nonzero()[0]
        places = abs(self.walls[slots]), (self.walls[slots] < 0).astype(np.int64)
        corners = np.zeros((places[0].max() + 1, 2, 2), np.int64)
        corners[1:, 0] = len(self.walls)
        np.minimum.at(corners[:, 0], places, slots)
        np.maximum.at(corners[:, 1], places, slots)
        return corners

    def pinned_slots(self) -> Bools:
        """Mark the slots that share their x with others of a vertical segment."""
        if self.columns is None:
            return np.zeros(len(self.levels), np.bool_)
        is_pinned: Bools = np.bincount(self.columns)[self.columns] > 1
        return is_pinned

    def room(self) -> int:
        """Return a checksum of all that decides which coordinates fit."""
        problem = self.problem
        checksum = zlib.crc32(
            f"{problem.direction} {problem.node_gap} {problem.layer_gap}".encode()
        )
        overhangs = self.overhangs[self.overhangs > 0]
        for array in (self.levels, self.extents, self.half_heights, overhangs):
            checksum = zlib.crc32(array.data, checksum)
        return checksum

    def level_components(self) -> Ints:
        """Return the component that each level belongs to."""
        if len(self.bases) == 2:
            return np.zeros(len(self.level_starts) - 1, np.int64)
        levels = np.arange(len(self.level_starts) - 1) + (self.step - 1)
        return (self.step * self.bases[1:]).searchsorted(levels, side="right")
