"""Siblings on one bus: a common trunk from their node, and a common track across the gap."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.routing.orthogonal.ends import Nets, runs

# What must be alike for two edges to run as one, in general and at their common end.
_LOOKS = ("color", "style", "penwidth", "dir", "arrowsize")
_AT_END = (("arrowtail", "sametail"), ("arrowhead", "samehead"))
_END_LABELS = ("taillabel", "headlabel")
#: The edges of a bus keep their order this far apart, so that no two of them meet or cross.
HAIR = 0.002


def join_buses(nets: Nets, proper: ProperGraph, could_be_upright: Bools) -> None:
    """Give the ends of each fan one hub and one x.

    A bus takes nets that look alike and cross no other, and a net joins at most one, so that a
    reader can still follow every edge. A fan whose nets can all be upright needs no bus, unless
    another fan of its gap has one.
    """
    count = 2 * len(proper.uppers)
    is_open = (proper.kinds[nets.slots[:count]] == NODE) & _stands_alone(nets, count).repeat(2)
    order, kinds = nets.by_x(np.arange(len(nets.xs)))[0], _kinds(proper)

    def fans() -> tuple[Ints, Ints, Ints]:
        keys = np.full((2, len(order)), -1)
        keys[0, :count], keys[1, :count] = np.where(is_open, nets.slots[:count], -1), kinds
        keys = keys[:, order]
        is_first = (np.diff(keys, prepend=-2) != 0).any(axis=0) | (keys < 0).any(axis=0)
        is_first[1:] |= np.diff(nets.ways[order]) != 0
        found = np.empty((3, len(order)), np.int64)
        found[:, order] = runs(is_first)
        return found[0], found[1], found[2]

    # A net with a fan at both ends goes with the larger, and else with the upper one.
    sizes = fans()[2][:count].reshape(-1, 2)
    is_open &= np.column_stack((sizes[:, 0] >= sizes[:, 1], sizes[:, 0] < sizes[:, 1])).ravel()
    numbers, places, sizes = fans()
    is_bent = np.bincount(numbers[:count], ~could_be_upright.repeat(2), len(order))[numbers] > 0
    joined = ((sizes > 1) & np.isin(nets.gaps, nets.gaps[(sizes > 1) & is_bent])).nonzero()[0]
    firsts = np.zeros(len(order), np.int64)
    firsts[numbers[places == 0]] = (places == 0).nonzero()[0]
    nets.hubs[joined] = firsts[numbers[joined]]
    nets.xs[joined] = (np.bincount(numbers, nets.xs)[numbers] / sizes)[joined]


def _stands_alone(nets: Nets, count: int) -> Bools:
    """Mark the segments that neither cross another nor run parallel to one."""
    ranks = np.empty(len(nets.xs), np.int64)
    ranks[nets.by_x(np.arange(len(ranks)))[0]] = np.arange(len(ranks))
    order = np.argsort(ranks[:count:2])
    bottoms, pairs = ranks[1:count:2][order], nets.slots[:count].reshape(-1, 2)[order]
    is_alone = np.maximum.accumulate(bottoms) == np.minimum.accumulate(bottoms[::-1])[::-1]
    is_twin = (pairs[1:] == pairs[:-1]).all(axis=1)
    is_alone[1:] &= ~is_twin
    is_alone[:-1] &= ~is_twin
    marks: Bools = is_alone[np.argsort(order)]
    return marks


def _kinds(proper: ProperGraph) -> Ints:
    """Number the segments' ends so that equal ones may merge. One with its own label has -1."""
    problem, edges = proper.problem, proper.edges[proper.edge_of]
    kinds = np.tile((0, 1), (len(problem.sources), 1))
    ports = problem.measures.tail_ports, problem.measures.head_ports
    known: dict[tuple[object, ...], int] = {
        (end, None, *[""] * len(_LOOKS + _AT_END[end])): end for end in (0, 1)
    }
    attrs_of = {index: edge.attrs for index, edge in enumerate(problem.graph.edges) if edge.attrs}
    for index in attrs_of.keys() | ports[0].keys() | ports[1].keys():
        attrs = attrs_of.get(index, {})
        for end in (0, 1):
            looks = (attrs.get(name, "") for name in _LOOKS + _AT_END[end])
            key = (end, ports[end].get(index), *looks)
            is_labelled = attrs.get(_END_LABELS[end])
            kinds[index, end] = -1 if is_labelled else known.setdefault(key, len(known))
    is_upward = proper.layers[problem.sources] > proper.layers[problem.targets]
    kinds[is_upward] = kinds[is_upward, ::-1]
    return kinds[edges].ravel()


def part_by_a_hair(nets: Nets, ys: Floats) -> None:
    """Move the trunks and the tracks of each bus apart, the outer ones nearer to the hub's node."""
    ends = nets.is_hub.nonzero()[0]
    steps = nets.xs[ends ^ 1] - nets.xs[ends]
    order = np.lexsort((steps, nets.hubs[ends]))
    ends, steps = ends[order], steps[order]
    numbers, places, _ = runs(np.diff(nets.hubs[ends], prepend=-1) != 0)
    ranks = places - np.bincount(numbers, steps < 0)[numbers]
    nets.xs[ends] += HAIR * ranks
    ys[ends // 2] -= HAIR * abs(ranks) * nets.ways[ends]
