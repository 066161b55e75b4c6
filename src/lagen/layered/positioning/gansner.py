"""Coordinates by network simplex on the auxiliary graph (Gansner, Koutsofios, North, Vo, 1993)."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by
from lagen.algorithms.network_simplex import HARD, Network, minimise
from lagen.layered.context import Context
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.positioning.groups import group_links, group_numbers
from lagen.layered.positioning.hops import end_offsets
from lagen.layered.positioning.spacing import RESOLUTION, Spacing, packed_left, spacing_of

#: A segment's weight by how many of its ends are dummies: long edges get straight first.
_STRAIGHTNESS = np.array([1, 2, 8])
_CLUSTER_PULL, _GROUP = 2, 100


def assign_x(proper: ProperGraph, context: Context, work: int = HARD) -> Floats:
    """Minimise the weighted horizontal length of the segments, and centre what can slide freely.

    With a bound on the work, the result is the best so far.
    """
    spacing = spacing_of(proper)
    network = auxiliary_graph(proper, spacing)
    values = minimise(network, packed_left(spacing), context.control.stop, work, centre=True)
    _centre_singly(network, *group_by(np.concatenate(network[:2]), len(values)), values)
    xs: Floats = values[spacing.variables] / RESOLUTION
    return xs


def auxiliary_graph(proper: ProperGraph, spacing: Spacing) -> Network:
    """Return a hard arc for each least distance, and a soft one for each segment."""
    problem = proper.problem
    is_bend = (proper.kinds != NODE).view(np.int8)
    tails, heads = proper.uppers, proper.lowers
    weights = _STRAIGHTNESS[is_bend[tails] + is_bend[heads]]
    weights *= problem.weights[proper.edges][proper.edge_of]
    offsets = np.zeros(len(tails), np.int64)
    if problem.measures.tail_ports or problem.measures.head_ports:
        offsets += np.rint(RESOLUTION * np.subtract(*end_offsets(proper)[0])).astype(np.int64)
    if (groups := group_numbers(proper)).any():
        uppers, lowers = group_links(proper, groups)
        tails, heads = np.concatenate((tails, uppers)), np.concatenate((heads, lowers))
        weights = np.concatenate((weights, np.full(len(uppers), _GROUP * weights.max(initial=1))))
        offsets = np.concatenate((offsets, np.zeros_like(uppers)))
    if flat := proper.level_edges + proper.arched_edges:
        lefts, rights = proper.flat_ends(flat)
        tails, heads = np.concatenate((tails, lefts)), np.concatenate((heads, rights))
        weights = np.concatenate((weights, problem.weights[flat]))
        offsets = np.concatenate((offsets, np.zeros_like(lefts)))
    # Weightless edges still pull a little, so that nothing drifts away.
    weights = np.maximum(weights * (1 if weights.all() else 8), 1)
    pulls = np.zeros(len(spacing.lefts), np.int64)
    pulls[len(pulls) - spacing.cluster_count :] = _CLUSTER_PULL
    return Network(
        np.concatenate((tails, spacing.lefts)),
        np.concatenate((heads, spacing.rights)),
        np.concatenate((offsets, spacing.distances)),
        np.concatenate((weights, pulls)),
        np.concatenate((2 * weights, np.full(len(pulls), HARD))),
    )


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
