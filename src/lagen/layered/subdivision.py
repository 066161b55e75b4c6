"""From an order to the proper graph: a slot for every node, bend, label and wall."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import offsets, ranges
from lagen.layered.model.dummies import Arrangement, label_levels, make_chains, sort_slots, stretch
from lagen.layered.model.loops import plan_loops
from lagen.layered.model.ports import (
    attach_between_layers,
    lane_offset,
    needs_lane,
    port_at,
    ported_ends,
)
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import DUMMY, LABEL, LABEL_GAP, NODE, WALL, ProperGraph
from lagen.layered.model.stages import Ordered

_SMALL_FAN = 4


def subdivide(problem: Problem, ordered: Ordered) -> ProperGraph:
    """Lay out the slots of nodes, bends, labels and walls, and work out the room each needs."""
    count, layers = problem.node_count, ordered.layers
    step = 2 if problem.measures.edge_labels else 1
    bases = problem.stack(layers) + (step - 1)
    edges, uppers, lowers = problem.downward(layers)
    arrangement, walls, links = _with_walls(problem, ordered, layers + bases[problem.components])
    uppers, lowers = np.concatenate((uppers, links)), np.concatenate((lowers, links + 2))
    columns = crossings = None
    if ordered.upright:
        from lagen.layered.linear_segments.slots import sparse_chains

        arrangement, chains, columns, crossings = sparse_chains(
            problem, ordered, arrangement.levels, step
        )
    else:
        if step == 2:
            arrangement = stretch(arrangement, uppers, lowers)
        chains = make_chains(arrangement.levels, uppers, lowers)
    level_edges, arched = _split_flat_edges(problem, layers, arrangement, chains.levels)

    # The label of an arch gets a slot of its own, on the level above and between its ends.
    floating = [edge for edge in arched if edge in problem.measures.edge_labels]
    levels, keys = chains.levels, arrangement.keys
    if floating:
        tails, heads = problem.sources[floating], problem.targets[floating]
        levels = np.concatenate((levels, levels[tails] - 1))
        keys = np.concatenate((keys, (keys[tails] + keys[heads]) / 2))
    rows = np.lexsort((keys, levels))
    slot_of = np.empty(len(rows), np.int64)
    slot_of[rows] = np.arange(len(rows))
    levels = levels[rows]

    drawn = chains.starts[len(edges)]
    slot_walls = np.zeros(len(rows), np.int64)
    if problem.clusters:
        slot_walls[slot_of[count : count + len(walls)]] = walls
        slot_walls[slot_of[chains.lowers[drawn:]]] = walls[links - count].repeat(step)
    proper = ProperGraph(
        problem,
        layers,
        bases,
        step,
        levels,
        offsets(np.bincount(levels)),
        np.where(slot_walls, WALL, DUMMY),
        np.zeros((2, len(rows))),
        np.zeros(len(rows)),
        slot_walls,
        slot_of[:count],
        edges,
        chains.starts[: len(edges) + 1],
        slot_of[chains.uppers[:drawn]],
        slot_of[chains.lowers[:drawn]],
        chains.edge_of[:drawn],
        level_edges,
        arched,
        plan_loops(problem),
        dict(zip(floating, slot_of[len(chains.levels) :].tolist(), strict=True)),
        None if columns is None else slot_of[columns[rows]],
        crossings,
    )
    _make_room_for_nodes(proper)
    if step == 2:
        _make_room_for_labels(proper)
    return proper


def _with_walls(problem: Problem, ordered: Ordered, levels: Ints) -> tuple[Arrangement, Ints, Ints]:
    """Add the walls as nodes. Return also their signed clusters, and those with one below."""
    walls = links = levels[:0]
    if problem.clusters:
        tops, bottoms = (edge[1:] for edge in problem.clusters.spans(levels))
        heights = bottoms - tops + 1
        walls = np.outer(np.arange(1, len(problem.clusters)).repeat(heights), (1, -1)).ravel()
        links = len(levels) + (walls[:-2] == walls[2:]).nonzero()[0]
        levels = np.concatenate((levels, ranges(tops, heights).repeat(2)))
    keys = np.concatenate((ordered.node_keys, ordered.wall_keys.ravel(), ordered.bend_keys))
    return Arrangement(levels, keys), walls, links


def _split_flat_edges(
    problem: Problem, layers: Ints, arrangement: Arrangement, levels: Ints
) -> tuple[list[int], list[int]]:
    """Edges between neighbouring nodes run straight; where one has a label, only the first."""
    flat = problem.flat_edges(layers).tolist()
    if not flat:
        return [], []
    count = problem.node_count
    positions = sort_slots(levels, arrangement.keys)[1]
    orders = sort_slots(levels[:count], arrangement.keys[:count])[1]
    straight: dict[frozenset[int], list[int]] = {}
    for edge in flat:
        tail, head = int(problem.sources[edge]), int(problem.targets[edge])
        places = positions if edge in problem.measures.edge_labels else orders
        facing = places[head] - places[tail]
        sides = [
            (port and port.side) or (0, 0)
            for port in (port_at(problem, edge, True), port_at(problem, edge, False))
        ]
        if abs(facing) == 1 and sides[0][0] * facing >= 0 >= sides[1][0] * facing:
            straight.setdefault(frozenset((tail, head)), []).append(edge)
    labelled = problem.measures.edge_labels.keys()
    level = [e for twins in straight.values() for e in (twins[:1] if labelled & twins else twins)]
    return level, sorted(set(flat) - set(level))


def _make_room_for_nodes(proper: ProperGraph) -> None:
    problem, slots = proper.problem, proper.node_slots
    proper.kinds[slots] = NODE
    proper.extents[:, slots] = problem.sizes[:, 0] / 2
    proper.half_heights[slots] = problem.sizes[:, 1] / 2
    lanes: dict[tuple[int, int], int] = {}
    for _, node, way, port in ported_ends(problem, proper.layers):
        for side in {
            int(attachment.side_x > 0) if attachment.side_x else int(lean > 0)
            for lean in (-1, 1)
            if needs_lane(attachment := attach_between_layers(problem, node, port, way, lean), way)
        }:
            lanes[node, side] = lanes.get((node, side), -1) + 1
    for (node, side), last in lanes.items():
        proper.extents[side, slots[node]] += lane_offset(last)
    for loop in proper.loops:
        slot = slots[loop.node]
        side = int(problem.label_side > 0)
        proper.extents[side, slot] = max(proper.extents[side, slot], loop.room)
        proper.half_heights[slot] = max(proper.half_heights[slot], loop.half_height)
    if problem.clusters:
        walls = proper.walls.nonzero()[0]
        inward = (proper.walls[walls] > 0).astype(np.int64)
        proper.extents[inward, walls] = problem.clusters.paddings[
            abs(proper.walls[walls]), 1 - inward, 0
        ]


def _make_room_for_labels(proper: ProperGraph) -> None:
    """A label stands beside the dummy in the middle of its edge, or above a flat edge."""
    problem = proper.problem
    for edge, slot in proper.label_slots.items():
        proper.extents[:, slot] = problem.label_size(edge)[0] / 2
    reached = proper.levels[proper.lowers]
    middles = label_levels(reached[proper.starts[:-1]] - 1, reached[proper.starts[1:] - 1])
    slots = proper.lowers[reached == middles[proper.edge_of]]
    sides = _label_sides(proper)
    for edge, slot in zip(proper.edges.tolist(), slots.tolist(), strict=True):
        if edge in problem.measures.edge_labels:
            proper.label_slots[edge] = slot
            proper.extents[int(sides[slot] > 0), slot] = problem.label_size(edge)[0] + LABEL_GAP
    for edge, slot in proper.label_slots.items():
        proper.kinds[slot] = LABEL
        proper.half_heights[slot] = problem.label_size(edge)[1] / 2
    for edge in proper.level_edges:
        width, height = problem.label_size(edge)
        slot = proper.node_slots[[problem.sources[edge], problem.targets[edge]]].min()
        proper.extents[1, slot] += width
        proper.half_heights[slot] = max(proper.half_heights[slot], height + LABEL_GAP)


def _label_sides(proper: ProperGraph) -> Ints:
    """Return the side for a label at each slot: outside a small fan, where its edge is nearest."""
    count = len(proper.levels)
    sides = np.full(count, proper.problem.label_side)
    # Where the fans of its two ends disagree, a label goes by the upper one.
    for slots, hubs in ((proper.uppers, proper.lowers), (proper.lowers, proper.uppers)):
        at_node = proper.kinds[hubs] == NODE
        slots, hubs = slots[at_node], hubs[at_node]
        sizes = np.bincount(hubs, minlength=count)
        firsts, lasts = np.full(count, count), np.zeros(count, np.int64)
        np.minimum.at(firsts, hubs, slots)
        np.maximum.at(lasts, hubs, slots)
        is_small = (sizes > 1) & (sizes <= _SMALL_FAN)
        sides[firsts[is_small]], sides[lasts[is_small]] = -1, 1
    return sides
