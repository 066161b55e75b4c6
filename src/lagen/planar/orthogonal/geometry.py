"""Gives a representation its true sizes and distances."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.model.control import Control
from lagen.planar.orthogonal.compaction import Obstacles, compact
from lagen.planar.orthogonal.end_marks import LABEL_GAP, Attached
from lagen.planar.orthogonal.ends import Ends
from lagen.planar.orthogonal.representation import Representation
from lagen.planar.orthogonal.shape import WEST, Shape

# Two things stay the sum of their margins apart, which leaves room for an arrowhead at a node.
NODE_MARGIN, EDGE_MARGIN, LABEL_MARGIN = 14.0, 7.0, 4.0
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
        return float((np.abs(self.offsets) + self.clearances).max(initial=0))

    def at(self, positions: Ints) -> Floats:
        return np.asarray(positions[self.lines] + self.offsets)


class Contents(NamedTuple):
    """The sizes of what a representation holds."""

    node_sizes: Floats
    #: Those of the representation's labels.
    label_sizes: Floats
    attached: list[Attached]
    ends: Ends


def compacted(
    traced: Representation, shape: Shape, contents: Contents, control: Control
) -> tuple[Floats, Floats]:
    """Return the centres of the nodes, labels and attached boxes, and the corners of the edges.

    The grid is first stretched until the largest box fits in a cell, and then compacted along
    each axis in turn. Each component has a frame of its own.
    """
    in_lane = (shape.headings != contents.ends.sides)[traced.end_darts]
    shifts = _shifts(traced, contents.ends, in_lane)
    components = _components_of_vertices(traced, shape.components)
    boxes = _boxes(traced, contents, shifts, components)
    corners = _corners(traced, contents.ends, in_lane, shifts, components)
    # A piece of an edge is named by the corner at which it begins.
    pieces = np.delete(np.arange(len(traced.corners)), traced.starts[1:] - 1)
    uprights = [pieces[lines[pieces] == lines[pieces + 1]] for lines in corners.lines.T]
    spans = [_spans(traced, corners, shifts, uprights[1 - axis], axis) for axis in (0, 1)]
    halves = [_as_wide_as_their_nodes(traced, contents, in_lane, uprights[a], a) for a in (0, 1)]

    positions, length = traced.steps * int(2 * (boxes.radius + corners.radius) + 1), np.inf
    for _ in range(_MOST_ROUNDS):
        for axis in 0, 1:
            obstacles = _obstacles(boxes, corners, uprights[axis], halves[axis], positions, axis)
            positions = compact(positions, obstacles, spans[axis], control.stop)
            control.raise_if_cancelled()
        previous, length = length, np.abs(np.diff(corners.at(positions), axis=0)[pieces]).sum()
        if length >= _WORTHWHILE * previous:
            break
        halves = [np.full(len(upright), EDGE_MARGIN) for upright in uprights]
    return boxes.at(positions), corners.at(positions)


def _shifts(traced: Representation, ends: Ends, in_lane: Bools) -> Floats:
    """Return how far each vertex lies off its lines.

    A straight edge may meet a node off its middle. So along a line, all that follows a node is
    shifted by the difference between the offsets at its two sides.
    """
    nodes, darts = traced.corners[traced.tips[0][~in_lane]], traced.end_darts[~in_lane]
    entering, leaving = np.zeros((2, *traced.lines.shape))
    for offsets, chosen in (
        (entering, ends.sides[darts] >= WEST),
        (leaving, ends.sides[darts] < WEST),
    ):
        np.add.at(offsets, nodes[chosen], ends.vectors(darts[chosen]))
    shifts = -leaving
    for axis, lines in enumerate(traced.lines.T):
        order = np.lexsort((traced.steps[traced.lines[:, 1 - axis]], lines))
        jumps = (leaving - entering)[order, axis]
        sums, firsts = jumps.cumsum(), np.searchsorted(lines[order], lines[order])
        shifts[order, axis] += sums - (sums - jumps)[firsts]
    return np.asarray(shifts)


def _components_of_vertices(traced: Representation, of_nodes: Ints) -> Ints:
    """Find them by their lines, one of which holds a node, a crossing or a corner."""
    of_lines = np.zeros(len(traced.steps), np.int64)
    sources = np.repeat(traced.corners[traced.starts[:-1]], np.diff(traced.starts))
    of_lines[traced.lines[: len(of_nodes)]] = of_nodes[:, None]
    of_lines[traced.lines[traced.corners]] = of_nodes[sources, None]
    return np.asarray(of_lines[traced.lines].max(axis=1))


def _spans(
    traced: Representation, corners: Anchors, shifts: Floats, pieces: Ints, axis: int
) -> Ints:
    """Return what is to be short on an axis: pieces of edges, and the ways to labels at ends."""
    vertices, headings = traced.labels[len(traced.labels) - len(traced.label_roots) :].T
    ways = np.column_stack([traced.label_roots, vertices])[headings % 2 == axis]
    pairs = np.column_stack([pieces, pieces + 1])
    lines = np.concatenate([corners.lines[pairs, axis], traced.lines[ways, axis]])
    offsets = np.concatenate([corners.offsets[pairs, axis], shifts[ways, axis]])
    rising = traced.steps[lines].argsort(axis=1)
    least = np.ceil(1 - np.diff(np.take_along_axis(offsets, rising, axis=1))).astype(np.int64)
    return np.column_stack([np.take_along_axis(lines, rising, axis=1), least])


def _boxes(traced: Representation, contents: Contents, shifts: Floats, components: Ints) -> Anchors:
    """Anchor the nodes, each label above or to the right of its edge, and the attached boxes."""
    sizes, halves, attached = contents.node_sizes, contents.label_sizes / 2, contents.attached
    labels, headings = traced.labels.T
    sideways = np.where(headings[:, None] % 2, (1, 0), (0, -1))
    hosts = np.array([box.node for box in attached], np.int64)
    vertices = np.concatenate([np.arange(len(sizes)), labels, hosts])
    offsets = [np.zeros_like(sizes), sideways * (halves + LABEL_GAP), *(b.centre for b in attached)]
    clearances = [sizes / 2 + NODE_MARGIN, halves + LABEL_MARGIN, *(b.clearance for b in attached)]
    return Anchors(
        traced.lines[vertices],
        shifts[vertices] + np.vstack(offsets),
        np.vstack(clearances),
        components[vertices],
    )


def _corners(
    traced: Representation, ends: Ends, in_lane: Bools, shifts: Floats, components: Ints
) -> Anchors:
    """Anchor the corners of the edges."""
    (tips, onward), offsets = traced.tips, shifts[traced.corners]
    offsets[tips] += ends.vectors(traced.end_darts)
    tips, bends, darts = tips[in_lane], onward[in_lane], traced.end_darts[in_lane]
    across = 1 - ends.sides[darts] % 2
    offsets[bends, across] = offsets[tips, across]
    # An edge that turns off its lane keeps no margin behind it, where the other lanes run.
    clearances = np.full_like(offsets, EDGE_MARGIN)
    clearances[bends] = np.minimum(ends.pitches[darts, None] / 4, EDGE_MARGIN)
    return Anchors(traced.lines[traced.corners], offsets, clearances, components[traced.corners])


def _as_wide_as_their_nodes(
    traced: Representation, contents: Contents, in_lane: Bools, upright: Ints, axis: int
) -> Floats:
    """Return half widths for pieces of edges that let their nodes slide along them later."""
    room, tips = np.full(len(traced.corners), EDGE_MARGIN), traced.tips[0][~in_lane]
    room[tips] = contents.node_sizes[traced.corners[tips], axis] / 2 + NODE_MARGIN
    return np.asarray(np.maximum(room[upright], room[upright + 1]))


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
