"""Coordinates in which a trunk takes the room of one edge, and no room is left unused."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import push_forward
from lagen.algorithms.network_simplex import HARD, Network, minimise
from lagen.layered.bundling.trunks import Trunks
from lagen.layered.context import Context
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.positioning.spacing import RESOLUTION, Spacing, spacing_of

#: A segment's weight by how many of its ends are dummies: trunks get straight first.
_STRAIGHTNESS = np.array([1, 3, 8])
_CLUSTER_PULL = 2
_WORK = {"fast": 10_000_000, "default": 60_000_000, "best": 1_000_000_000}
# A component may be this much wider than its fullest level, so that lines can be straight.
_TIGHT, _LOOSE = 1.06, 2.0


def assign_x(proper: ProperGraph, trunks: Trunks, width: float, context: Context) -> Floats:
    """Make the edges as short as they can be, within the width or little more than the least.

    This is Gansner's network simplex, on merged dummies and with two borders for each component.
    """
    spacing = _merged(spacing_of(proper), trunks.leaders)
    variables, count = spacing.variables, int(spacing.variables.max()) + 1
    components = np.zeros(count, np.int64)
    components[variables] = proper.level_components()[proper.levels]
    reaches = np.zeros((2, count), np.int64)
    for side in range(2):
        np.maximum.at(reaches[side], variables, np.ceil(RESOLUTION * proper.extents[side]))
    from_left = push_forward(reaches[0], spacing.lefts, spacing.rights, spacing.distances)
    from_right = push_forward(reaches[1], spacing.rights, spacing.lefts, spacing.distances)
    widths = np.zeros(len(proper.bases) - 1, np.int64)
    np.maximum.at(widths, components, from_left + from_right)
    room = np.clip(RESOLUTION * width, _TIGHT * widths, _LOOSE * widths).astype(np.int64)

    borders = count + 2 * np.arange(len(room))
    firsts = np.setdiff1d(np.arange(count), spacing.rights)
    lasts = np.setdiff1d(np.arange(count), spacing.lefts)
    pulls = np.zeros(len(spacing.lefts), np.int64)
    pulls[len(pulls) - spacing.cluster_count :] = _CLUSTER_PULL
    parts = (
        _segments(proper, variables),
        _hard(spacing.lefts, spacing.rights, spacing.distances)._replace(weights=pulls),
        _hard(borders[components[firsts]], firsts, reaches[0, firsts]),
        _hard(lasts, borders[components[lasts]] + 1, reaches[1, lasts]),
        _hard(borders + 1, borders, -room),
    )
    network = Network(*map(np.concatenate, zip(*parts, strict=True)))
    centred = (from_left + room[components] - from_right) // 2
    start = np.r_[centred, np.column_stack((0 * room, room)).ravel()]
    work = _WORK[context.options.effort]
    # Among crowded trunks, centring what can slide would turn one step of a line into many.
    centre = width == np.inf or bool((trunks.leaders == np.arange(len(variables))).all())
    values = minimise(network, start, context.control.stop, work, centre)
    xs: Floats = values[variables] / RESOLUTION
    return xs


def _merged(spacing: Spacing, leaders: Ints) -> Spacing:
    """Give merged slots one variable, and number the variables without gaps."""
    numbers = np.zeros(len(leaders), np.int64)
    numbers[spacing.variables] = np.unique(leaders[spacing.variables], return_inverse=True)[1]
    lefts, rights = numbers[spacing.lefts], numbers[spacing.rights]
    apart = lefts != rights
    return spacing._replace(
        variables=numbers[spacing.variables],
        lefts=lefts[apart],
        rights=rights[apart],
        distances=spacing.distances[apart],
    )


def _segments(proper: ProperGraph, variables: Ints) -> Network:
    """Return a soft arc for each distinct segment, and for each flat edge."""
    problem, flat = proper.problem, proper.level_edges + proper.arched_edges
    tails = np.r_[proper.uppers, proper.node_slots[problem.sources[flat]]]
    heads = np.r_[proper.lowers, proper.node_slots[problem.targets[flat]]]
    is_bend = (proper.kinds != NODE).astype(np.int64)
    edges = np.r_[proper.edges[proper.edge_of], np.array(flat, np.int64)]
    weights = _STRAIGHTNESS[is_bend[tails] + is_bend[heads]] * np.maximum(problem.weights[edges], 1)
    pairs = variables[tails] * len(variables) + variables[heads]
    firsts = np.unique(pairs, return_index=True)[1]
    tails, heads, weights = variables[tails[firsts]], variables[heads[firsts]], weights[firsts]
    return Network(tails, heads, np.zeros_like(tails), weights, 2 * weights)


def _hard(tails: Ints, heads: Ints, lengths: Ints) -> Network:
    return Network(tails, heads, lengths, np.zeros_like(tails), np.full(len(tails), HARD))
