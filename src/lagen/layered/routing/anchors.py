"""Where the edges between layers start and end: a node's centre, a port, or a lane beside it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.appearance.arrows import arrows_of
from lagen.layered.model.ports import (
    Attachment,
    attach_between_layers,
    lane_offset,
    lies_on_outline,
    needs_lane,
    ported_ends,
)
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.positioning.hops import end_offsets
from lagen.layered.routing.outlines import outline_points

TOP, BOTTOM = 0, 1
_TURN = 10.0
# An edge leaves a port in a straight line up to these slopes, dx over dy; else it turns first.
_STRAIGHT_FROM_FIELD, _STRAIGHT_FROM_COMPASS, _FLATTEST_LEAD = 1.3, 0.7, 0.6
# These heads are wide where they touch the node, so beyond this slope their edge leaves square.
_BLUNT_HEADS, _STRAIGHT_IF_BLUNT = {"crow", "tee", "inv", "box"}, 0.25
# Ends at one field are this far apart if they can be, and a single end this far from its corners.
# At an inner field an end goes nearer to a corner, off the text that its arrowhead would cover.
_END_PITCH, _FIELD_MARGIN, _INNER_FIELD_MARGIN = 22.0, 14.0, 2.0


class Lane(NamedTuple):
    """The port that a lane leads to, in absolute coordinates, and how far past it a U-turn goes."""

    port: Attachment
    rise: float


class Anchors(NamedTuple):
    """For edges between layers, indexed ``[end, edge]`` with ``TOP`` or ``BOTTOM`` as the end."""

    nodes: Ints
    points: Floats
    is_centre: Bools
    lanes: dict[tuple[int, int], Lane]
    #: For ends at a port that faces the next layer, the slope at which they should leave.
    slopes: dict[tuple[int, int], float]
    #: The ends that share a point by ``samehead`` or ``sametail``.
    is_joined: Bools

    @property
    def all_at_centres(self) -> bool:
        return 0 not in self.is_centre.tobytes()


def find_anchors(proper: ProperGraph, positioned: Positioned) -> Anchors:
    problem = proper.problem
    places = proper.levels, positioned.xs, positioned.ys
    slots, points = _edge_ends(proper.starts, proper.uppers, proper.lowers, *places)
    nodes, is_joined = np.array(problem.downward(proper.layers)[1:]), np.zeros(slots.shape, bool)
    anchors = Anchors(nodes, points, ~is_joined, {}, {}, is_joined)
    joining = [
        index
        for index, edge in enumerate(problem.graph.edges)
        if edge.attrs and ("sametail" in edge.attrs or "samehead" in edge.attrs)
    ]
    if not (problem.has_ports or joining):
        return anchors
    onward, steps = _edge_ends(proper.starts, proper.lowers, proper.uppers, *places)
    steps -= points
    waiting, at_fields = defaultdict(list), defaultdict(list)
    facing: dict[tuple[int, int], float] = {}
    ported = ported_ends(problem, proper.layers)
    leans = _leans(proper, slots, onward, steps[..., 0] >= 0) if ported else slots
    for edge, node, way, port in ported:
        index, end = int(np.searchsorted(proper.edges, edge)), TOP if way > 0 else BOTTOM
        lean = int(leans[end, index])
        attachment = attach_between_layers(problem, node, port, way, lean)
        anchors.is_centre[end, index] = False
        if needs_lane(attachment, way):
            side = int(np.sign(attachment.side_x)) or lean
            waiting[node, side, way].append(
                (-way * attachment.y, side * steps[end, index, 0], index, attachment)
            )
            continue
        _shift(proper, anchors, steps, end, [index], np.array(attachment[:2]))
        if port.side is None:
            margin = (
                _FIELD_MARGIN if lies_on_outline(problem, node, attachment) else _INNER_FIELD_MARGIN
            )
            at_fields[node, end, port, margin].append(index)
            facing[end, index] = _STRAIGHT_FROM_FIELD
        elif attachment.side_x:
            anchors.slopes[end, index] = attachment.side_x / abs(attachment.side_y)
        else:
            facing[end, index] = _STRAIGHT_FROM_COMPASS
    for (_, end, port, margin), indices in at_fields.items():
        shifts = _along_field(port.size, margin, steps[end, indices])
        _shift(proper, anchors, steps, end, indices, np.outer(shifts, (1, 0)))
    for (end, index), flattest in facing.items():
        slope = steps[end, index, 0] / max(abs(steps[end, index, 1]), 1e-9)
        if abs(slope) > _STRAIGHT_IF_BLUNT and _is_blunt(proper, end, index):
            anchors.slopes[end, index] = 0.0
        elif abs(slope) > flattest:
            anchors.slopes[end, index] = np.clip(slope / 2, -_FLATTEST_LEAD, _FLATTEST_LEAD)
    _join_ends(proper, anchors, steps, joining)
    _lay_lanes(problem, positioned, anchors, waiting)
    return anchors


@kernel
def _edge_ends(
    starts: Ints, at_first: Ints, at_last: Ints, levels: Ints, xs: Floats, ys: Floats
) -> tuple[Ints, Floats]:
    """Return a slot of each edge's first segment and one of its last, and where they are."""
    count = len(starts) - 1
    slots, points = np.empty((2, count), np.int64), np.empty((2, count, 2), np.float64)
    for edge in range(count):
        slots[TOP, edge] = at_first[starts[edge]]
        slots[BOTTOM, edge] = at_last[starts[edge + 1] - 1]
        for end in range(2):
            slot = slots[end, edge]
            points[end, edge, 0], points[end, edge, 1] = xs[slot], ys[levels[slot]]
    return slots, points


