"""Where the edges between layers start and end: a node's centre, a port, or a lane beside it."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats
from lagen.layered.model.ports import (
    Attachment,
    attach_between_layers,
    lane_offset,
    needs_lane,
    ported_ends,
)
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.outlines import outline_points

TOP, BOTTOM = 0, 1
_TURN = 10.0


class Anchors(NamedTuple):
    """For edges between layers, indexed ``[end, edge]`` with ``TOP`` or ``BOTTOM`` as the end."""

    points: Floats
    is_centre: Bools
    #: For ends in a lane, the port that they lead to, in absolute coordinates.
    lanes: dict[tuple[int, int], Attachment]
    #: For ends at a port that faces the next layer, the slope at which they should leave.
    slopes: dict[tuple[int, int], float]


def find_anchors(proper: ProperGraph, positioned: Positioned) -> Anchors:
    problem = proper.problem
    slots = np.array((proper.uppers[proper.starts[:-1]], proper.lowers[proper.starts[1:] - 1]))
    points = np.stack((positioned.xs[slots], positioned.ys[proper.levels[slots]]), axis=-1)
    anchors = Anchors(points, np.ones(slots.shape, np.bool_), {}, {})
    waiting = defaultdict(list)
    for edge, node, way, port in ported_ends(problem, proper.layers):
        index, end = int(np.searchsorted(proper.edges, edge)), TOP if way > 0 else BOTTOM
        onward = (
            proper.lowers[proper.starts[index]]
            if way > 0
            else proper.uppers[proper.starts[index + 1] - 1]
        )
        lean = 1 if positioned.xs[onward] >= positioned.centres[node, 0] else -1
        attachment = attach_between_layers(problem, node, port, way, lean)
        anchors.is_centre[end, index] = False
        if needs_lane(attachment, way):
            side = int(np.sign(attachment.side_x)) or lean
            waiting[node, side, way].append((-way * attachment.y, index, attachment))
        else:
            points[end, index] += attachment[:2]
            anchors.slopes[end, index] = attachment.side_x / abs(attachment.side_y)
    for (node, side, way), ends in waiting.items():
        half_width, half_height = problem.sizes[node] / 2
        centre, end = positioned.centres[node], TOP if way > 0 else BOTTOM
        # The port nearest to the next layer takes the innermost lane, so that lanes do not cross.
        for lane, (_, index, attachment) in enumerate(sorted(ends)):
            onward_y = min(way * attachment.y + _TURN * (attachment.side_y == 0), half_height)
            points[end, index] += side * (half_width + lane_offset(lane)), way * onward_y
            x, y = centre + attachment[:2]
            anchors.lanes[end, index] = attachment._replace(x=x, y=y)
    return anchors


def tips(proper: ProperGraph, anchors: Anchors, towards: Floats) -> Floats:
    """Move the anchors at centres out to the outline, each heading for the given point."""
    problem, layers = proper.problem, proper.layers
    sources, targets = problem.sources[proper.edges], problem.targets[proper.edges]
    uppers = np.where(layers[sources] < layers[targets], sources, targets)
    nodes = np.concatenate((uppers, sources + targets - uppers))
    steps = outline_points(problem, nodes, (towards - anchors.points).reshape(-1, 2))
    moved: Floats = anchors.points + steps.reshape(towards.shape) * anchors.is_centre[:, :, None]
    return moved


def lane_curve(port: Attachment, anchor: Floats, onward: Floats) -> Floats:
    """Return the Bézier curve from a port to its lane, which it enters heading for ``onward``."""
    heading = (onward - anchor) / max(float(np.hypot(*(onward - anchor))), 1e-9)
    start = np.array(port[:2])
    out = abs(anchor[0] - start[0]) * 0.55 if port.side_y == 0 else 2 * _TURN
    back = abs(anchor[1] - start[1]) * 0.55 if port.side_y == 0 else 2 * _TURN
    return np.array((start, start + out * np.array(port[2:]), anchor - back * heading, anchor))
