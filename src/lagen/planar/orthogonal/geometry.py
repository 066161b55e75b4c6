"""Gives a representation its true sizes and distances."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.appearance.measures import Measures
from lagen.planar.orthogonal.compaction import Obstacles, compact
from lagen.planar.orthogonal.outlines import reach
from lagen.planar.orthogonal.representation import Representation
from lagen.planar.orthogonal.shape import STEPS

# Two things stay the sum of their margins apart, which leaves room for an arrowhead at a node.
NODE_MARGIN, EDGE_MARGIN, LABEL_MARGIN = 14.0, 7.0, 4.0
LANE_PITCH = 10.0
_LABEL_GAP = 3.0
_MOST_ROUNDS = 6
# Another round is tried while the last one shortened the edges to less than this share.
_WORTHWHILE = 0.97


class Anchors(NamedTuple):
    """Points that move with two lines. All arrays have the shape (points, 2), for x and y."""

    lines: Ints
    offsets: Floats
    #: The room that each keeps free on both sides.
    clearances: Floats
    components: Ints

    @property
    def radius(self) -> float:
        """The furthest that any reaches from its lines."""
        return float((np.abs(self.offsets) + self.clearances).max())

    def at(self, positions: Ints) -> Floats:
        return np.asarray(positions[self.lines] + self.offsets)


def compacted(
    representation: Representation,
    measures: Measures,
    components: Ints,
    checkpoint: Callable[[], None],
) -> tuple[Floats, Floats]:
    """Return the centres of the nodes and then the labels, and the corners of the edges.

    The grid is first stretched until the largest box fits in a cell, and then compacted along
    each axis in turn. Each component has a frame of its own.
    """
    boxes, corners = (
        _boxes(representation, measures, components),
        _corners(representation, measures, components),
    )
    # A piece of an edge is named by the corner at which it begins.
    pieces = np.delete(np.arange(len(representation.corners)), representation.starts[1:] - 1)
    uprights = [pieces[lines[pieces] == lines[pieces + 1]] for lines in corners.lines.T]
    spans = [
        _spans(representation.steps, corners.lines[:, axis], uprights[1 - axis]) for axis in (0, 1)
    ]
    halves = [
        _as_wide_as_their_nodes(representation, boxes, corners, uprights[a], a) for a in (0, 1)
    ]

    positions, length = representation.steps * int(2 * boxes.radius + 1), np.inf
    for _ in range(_MOST_ROUNDS):
        for axis in 0, 1:
            checkpoint()
            obstacles = _obstacles(boxes, corners, uprights[axis], halves[axis], positions, axis)
            positions = compact(positions, obstacles, spans[axis])
        previous, length = length, np.diff(positions[np.concatenate(spans)]).sum()
        if length >= _WORTHWHILE * previous:
            break
        halves = [np.full(len(upright), EDGE_MARGIN) for upright in uprights]
    return boxes.at(positions), corners.at(positions)


def _spans(steps: Ints, lines: Ints, pieces: Ints) -> Ints:
    """Return the lower and the higher line at the ends of each piece."""
    ends = np.column_stack([lines[pieces], lines[pieces + 1]])
    return np.take_along_axis(ends, steps[ends].argsort(axis=1), axis=1)


def _boxes(representation: Representation, measures: Measures, components: Ints) -> Anchors:
    """Anchor the nodes, and each label above or to the right of its edge."""
    edges, vertices, headings = representation.labels.T
    halves = np.array([measures.edge_labels[edge] for edge in edges.tolist()]).reshape(-1, 2) / 2
    sideways = np.where(headings[:, None] % 2, (1, 0), (0, -1))
    nodes = np.arange(len(measures.sizes))
    return Anchors(
        representation.lines[np.concatenate([nodes, vertices])],
        np.concatenate([np.zeros_like(measures.sizes), sideways * (halves + _LABEL_GAP)]),
        np.concatenate([measures.sizes / 2 + NODE_MARGIN, halves + LABEL_MARGIN]),
        components[np.concatenate([nodes, representation.corners[representation.starts[edges]]])],
    )


def _corners(representation: Representation, measures: Measures, components: Ints) -> Anchors:
    """Anchor the corners of the edges. Lanes get closer when their side is short of room."""
    at_hub, at_bend, hubs, headings, numbers, lane_counts = representation.lanes.T
    steps = STEPS[headings]
    room = reach(measures, hubs, np.zeros(steps.shape), steps)
    pitches = np.minimum(LANE_PITCH, room / (lane_counts + 0.75))[:, None]
    offsets = np.zeros((len(representation.corners), 2))
    offsets[at_hub] = offsets[at_bend] = steps * pitches * numbers[:, None]
    # An edge that turns off its lane keeps no margin behind it, where the other lanes run.
    clearances = np.full_like(offsets, EDGE_MARGIN)
    clearances[at_bend] = pitches / 4
    sources = np.repeat(
        representation.corners[representation.starts[:-1]], np.diff(representation.starts)
    )
    return Anchors(
        representation.lines[representation.corners], offsets, clearances, components[sources]
    )


def _as_wide_as_their_nodes(
    representation: Representation, boxes: Anchors, corners: Anchors, upright: Ints, axis: int
) -> Floats:
    """Return half widths for pieces of edges that let their nodes slide along them later."""
    room = np.full(len(representation.lines), EDGE_MARGIN)
    node_count = len(boxes.lines) - len(representation.labels)
    room[:node_count] = boxes.clearances[:node_count, axis]
    widest = np.maximum(
        room[representation.corners[upright]], room[representation.corners[upright + 1]]
    )
    return np.where(corners.offsets[upright, axis] == 0, widest, EDGE_MARGIN)


def _obstacles(
    boxes: Anchors, corners: Anchors, upright: Ints, halves: Floats, positions: Ints, axis: int
) -> Obstacles:
    """Return the boxes, and the pieces of edges that begin at ``upright`` and cross the axis."""
    # Shifted far apart on the other axis, components never see each other.
    apart = 4 * (np.abs(positions).max() + boxes.radius)
    both_ways = np.array([-1, 1])

    def across(anchors: Anchors) -> Floats:
        middles = anchors.at(positions)[:, 1 - axis] + apart * anchors.components
        return np.asarray(middles[:, None] + anchors.clearances[:, 1 - axis, None] * both_ways)

    spans = across(corners)
    spans = np.hstack([spans[upright], spans[upright + 1]])
    offsets = np.concatenate([boxes.offsets[:, axis], corners.offsets[upright, axis]])
    halves = np.concatenate([boxes.clearances[:, axis], halves])
    return Obstacles(
        np.concatenate([boxes.lines[:, axis], corners.lines[upright, axis]]),
        offsets[:, None] + halves[:, None] * both_ways,
        np.concatenate([across(boxes), np.column_stack([spans.min(axis=1), spans.max(axis=1)])]),
    )
