"""From an order to the proper graph: a slot for every node, bend, label and wall."""

import numpy as np

from lagen.algorithms.arrays import Ints, filled
from lagen.algorithms.digraph import group_by, ranges
from lagen.algorithms.sorting import sort_groups
from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement, make_chains, sort_slots, stretch
from lagen.layered.model.ports import port_at
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import DUMMY, WALL, ProperGraph
from lagen.layered.model.stages import Ordered
from lagen.layered.positioning.room import make_room


def subdivide(problem: Problem, ordered: Ordered, context: Context | None = None) -> ProperGraph:
    """Lay out the slots of nodes, bends, labels and walls, and work out the room each needs."""
    count, layers = problem.node_count, ordered.layers
    step = 2 if problem.measures.edge_labels else 1
    bases = problem.stack(layers) + (step - 1)
    edges, uppers, lowers = problem.downward(layers)
    arrangement, walls, links = _with_walls(problem, ordered, layers + bases[problem.components])
    has_others = len(edges) < len(problem.sources)
    if len(links):
        uppers, lowers = np.concatenate((uppers, links)), np.concatenate((lowers, links + 2))
    columns = crossings = None
    if ordered.upright:
        from lagen.layered.linear_segments.slots import sparse_chains

        arrangement, chains, columns, crossings = sparse_chains(
            problem, ordered, arrangement.levels, step, context or Context()
        )
        if context:
            context.control.raise_if_cancelled()
    else:
        if step == 2:
            arrangement = stretch(arrangement, uppers, lowers)
        chains = make_chains(arrangement.levels, uppers, lowers)
    level_edges, arched = (
        _split_flat_edges(problem, layers, arrangement, chains.levels) if has_others else ([], [])
    )

    level_starts, rows = group_by(chains.levels, step * (int(bases[-1]) - 1) + 1)
    slot_of = sort_groups(level_starts, rows, arrangement.keys)

    drawn = chains.starts[len(edges)]
    kinds, slot_walls = filled(len(rows), DUMMY), np.zeros(len(rows), np.int64)
    if problem.clusters:
        slot_walls[slot_of[count : count + len(walls)]] = walls
        slot_walls[slot_of[chains.lowers[drawn:]]] = walls[links - count].repeat(step)
        kinds[slot_walls != 0] = WALL
    proper = ProperGraph(
        problem,
        layers,
        bases,
        step,
        chains.levels[rows],
        level_starts,
        kinds,
        np.zeros((2, len(rows))),
        np.zeros(len(rows)),
        np.zeros((2, len(rows))),
        np.zeros(len(rows)),
        slot_walls,
        slot_of[:count].copy(),
        edges,
        chains.starts[: len(edges) + 1],
        slot_of[chains.uppers[:drawn]],
        slot_of[chains.lowers[:drawn]],
        chains.edge_of[:drawn],
        level_edges,
        arched,
        {},
        [],
        {},
        None if columns is None else slot_of[columns[rows]],
        crossings,
    )
    make_room(proper)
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
    """Edges between neighbouring nodes run straight, unless an edge would cross their labels."""
    flat = problem.flat_edges(layers).tolist()
    if not flat:
        return [], []
    count = problem.node_count
    positions = sort_slots(levels, arrangement.keys)[1]
    orders = sort_slots(levels[:count], arrangement.keys[:count])[1]
    pairs = {edge: (int(problem.sources[edge]), int(problem.targets[edge])) for edge in flat}
    labelled = {frozenset(pairs[edge]) for edge in flat if edge in problem.measures.edge_labels}
    level = []
    for edge, (tail, head) in pairs.items():
        places = positions if frozenset((tail, head)) in labelled else orders
        facing = places[head] - places[tail]
        sides = [
            (port and port.side) or (0, 0)
            for port in (port_at(problem, edge, True), port_at(problem, edge, False))
        ]
        if (
            abs(facing) == 1
            and (0, -1) not in sides
            and sides[0][0] * facing >= 0 >= sides[1][0] * facing
        ):
            level.append(edge)
    return level, sorted(set(flat) - set(level))