def _lay_lanes(
    problem: Problem,
    positioned: Positioned,
    anchors: Anchors,
    waiting: Mapping[tuple[int, int, int], list[tuple[float, float, int, Attachment]]],
) -> None:
    """Move the anchors that wait at each node, side and way into lanes, sorted by their keys."""
    for (node, side, way), ends in waiting.items():
        half_width, half_height = problem.sizes[node] / 2
        centre, end = positioned.centres[node], TOP if way > 0 else BOTTOM
        # The port nearest to the next layer takes the innermost lane, so that lanes do not cross.
        for lane, (*_, index, attachment) in enumerate(sorted(ends)):
            onward_y = min(way * attachment.y + _TURN, half_height)
            anchors.points[end, index] += side * (half_width + lane_offset(lane)), way * onward_y
            x, y = centre + attachment[:2]
            rise = half_height - abs(attachment.y) + lane_offset(lane + 1)
            anchors.lanes[end, index] = Lane(attachment._replace(x=x, y=y), rise)


def _leans(proper: ProperGraph, slots: Ints, onward: Ints, goes_right: Bools) -> Ints:
    """Return for each end the side, 1 or -1, on which a lane would cross least.

    That is outside the node's other edges, or else the side that the edge goes on to.
    """
    segments = np.array((proper.starts[:-1], proper.starts[1:] - 1))
    is_direct = ~np.take_along_axis(end_offsets(proper)[1], segments, axis=1)
    sides, count = 2 * slots + np.arange(2)[:, None], len(proper.levels)
    firsts, lasts = np.full(2 * count, count), np.full(2 * count, -1)
    np.minimum.at(firsts, sides[is_direct], onward[is_direct])
    np.maximum.at(lasts, sides[is_direct], onward[is_direct])
    outside = (onward > lasts[sides]).astype(np.int64) - (onward < firsts[sides])
    leans = np.where(outside * ~is_direct, outside, np.where(goes_right, 1, -1))
    # An edge with a lane at both ends of one gap keeps to one side.
    follows = (
        ~is_direct.any(axis=0) & (np.diff(proper.starts) == proper.step) & (outside[BOTTOM] == 0)
    )
    leans[BOTTOM, follows] = leans[TOP, follows]
    return leans


def _shift(
    proper: ProperGraph, anchors: Anchors, steps: Floats, end: int, indices: list[int], by: Floats
) -> None:
    """Move anchors, and with them the goal of the other end where an edge is one segment."""
    is_short = proper.starts[np.add(indices, 1)] - proper.starts[indices] == 1
    anchors.points[end, indices] += by
    steps[end, indices] -= by
    steps[1 - end, indices] += by * is_short[:, None]


