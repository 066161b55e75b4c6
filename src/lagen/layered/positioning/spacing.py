"""The least distances within a level, which every positioning must keep."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import push_forward
from lagen.layered.model import attributes
from lagen.layered.model.proper_graph import DUMMY, LABEL, NODE, ProperGraph

#: Positions are whole multiples of a point over this.
RESOLUTION = 4
# The share of the gap between nodes that an edge keeps free on each side. A small drawing can
# afford more.
_EDGE_SHARE, _ROOMY_EDGE_SHARE, _FEW_SLOTS = 0.35, 0.45, 500
_PAST_A_LABEL = 4.0
_FLAT_EDGE_LENGTH = 18.0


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
    problem = proper.problem
    shares = np.where(proper.kinds == NODE, 0.5, _EDGE_SHARE)
    if len(shares) <= _FEW_SLOTS:
        is_on_layer = proper.levels % proper.step == 0
        shares[(proper.kinds == DUMMY) & is_on_layer] = _ROOMY_EDGE_SHARE
    margins = shares * problem.node_gap
    between = margins[:-1] + margins[1:]
    # ELK JSON gives the gaps between two edges, and between an edge and a node.
    for name, nodes in (("_edgesep", 0), ("_edgenodesep", 1)):
        if name in problem.graph.attrs:
            is_node = (proper.kinds == NODE).astype(np.int64)
            between[is_node[:-1] + is_node[1:] == nodes] = attributes.gap(problem.graph, name, 0)
    if proper.label_slots:
        faces_label = (proper.kinds == LABEL) & (proper.extents > 0)
        beside = faces_label[1, :-1] | faces_label[0, 1:]
        between[beside] = np.maximum(between[beside], _PAST_A_LABEL)
    if problem.clusters:
        between[(proper.walls[:-1] > 0) | (proper.walls[1:] < 0)] = 0
    if flat := proper.level_edges:
        between[np.unique(proper.flat_ends(flat)[0])] += _FLAT_EDGE_LENGTH
    distances: Floats = proper.extents[1, :-1] + between + proper.extents[0, 1:]
    return distances


def spacing_of(proper: ProperGraph) -> Spacing:
    variables = np.arange(len(proper.levels))
    lefts = (proper.levels[:-1] == proper.levels[1:]).nonzero()[0]
    rights, distances = lefts + 1, separations(proper)[lefts]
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
        distances = np.concatenate((distances, clusters.least_sizes[1:, 0]))
    whole = np.ceil(distances * RESOLUTION - 1e-6).astype(np.int64)
    return Spacing(variables, lefts, rights, whole, len(clusters) - 1 if clusters else 0)


def spaced_out(proper: ProperGraph, wished: Floats, spacing: Spacing | None = None) -> Floats:
    """Return positions near the wished ones that keep every distance, with straight walls.

    They are the mean of pushing all conflicts to the right and pushing them to the left.
    """
    variables, lefts, rights, distances, _ = spacing or spacing_of(proper)
    sharing = np.maximum(np.bincount(variables, minlength=len(wished)), 1)
    means = np.bincount(variables, wished, len(wished)) / sharing
    units = np.rint(means * RESOLUTION).astype(np.int64)
    rightward = push_forward(units, lefts, rights, distances)
    leftward = -push_forward(-units, rights, lefts, distances)
    xs: Floats = ((rightward + leftward) // 2)[variables] / RESOLUTION
    return xs


def packed_left(spacing: Spacing) -> Ints:
    """Return the least value of each variable, from zero."""
    zeros = np.zeros(len(spacing.variables), np.int64)
    return push_forward(zeros, spacing.lefts, spacing.rights, spacing.distances)
