"""The least distances within a level, which every positioning must keep."""

import math
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import acyclic_arcs, push_forward
from lagen.layered.model import attributes
from lagen.layered.model.proper_graph import DUMMY, LABEL, NODE, ProperGraph

#: Positions are whole multiples of a point over this.
RESOLUTION = 4
_ROUNDING = 1e-6
# The share of the gap between nodes that an edge keeps free on each side. A small drawing can
# afford more.
_EDGE_SHARE, _ROOMY_EDGE_SHARE, _FEW_SLOTS = 0.35, 0.45, 500
_PAST_A_LABEL = 4.0
_FLAT_EDGE_LENGTH = 18.0
# ELK JSON gives the gaps between two edges, and between an edge and a node.
_GIVEN_GAPS = "_edgesep", "_edgenodesep"


class Spacing(NamedTuple):
    """``x[rights] - x[lefts] >= distances`` over variables, in points times ``RESOLUTION``.

    Each slot has its own variable, but all walls on one side of a cluster share one, and so
    do the slots of a vertical segment.
    """

    variables: Ints
    lefts: Ints
    rights: Ints
    distances: Ints
    #: The last constraints are the least widths of this many clusters.
    cluster_count: int


def separations(proper: ProperGraph) -> Floats:
    """Return the least distance from each slot to the next; meaningless at a level's end."""
    graph = proper.problem.graph
    given = [attributes.gap(graph, name, 0) if name in graph.attrs else 0.0 for name in _GIVEN_GAPS]
    gaps = np.array((*given, proper.problem.node_gap))
    is_flat = np.zeros(len(proper.levels), np.bool_)
    if proper.level_edges:
        is_flat[proper.flat_ends(proper.level_edges)[0]] = True
    return _separations(
        proper.kinds, proper.levels, proper.extents, proper.walls, is_flat, proper.step, gaps
    )


@kernel
def _separations(
    kinds: Ints, levels: Ints, extents: Floats, walls: Ints, is_flat: Bools, step: int, gaps: Floats
) -> Floats:
    """``gaps`` are those between slots of which none, one and two are nodes, or else 0."""
    distances = np.empty(len(kinds) - 1, np.float64)
    for left in range(len(distances)):
        between, nodes, faces_label = 0.0, 0, False
        for slot in range(left, left + 2):
            share = 0.5 if kinds[slot] == NODE else _EDGE_SHARE
            if len(kinds) <= _FEW_SLOTS and kinds[slot] == DUMMY and levels[slot] % step == 0:
                share = _ROOMY_EDGE_SHARE
            between += share * gaps[2]
            nodes += int(kinds[slot] == NODE)
            faces_label |= kinds[slot] == LABEL and extents[left + 1 - slot, slot] > 0
        if gaps[nodes] > 0:
            between = gaps[nodes]
        if faces_label:
            between = max(between, _PAST_A_LABEL)
        if walls[left] > 0 or walls[left + 1] < 0:
            between = 0.0
        if is_flat[left]:
            between += _FLAT_EDGE_LENGTH
        distances[left] = extents[1, left] + between + extents[0, left + 1]
    return distances


@kernel
def _neighbours(levels: Ints, distances: Floats) -> tuple[Ints, Ints, Ints]:
    table, count = np.empty((3, len(distances)), np.int64), 0
    for left in range(len(distances)):
        table[0, count], table[1, count] = left, left + 1
        table[2, count] = math.ceil(distances[left] * RESOLUTION - _ROUNDING)
        count += int(levels[left] == levels[left + 1])
    return table[0][:count], table[1][:count], table[2][:count]


def in_units(distances: Floats) -> Ints:
    """Round distances up to whole multiples of a point over ``RESOLUTION``."""
    return np.ceil(distances * RESOLUTION - _ROUNDING).astype(np.int64)


def spacing_of(proper: ProperGraph) -> Spacing:
    variables = np.arange(len(proper.levels))
    lefts, rights, distances = _neighbours(proper.levels, separations(proper))
    if proper.columns is not None:
        variables, lefts, rights = proper.columns, proper.columns[lefts], proper.columns[rights]
    clusters = proper.problem.clusters
    if clusters:
        walls = proper.walls.nonzero()[0]
        shared = np.zeros(2 * len(clusters), np.int64)
        shared[proper.walls[walls]] = walls
        variables[walls] = shared[proper.walls[walls]]
        numbers = np.arange(1, len(clusters))
        lefts = np.concatenate((variables[lefts], shared[numbers]))
        rights = np.concatenate((variables[rights], shared[-numbers]))
        distances = np.concatenate((distances, in_units(clusters.least_sizes[1:, 0])))
    return Spacing(variables, lefts, rights, distances, len(clusters) - 1 if clusters else 0)


def spaced_out(proper: ProperGraph, wished: Floats, spacing: Spacing | None = None) -> Floats:
    """Return positions near the wished ones that keep every distance, with straight walls.

    They are the mean of pushing all conflicts to the right and pushing them to the left.
    """
    variables, lefts, rights, distances, _ = spacing or spacing_of(proper)
    arcs = acyclic_arcs(len(wished), lefts, rights)
    return _spaced_out(
        np.ascontiguousarray(wished, float), variables, arcs, lefts, rights, distances
    )


@kernel
def _spaced_out(
    wished: Floats, variables: Ints, arcs: Ints, lefts: Ints, rights: Ints, distances: Ints
) -> Floats:
    count = len(wished)
    xs = np.zeros(count, np.float64)
    rightward, leftward = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for slot in range(count):
        xs[variables[slot]] += wished[slot]
        leftward[variables[slot]] += 1
    for variable in range(count):
        mean = xs[variable] / max(leftward[variable], 1)
        rightward[variable] = leftward[variable] = int(np.rint(mean * RESOLUTION))
    for index in range(len(arcs)):
        arc = arcs[index]
        rightward[rights[arc]] = max(rightward[rights[arc]], rightward[lefts[arc]] + distances[arc])
        arc = arcs[len(arcs) - 1 - index]
        leftward[lefts[arc]] = min(leftward[lefts[arc]], leftward[rights[arc]] - distances[arc])
    for slot in range(count):
        xs[slot] = (rightward[variables[slot]] + leftward[variables[slot]]) // 2 / RESOLUTION
    return xs


def packed_left(spacing: Spacing) -> Ints:
    """Return the least value of each variable, from zero."""
    zeros = np.zeros(len(spacing.variables), np.int64)
    return push_forward(zeros, spacing.lefts, spacing.rights, spacing.distances)
