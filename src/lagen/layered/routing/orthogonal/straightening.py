"""Sliding the ends of the nets sideways, until each net is upright or has a step worth seeing."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.network_simplex import HARD, Network, minimise
from lagen.layered.model.loops import SHORTEST_STEP
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.routing.orthogonal.ends import Nets

_UNITS = 4096
_PITCH, _PAST_A_LABEL = 14.0, 3.0
_STEP = SHORTEST_STEP + 1
_WORK, _MOST_ROUNDS, _FEWEST_ROUNDS, _MANY_ENDS = 2_000_000, 16, 3, 10_000
# What it costs to move an end, and for a net not to be upright. The ends of an edge differ a
# little, so that one of them takes the whole step.
HOLD_BEND, HOLD_END, HOLD_PORT = 1, 40, 400
_BENT, _FIRST, _LAST, _INNER, _JOG = 10, 120, 130, 250, 2000


class Freedom(NamedTuple):
    """For each end, from where to where it may slide, and how firmly it stays where it is."""

    bounds: Floats
    holds: Ints


def straighten(nets: Nets, proper: ProperGraph, freedom: Freedom, stop: Ints) -> None:
    """Minimise the nets' widths by network simplex, keeping the ends of each gap in order.

    Nets that stay bent then stop pulling, and those with a jog pull harder or else push.
    """
    count, origin = 2 * len(proper.uppers), len(nets.xs)
    variables = nets.hubs.copy()
    is_bend = proper.kinds[nets.slots] != NODE
    leaving = is_bend[:count:2].nonzero()[0] * 2
    variables[leaving] = leaving - 1
    values = np.rint(np.append(nets.xs, 0) * _UNITS).astype(np.int64)
    fixed = _standing_arcs(nets, proper, freedom, variables, values)
    tops, bottoms = variables[:count:2], variables[1:count:2]
    pulls = np.select((is_bend[tops] & is_bend[bottoms], is_bend[tops]), (_INNER, _LAST), _FIRST)
    is_near = abs(values[bottoms] - values[tops]) < _STEP * _UNITS
    pulls[nets.is_hub[:count].reshape(-1, 2).any(axis=1) & ~is_near] = _BENT
    pushes = np.zeros_like(pulls)
    for turn in range(_MOST_ROUNDS if count < _MANY_ENDS else _FEWEST_ROUNDS):
        parted = pushes.nonzero()[0]
        lefts, rights = np.where(pushes > 0, (tops, bottoms), (bottoms, tops))[:, parted]
        arcs = (
            fixed,
            _arcs(tops, bottoms, 0, pulls, 2 * pulls),
            _arcs(lefts, rights, _STEP, 0, 2 * _JOG),
        )
        values = minimise(
            Network(*map(np.concatenate, zip(*arcs, strict=True))), values, stop, _WORK
        )
        steps = values[bottoms] - values[tops]
        is_jog: Bools = (steps != 0) & (abs(steps) < _STEP * _UNITS)
        if turn and not is_jog.any():
            break
        # A jog first tries to close, then to open, and then to open the other way.
        opens = (steps != 0) & (~is_jog | (pulls == _JOG))
        pushes = np.where(is_jog & (pushes != 0), -pushes, np.where(opens, np.sign(steps), pushes))
        pulls = np.where(pushes != 0, _BENT, np.where(is_jog, _JOG, pulls))
    nets.xs[:] = (values[variables] - values[origin]) / _UNITS


def _arcs(
    tails: Ints | int,
    heads: Ints | int,
    points: Floats | float,
    weights: Ints | int,
    penalties: Ints | int,
) -> Network:
    lengths = np.rint(np.multiply(points, _UNITS)).astype(np.int64)
    return Network(*np.broadcast_arrays(tails, heads, lengths, weights, penalties))


def _standing_arcs(
    nets: Nets, proper: ProperGraph, freedom: Freedom, variables: Ints, values: Ints
) -> Network:
    """Return the arcs that keep the ends in order, within their bounds and near their places."""
    origin, xs = len(nets.xs), values[variables] / _UNITS
    order, distances = nets.by_x(np.arange(origin))
    chosen = np.isfinite(distances[1:-1]) & (variables[order[:-1]] != variables[order[1:]])
    lefts, rights = order[:-1][chosen], order[1:][chosen]
    labels = np.where(proper.kinds == NODE, 0, proper.extents)
    widths = labels[1, nets.slots[lefts]] + labels[0, nets.slots[rights]]
    apart = xs[rights] - xs[lefts]
    pitches = np.minimum(
        np.maximum(_PITCH, widths + 2 * _PAST_A_LABEL),
        np.maximum(0.7 * apart, widths + _PAST_A_LABEL * (widths > 0)),
    )
    least, most = np.minimum(freedom.bounds[0], xs), np.maximum(freedom.bounds[1], xs)
    arcs = (
        _arcs(variables[lefts], variables[rights], np.minimum(pitches, apart), 0, HARD),
        _arcs(origin, variables, least, 0, HARD),
        _arcs(variables, origin, -most, 0, HARD),
        _arcs(origin, variables, xs, freedom.holds, 2 * freedom.holds),
    )
    return Network(*map(np.concatenate, zip(*arcs, strict=True)))
