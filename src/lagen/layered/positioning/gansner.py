"""Coordinates by network simplex on the auxiliary graph (Gansner, Koutsofios, North, Vo, 1993)."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_ends
from lagen.algorithms.network_simplex import HARD, Network, minimise
from lagen.layered.context import Context
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.positioning.groups import group_links, group_numbers
from lagen.layered.positioning.hops import end_offsets
from lagen.layered.positioning.spacing import RESOLUTION, Spacing, packed_left, spacing_of

#: A segment's weight by how many of its ends are dummies: long edges get straight first.
_STRAIGHTNESS = 1, 2, 8
_CLUSTER_PULL, _GROUP = 2, 100


def assign_x(proper: ProperGraph, context: Context, work: int = HARD) -> Floats:
    """Minimise the weighted horizontal length of the segments, and centre what can slide freely.

    With a bound on the work, the result is the best so far.
    """
    spacing = spacing_of(proper)
    network = auxiliary_graph(proper, spacing)
    by_node = group_ends(network.tails, network.heads, len(spacing.variables))
    values = minimise(network, packed_left(spacing), context.control.stop, work, True, by_node)
    _centre_singly(network, *by_node, values)
    xs: Floats = values[spacing.variables] / RESOLUTION
    return xs


def auxiliary_graph(proper: ProperGraph, spacing: Spacing) -> Network:
    """Return a hard arc for each least distance, and a soft one for each segment."""
    problem = proper.problem
    tails, heads = proper.uppers, proper.lowers
    weights = _segment_weights(
        proper.kinds, tails, heads, proper.edge_of, problem.weights[proper.edges]
    )
    if (groups := group_numbers(proper)) is not None:
        uppers, lowers = group_links(proper, groups)
        tails, heads = np.concatenate((tails, uppers)), np.concatenate((heads, lowers))
        weights = np.concatenate((weights, np.full(len(uppers), _GROUP * weights.max(initial=1))))
    if flat := proper.level_edges + proper.arched_edges:
        lefts, rights = proper.flat_ends(flat)
        tails, heads = np.concatenate((tails, lefts)), np.concatenate((heads, rights))
        weights = np.concatenate((weights, problem.weights[flat]))
    network = Network(*_arcs(tails, heads, weights, *spacing[1:]))
    if problem.has_ports:
        offsets = np.rint(RESOLUTION * np.subtract(*end_offsets(proper)[0]))
        network.lengths[: len(offsets)] = offsets
    return network


@kernel
def _segment_weights(
    kinds: Ints, uppers: Ints, lowers: Ints, edge_of: Ints, edge_weights: Ints
) -> Ints:
    weights = np.empty(len(uppers), np.int64)
    for segment in range(len(uppers)):
        bends = int(kinds[uppers[segment]] != NODE) + int(kinds[lowers[segment]] != NODE)
        weights[segment] = _STRAIGHTNESS[bends] * edge_weights[edge_of[segment]]
    return weights


@kernel
def _arcs(
    tails: Ints, heads: Ints, weights: Ints, lefts: Ints, rights: Ints, gaps: Ints, clusters: int
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """Return the fields of a network with these soft arcs, followed by these hard ones."""
    table = np.empty((5, len(tails) + len(lefts)), np.int64)
    # Weightless edges still pull a little, so that nothing drifts away.
    scale = 1
    for weight in weights:
        scale = scale if weight else 8
    for arc in range(len(tails)):
        weight = max(weights[arc] * scale, 1)
        table[0, arc], table[1, arc], table[2, arc] = tails[arc], heads[arc], 0
        table[3, arc], table[4, arc] = weight, 2 * weight
    for index in range(len(lefts)):
        arc, pull = len(tails) + index, _CLUSTER_PULL if index >= len(lefts) - clusters else 0
        table[0, arc], table[1, arc], table[2, arc] = lefts[index], rights[index], gaps[index]
        table[3, arc], table[4, arc] = pull, HARD
    return table[0], table[1], table[2], table[3], table[4]


@kernel
def _centre_singly(network: Network, starts: Ints, ends: Ints, values: Ints) -> None:
    """Move each slot to the middle of the range in which the cost does not change."""
    arcs = len(network.tails)
    for node in range(len(values)):
        # The cost's slope to either side, and how far that slope holds.
        left_slope = right_slope = 0
        left_room = right_room = HARD
        for end in ends[starts[node] : starts[node + 1]]:
            arc, sign = (end, -1) if end < arcs else (end - arcs, 1)
            slack = values[network.heads[arc]] - values[network.tails[arc]] - network.lengths[arc]
            weight, penalty = network.weights[arc], min(network.penalties[arc], 2**40)
            longer, shorter = weight - penalty * (slack < 0), penalty * (slack <= 0) - weight
            right_slope += longer if sign > 0 else shorter
            left_slope += shorter if sign > 0 else longer
            if slack * sign > 0:
                left_room = min(left_room, abs(slack))
            elif slack:
                right_room = min(right_room, abs(slack))
        if left_room < HARD or right_room < HARD:
            left_room *= left_slope == 0
            right_room *= right_slope == 0
            if max(left_room, right_room) < HARD:
                values[node] += (right_room - left_room) // 2