def _is_blunt(proper: ProperGraph, end: int, index: int) -> bool:
    problem, edge = proper.problem, proper.edges[index]
    is_upward = proper.layers[problem.sources[edge]] > proper.layers[problem.targets[edge]]
    arrows = arrows_of(problem.graph.edges[edge].attrs, problem.graph.directed, 1.0)
    arrow = arrows[end ^ int(is_upward)]
    return arrow is not None and arrow.parts[0][2] in _BLUNT_HEADS


def _along_field(size: tuple[float, float], margin: float, steps: Floats) -> Floats:
    """Return where on a field's side its edges end: each towards its next slot, and apart."""
    (width, height), order = size, np.argsort(steps[:, 0], kind="stable")
    half = max(width / 2 - margin, 0.3 * width * (len(steps) > 1))
    aimed = steps[order, 0] * height / 2 / (abs(steps[order, 1]) + height / 2 + 1e-9)
    packed = np.arange(len(steps)) * min(_END_PITCH, 2 * half / max(len(steps) - 1, 1))
    firsts = aimed - packed
    firsts = (np.maximum.accumulate(firsts) + np.minimum.accumulate(firsts[::-1])[::-1]) / 2
    shifts = np.empty(len(steps))
    shifts[order] = firsts.clip(-half, half - packed[-1]) + packed
    return shifts


def _join_ends(proper: ProperGraph, anchors: Anchors, steps: Floats, edges: list[int]) -> None:
    """Give the ends with one ``samehead`` or ``sametail`` one point."""
    problem, groups = proper.problem, defaultdict(list)
    for edge in edges:
        attrs = problem.graph.edges[edge].attrs
        nodes = problem.sources[edge], problem.targets[edge]
        for name, (node, other) in (("sametail", nodes), ("samehead", nodes[::-1])):
            if attrs.get(name) and proper.layers[node] != proper.layers[other]:
                end = TOP if proper.layers[node] < proper.layers[other] else BOTTOM
                index = int(np.searchsorted(proper.edges, edge))
                if anchors.is_centre[end, index]:
                    groups[node, end, name, attrs[name]].append(index)
    for (node, end, *_), indices in groups.items():
        if len(indices) > 1:
            headings = steps[end, indices] / np.hypot(*steps[end, indices].T)[:, None]
            (x, y), (width, height) = headings.mean(axis=0), problem.sizes[node]
            # The point stays on the side that faces the next layer, where all can reach it.
            most = abs(y) * width / max(2 * height, 1e-9)
            (point,) = outline_points(
                problem, np.array([node]), np.array([(x.clip(-most, most), y)])
            )
            anchors.points[end, indices] += point
            anchors.is_centre[end, indices], anchors.is_joined[end, indices] = False, True


def tips(problem: Problem, anchors: Anchors, headings: Floats) -> Floats:
    """Move the anchors at centres out to the outline, each with the given heading."""
    steps = outline_points(problem, anchors.nodes.ravel(), headings.reshape(-1, 2))
    if not anchors.all_at_centres:
        steps[~anchors.is_centre.ravel()] = 0
    return anchors.points + steps.reshape(headings.shape)


def lane_curve(lane: Lane, anchor: Floats, onward: Floats) -> Floats:
    """Return the Bézier curve from a port to its lane, which it enters heading for ``onward``."""
    heading = (onward - anchor) / max(float(np.hypot(*(onward - anchor))), 1e-9)
    port, rise = lane
    start, side = np.array(port[:2]), np.array(port[2:])
    across, down = abs(anchor - start)
    if port.side_y == 0:
        return np.array(
            (start, start + 0.55 * across * side, anchor - 0.55 * down * heading, anchor)
        )
    # From the far side of the node the edge makes a U-turn, the higher the further out its lane.
    way = np.sign(anchor[0] - start[0])
    apex = np.array(
        (anchor[0] - way * min(across / 2, 2 * rise), start[1] + np.sign(side[1]) * rise)
    )
    reach = abs(apex - start)
    out = start + side * 0.7 * min(rise, reach[0] + 1 if side[0] else rise)
    first = (start, out, apex - (0.6 * way * reach[0], 0), apex)
    turn = np.array(((anchor[0] + apex[0]) / 2 + 0.2 * (anchor[0] - apex[0]), apex[1]))
    return np.array((*first, turn, anchor - 0.6 * (rise + down) * heading, anchor))
