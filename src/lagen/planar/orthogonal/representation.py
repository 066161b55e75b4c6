"""Traces every edge through the grid, with the lanes at hubs and a place for its label."""

from collections.abc import Container
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.planar.orthogonal.fans import Side, share_sides
from lagen.planar.orthogonal.grid import Grid
from lagen.planar.orthogonal.shape import Shape
from lagen.planar.planarization import Planarization


class Lane(NamedTuple):
    """Where an edge runs beside the middle of a hub's side, until it turns to ``heading``."""

    hub: int
    heading: int
    #: Lanes are numbered from 1, outward from the middle.
    number: int
    lane_count: int


class Representation(NamedTuple):
    """A planar grid drawing in which nodes are points and a side's lanes coincide."""

    #: Each vertex's vertical and horizontal line. The first vertices are the graph's nodes.
    lines: Ints
    #: Each line's coordinate.
    steps: Ints
    #: Edge ``e`` starts, bends and ends at the vertices ``corners[starts[e]:starts[e + 1]]``.
    corners: Ints
    starts: Ints
    #: For each lane, the position in ``corners`` of its hub and of its bend, then a ``Lane``.
    lanes: Ints
    #: For each label, its edge, its vertex, and the edge's heading there.
    labels: Ints


def representation(
    planarization: Planarization, shape: Shape, labelled: Container[int]
) -> Representation:
    """Draw a shape on a grid, in linear time."""
    tracer = _Tracer(planarization, shape)
    starts = [0]
    for edge, (first, end) in enumerate(pairwise(planarization.segment_starts.tolist())):
        tracer.trace(edge, range(2 * first, 2 * end, 2), edge in labelled)
        starts.append(len(tracer.corners))
    return Representation(
        *tracer.grid.place(),
        np.array(tracer.corners, np.int64),
        np.array(starts, np.int64),
        np.array(tracer.lanes, np.int64).reshape(-1, 6),
        np.array(tracer.labels, np.int64).reshape(-1, 3),
    )


class _Tracer:
    def __init__(self, planarization: Planarization, shape: Shape) -> None:
        embedding = planarization.embedding
        self.grid = Grid(embedding.node_count)
        self.corners: list[int] = []
        self.lanes: list[tuple[int, ...]] = []
        self.labels: list[tuple[int, int, int]] = []
        self._headings: list[int] = shape.headings.tolist()
        self._turns: list[int] = shape.turns.tolist()
        self._origin: list[int] = embedding.origin.tolist()
        # The vertex at which each dart takes its heading: its node, or a junction on a trunk.
        self._junction = self._origin.copy()
        self._lane_of: dict[int, Lane] = {}
        for node, around in enumerate(embedding.rotations()):
            if len(around) > 4:
                for heading, side in enumerate(share_sides(around, self._headings)):
                    self._grow_trunk(node, heading, side)

    def trace(self, edge: int, darts: range, labelled: bool) -> None:
        """Link an edge's segments, and note its corners."""
        corners, first, last = self.corners, darts[0], darts[-1] ^ 1
        corners.append(self._origin[first])
        if first in self._lane_of:
            self.lanes.append((len(corners) - 1, len(corners), *self._lane_of[first]))
            corners.append(self._junction[first])
        for dart in darts:
            self._link(dart, edge if labelled and dart == darts[len(darts) // 2] else None)
        if last in self._lane_of:
            self.lanes.append((len(corners) + 1, len(corners), *self._lane_of[last]))
            corners.append(self._junction[last])
        corners.append(self._origin[last])

    def _link(self, dart: int, label: int | None) -> None:
        vertex, heading, turns = self._junction[dart], self._headings[dart], self._turns[dart]
        bends = abs(turns)
        for piece in range(bends + 1):
            if label is not None and piece == bends // 2:
                vertex = self.grid.extend(vertex, heading)
                self.labels.append((label, vertex, heading))
            if piece < bends:
                vertex = self.grid.extend(vertex, heading)
                self.corners.append(vertex)
                heading = (heading + turns // bends) % 4
        self.grid.link(vertex, heading, self._junction[dart ^ 1])

    def _grow_trunk(self, hub: int, heading: int, side: Side) -> None:
        """Stand in for a side's lanes by one path, off which they branch, the outermost first."""
        vertex, halves = hub, (side.turning_left, side.turning_right)
        for position, pair in enumerate(zip_longest(*halves)):
            for dart, half in zip(pair, halves, strict=True):
                if dart is not None:
                    self._junction[dart] = vertex = self.grid.extend(vertex, heading)
                    number = len(half) - position
                    self._lane_of[dart] = Lane(hub, self._headings[dart], number, len(half))
        self._junction[side.straight] = vertex
