"""Traces every edge through the grid, with the lanes at its nodes and places for its labels."""

from collections.abc import Callable, Container, Iterable
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.planar.orthogonal.ends import Ends
from lagen.planar.orthogonal.grid import Grid
from lagen.planar.orthogonal.shape import Shape
from lagen.planar.planarization import Planarization


class Representation(NamedTuple):
    """A planar grid drawing in which nodes are points and a side's lanes coincide."""

    #: Each vertex's vertical and horizontal line. The first vertices are the graph's nodes.
    lines: Ints
    #: Each line's coordinate.
    steps: Ints
    #: Edge ``e`` starts, bends and ends at the vertices ``corners[starts[e]:starts[e + 1]]``.
    corners: Ints
    starts: Ints
    #: For each dart of the graph, that of the planarization.
    end_darts: Ints
    #: For each label, its vertex and the edge's heading there. Those at ends come last.
    labels: Ints
    #: For each label at an end, the vertex before it.
    label_roots: Ints

    @property
    def tips(self) -> tuple[Ints, Ints]:
        """For each dart of the graph, the positions in ``corners`` of its node and of the next."""
        tips = np.column_stack([self.starts[:-1], self.starts[1:] - 1])
        return tips.ravel(), (tips + np.array([1, -1])).ravel()


def representation(
    planarization: Planarization,
    shape: Shape,
    ends: Ends,
    labelled_edges: Container[int],
    labelled_darts: Iterable[int],
    checkpoint: Callable[[], None],
) -> Representation:
    """Draw a shape on a grid, in linear time."""
    tracer = _Tracer(planarization, shape, ends)
    end_labels = np.array([*map(tracer.make_room, labelled_darts)], np.int64).reshape(-1, 3)
    starts = [0]
    for edge, (first, end) in enumerate(pairwise(planarization.segment_starts.tolist())):
        checkpoint()
        tracer.trace(range(2 * first, 2 * end, 2), edge in labelled_edges)
        starts.append(len(tracer.corners))
    return Representation(
        *tracer.grid.place(checkpoint),
        np.array(tracer.corners, np.int64),
        np.array(starts, np.int64),
        planarization.end_darts,
        np.concatenate([np.array(tracer.labels, np.int64).reshape(-1, 2), end_labels[:, :2]]),
        end_labels[:, 2],
    )


class _Tracer:
    def __init__(self, planarization: Planarization, shape: Shape, ends: Ends) -> None:
        embedding = planarization.embedding
        self.grid = Grid(embedding.node_count)
        self.corners: list[int] = []
        self.labels: list[tuple[int, int]] = []
        self._headings: list[int] = shape.headings.tolist()
        self._turns: list[int] = shape.turns.tolist()
        self._origin: list[int] = embedding.origin.tolist()
        # The vertex from which each dart goes on: its node, a junction on a trunk, or a label's.
        self._start = self._origin.copy()
        # The junction at which each dart in a lane turns off.
        self._junction: dict[int, int] = {}
        for fan in ends.fans:
            self._grow_trunk(fan, int(ends.sides[fan[0]]))

    def make_room(self, dart: int) -> tuple[int, int, int]:
        """Add a vertex at a dart's end. Return it, its heading and the vertex before it."""
        root, heading = self._start[dart], self._headings[dart]
        self._start[dart] = self.grid.extend(root, heading)
        return self._start[dart], heading, root

    def trace(self, darts: range, labelled: bool) -> None:
        """Link an edge's segments, and note its corners."""
        corners, first, last = self.corners, darts[0], darts[-1] ^ 1
        corners.append(self._origin[first])
        if first in self._junction:
            corners.append(self._junction[first])
        for dart in darts:
            self._link(dart, labelled and dart == darts[len(darts) // 2])
        if last in self._junction:
            corners.append(self._junction[last])
        corners.append(self._origin[last])

    def _link(self, dart: int, labelled: bool) -> None:
        vertex, heading, turns = self._start[dart], self._headings[dart], self._turns[dart]
        bends = abs(turns)
        for piece in range(bends + 1):
            if labelled and piece == bends // 2:
                vertex = self.grid.extend(vertex, heading)
                self.labels.append((vertex, heading))
            if piece < bends:
                vertex = self.grid.extend(vertex, heading)
                self.corners.append(vertex)
                heading = (heading + turns // bends) % 4
        self.grid.link(vertex, heading, self._start[dart ^ 1])

    def _grow_trunk(self, fan: list[int], side: int) -> None:
        """Stand in for a side's lanes by one path, off which they branch, the outermost first."""
        straight = [self._headings[dart] for dart in fan].index(side)
        vertex = self._origin[fan[0]]
        for pair in zip_longest(fan[:straight], fan[:straight:-1]):
            for dart in pair:
                if dart is not None:
                    vertex = self.grid.extend(vertex, side)
                    self._junction[dart] = self._start[dart] = vertex
        self._start[fan[straight]] = vertex
