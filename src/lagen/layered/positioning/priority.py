"""The priority method of Sugiyama, Tagawa and Toda (1981)."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import group_by, push_forward
from lagen.layered.context import Context
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.positioning.spacing import RESOLUTION, separations, spaced_out, spacing_of

_ROUNDS = 3
_NONE = -1


class _Sweep(NamedTuple):
    """What each slot is drawn to in one direction, and who may hold it back."""

    #: The slots level by level, and within a level by falling priority.
    turns: Ints
    starts: Ints
    neighbours: Ints
    weights: Ints
    #: The nearest slot of higher priority to the left (row 0) and to the right (row 1).
    superiors: Ints


def assign_x(proper: ProperGraph, context: Context) -> Floats:
    """Sweep down and up, moving each slot as near to its neighbours' mean as its priority allows.

    A slot pushes those of lower priority aside. Bends rank highest, so long edges come out
    straight, and nodes rank by their degree. Takes O(E + V log V).
    """
    packed = np.r_[0, separations(proper).cumsum()]
    xs = spaced_out(proper, np.zeros(len(packed)))
    down = _plan(proper, proper.lowers, proper.uppers, 1)
    up = _plan(proper, proper.uppers, proper.lowers, -1)
    for sweep in (down, up) * _ROUNDS + (down,):
        _run(sweep, packed, xs)
    xs = spaced_out(proper, xs)
    return _with_tight_walls(proper, xs) if proper.problem.clusters else xs


def _plan(proper: ProperGraph, movers: Ints, anchors: Ints, way: int) -> _Sweep:
    count, is_bend = len(proper.levels), proper.kinds != NODE
    starts, segments = group_by(movers, count)
    weights = np.maximum(proper.problem.weights[proper.edges][proper.edge_of], 1)
    straightness = np.bincount(movers, is_bend[movers] * (1 + is_bend[anchors]), count)
    degrees = np.bincount(movers, weights, count)
    # Of equals the middle one goes first, so that a crowd spreads to both sides.
    middles = (proper.level_starts[:-1] + proper.level_starts[1:] - 1)[proper.levels] / 2
    turns = np.lexsort(
        (abs(np.arange(count) - middles), -degrees, -straightness, way * proper.levels)
    )
    superiors = np.arange(count) + np.array([[-1], [1]])
    superiors[0, superiors[0] < proper.level_starts[proper.levels]] = _NONE
    superiors[1, superiors[1] >= proper.level_starts[proper.levels + 1]] = _NONE
    _unlink_in_order(superiors, turns[::-1].copy())
    return _Sweep(turns, starts, anchors[segments], weights[segments], superiors)


@kernel
def _unlink_in_order(links: Ints, slots: Ints) -> None:
    """Empty doubly linked lists. Each slot keeps the neighbours that it had when it left."""
    for slot in slots:
        for side in range(2):
            if links[side, slot] != _NONE:
                links[1 - side, links[side, slot]] = links[1 - side, slot]


@kernel
def _run(sweep: _Sweep, packed: Floats, xs: Floats) -> None:
    """Two slots need their distance in ``packed``, which leaves room for all between them."""
    for slot in sweep.turns:
        x = _wish(sweep, xs, slot)
        left, right = sweep.superiors[0, slot], sweep.superiors[1, slot]
        if left != _NONE:
            x = max(x, xs[left] + packed[slot] - packed[left])
        if right != _NONE:
            x = min(x, xs[right] + packed[slot] - packed[right])
        xs[slot] = x


@inner
def _wish(sweep: _Sweep, xs: Floats, slot: int) -> float:
    total = weight = 0.0
    for entry in range(sweep.starts[slot], sweep.starts[slot + 1]):
        total += sweep.weights[entry] * xs[sweep.neighbours[entry]]
        weight += sweep.weights[entry]
    return total / weight if weight else float(xs[slot])


def _with_tight_walls(proper: ProperGraph, xs: Floats) -> Floats:
    """Move the left walls and then the right ones in, as far as they go."""
    variables, lefts, rights, distances, _ = spacing_of(proper)
    units = np.rint(xs * RESOLUTION).astype(np.int64)
    units = -push_forward(
        np.where(proper.walls > 0, -units.max(), -units), rights, lefts, distances
    )
    units = push_forward(np.where(proper.walls < 0, units.min(), units), lefts, rights, distances)
    tight: Floats = units[variables] / RESOLUTION
    return tight
