"""The room that each slot needs for its node, lanes, loops, flat edges and labels."""

from collections import Counter

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.layered.model.dummies import label_levels
from lagen.layered.model.loops import Side, plan_loops
from lagen.layered.model.ports import (
    attach_between_layers,
    lane_offset,
    needs_lane,
    port_at,
    ported_ends,
)
from lagen.layered.model.proper_graph import LABEL, LABEL_GAP, NODE, ProperGraph
from lagen.layered.positioning.flat_edges import stack_arches, stack_twins

_SMALL_FAN = 4
# How far an edge between neighbours swings out from a port that faces up or down.
_BUMP = 24.0


def make_room(proper: ProperGraph) -> None:
    """Fill in a new proper graph's kinds, extents, heights, loops, labels and flat courses."""
    problem, slots = proper.problem, proper.node_slots
    proper.kinds[slots] = NODE
    halves = problem.sizes / 2
    proper.extents[0][slots] = proper.extents[1][slots] = halves[:, 0]
    proper.half_heights[slots] = halves[:, 1]
    if problem.has_ports:
        _for_lanes(proper)
    if len(proper.edges) + len(proper.level_edges + proper.arched_edges) < len(problem.sources):
        _for_loops(proper)
    if problem.clusters:
        walls = proper.walls.nonzero()[0]
        inward = (proper.walls[walls] > 0).astype(np.int64)
        proper.extents[inward, walls] = problem.clusters.paddings[
            abs(proper.walls[walls]), 1 - inward, 0
        ]
    if proper.step == 2:
        _for_labels(proper)
    if proper.level_edges or proper.arched_edges:
        _for_flat_edges(proper)


def _for_lanes(proper: ProperGraph) -> None:
    problem, slots = proper.problem, proper.node_slots
    lanes: Counter[tuple[int, int]] = Counter()
    turning = []
    for _, node, way, port in ported_ends(problem, proper.layers):
        choices = {lean: attach_between_layers(problem, node, port, way, lean) for lean in (-1, 1)}
        sides = {int((end.side_x or lean) > 0) for lean, end in choices.items()}
        if needs_lane(choices[1], way):
            lanes.update((node, side) for side in sides)
            if choices[1].side_y:
                turning.append((node, int(way < 0), sides))
    for (node, side), count in lanes.items():
        proper.extents[side, slots[node]] += lane_offset(count - 1)
    for node, beyond, sides in turning:
        rise = lane_offset(max(lanes[node, side] for side in sides))
        proper.overhangs[beyond, slots[node]] = max(proper.overhangs[beyond, slots[node]], rise)


def _for_loops(proper: ProperGraph) -> None:
    problem = proper.problem
    is_looped = np.zeros(problem.node_count, np.bool_)
    is_looped[problem.sources[problem.sources == problem.targets]] = True
    traffic: Counter[tuple[int, Side]] = Counter()
    level_edges = set(proper.level_edges)
    for nodes, others in ((problem.sources, problem.targets), (problem.targets, problem.sources)):
        for edge in (is_looped[nodes] & (nodes != others)).nonzero()[0].tolist():
            node, other = int(nodes[edge]), int(others[edge])
            if edge in level_edges:
                traffic[
                    node, (1 if proper.node_slots[other] > proper.node_slots[node] else -1, 0)
                ] += 1
            else:
                traffic[node, (0, 1 if proper.layers[other] > proper.layers[node] else -1)] += 1
    proper.loops.extend(plan_loops(problem, traffic))
    for loop in proper.loops:
        slot, reach = proper.node_slots[loop.node], loop.bounds * [[-1], [1]]
        proper.extents[:, slot] = np.maximum(proper.extents[:, slot], reach[:, 0])
        proper.half_heights[slot] = max(proper.half_heights[slot], reach[:, 1].max())


def _for_labels(proper: ProperGraph) -> None:
    """A label stands beside the dummy in the middle of its edge."""
    problem = proper.problem
    reached = proper.levels[proper.lowers]
    middles = label_levels(reached[proper.starts[:-1]] - 1, reached[proper.starts[1:] - 1])
    slots = proper.lowers[reached == middles[proper.edge_of]]
    sides = _label_sides(proper)
    for edge, slot in zip(proper.edges.tolist(), slots.tolist(), strict=True):
        if edge in problem.measures.edge_labels:
            width, height = problem.label_size(edge)
            proper.label_slots[edge], proper.kinds[slot] = slot, LABEL
            proper.extents[int(sides[slot] > 0), slot] = width + LABEL_GAP
            proper.half_heights[slot] = height / 2


def _label_sides(proper: ProperGraph) -> Ints:
    """Return the side for a label at each slot: outside a small fan, where its edge is nearest."""
    count = len(proper.levels)
    sides = np.full(count, proper.problem.label_side)
    is_long = np.zeros(count, np.bool_)
    is_long[proper.lowers] = (np.diff(proper.starts) > 2)[proper.edge_of]
    # Where the fans of its two ends disagree, a label goes by the upper one.
    for slots, hubs in ((proper.uppers, proper.lowers), (proper.lowers, proper.uppers)):
        at_node = proper.kinds[hubs] == NODE
        slots, hubs = slots[at_node], hubs[at_node]
        sizes = np.bincount(hubs, minlength=count)
        firsts, lasts = np.full(count, count), np.zeros(count, np.int64)
        np.minimum.at(firsts, hubs, slots)
        np.maximum.at(lasts, hubs, slots)
        is_small = (sizes > 1) & (sizes <= _SMALL_FAN)
        if proper.problem.label_side < 0:
            # In a stack of three or more, a label below its edge would seem to be the next one's.
            is_small &= (sizes == 2) | is_long[lasts]
        sides[firsts[is_small]], sides[lasts[is_small]] = -1, 1
    return sides


def _for_flat_edges(proper: ProperGraph) -> None:
    """The left end of a flat edge keeps the room for its label."""
    problem, courses = proper.problem, proper.flat_courses
    widths = np.zeros(len(proper.levels))
    for left, twins in proper.level_twins().items():
        courses.update(zip(twins, stack_twins(problem, twins), strict=True))
        ports = [port_at(problem, edge, at_source) for edge in twins for at_source in (True, False)]
        for port in ports:
            if port and port.side and port.side[1]:
                row = proper.overhangs[int(port.side[1] > 0)]
                row[left] = max(row[left], _BUMP)
        for edge in filter(problem.measures.edge_labels.__contains__, twins):
            width, height = problem.label_size(edge)
            widths[left] = max(widths[left], width)
            reach = abs(courses[edge].label_y) + height / 2
            proper.half_heights[left] = max(proper.half_heights[left], reach)
    arches, ends = proper.arched_edges, proper.flat_ends(proper.arched_edges)
    is_entered = np.bincount(proper.lowers, minlength=len(widths)) > 0
    courses.update(stack_arches(problem, arches, ends, is_entered, proper.overhangs[0]))
    for edge, (left, right) in zip(arches, ends.T.tolist(), strict=True):
        if width := problem.label_size(edge)[0]:
            spanned = proper.extents[:, left + 1 : right].sum() * courses[edge].is_centred
            widths[left] = max(widths[left], width + 2 * LABEL_GAP - spanned)
    proper.extents[1] += widths
    proper.label_widths[:] = widths
