"""The quadratic program for straight edges (Sugiyama, Tagawa, Toda, 1981)."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import push_forward
from lagen.errors import InputError
from lagen.layered.context import Context
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.positioning import priority
from lagen.layered.positioning.gansner import auxiliary_graph
from lagen.layered.positioning.spacing import (
    RESOLUTION,
    Spacing,
    separations,
    spaced_out,
    spacing_of,
)

#: How much a segment's squared slant counts beside a bend's squared distance from the line.
CLOSENESS = 0.002
# OSQP factorises the whole program, in a time that grows with the cube of the levels' widths.
_MOST_CUBED_WIDTHS, _MOST_SLOTS = 1e8, 50_000
# Work is counted in steps times slots.
_WORK = {"fast": 3e6, "default": 2e7, "best": 4e8}
_LEAST_STEPS, _MOST_STEPS, _STEPS_A_SLICE = 50, 20_000, 200
_PRECISION = 1e-3


class Objective(NamedTuple):
    """The sum of the squares of ``rows @ x - targets``, with an x in points for each variable."""

    rows: Any
    targets: Floats


def assign_x(proper: ProperGraph, context: Context) -> Floats:
    """Minimise the squared distances of all bends from their edges' straight lines.

    That alone leaves short edges free and the drawing wide, so a weak term pulls neighbours
    together. The option ``width_bound`` is a constraint.
    """
    spacing = spacing_of(proper)
    lows, highs = _ranges(proper, spacing, context.options.width_bound)
    xs = priority.assign_x(proper, context)
    if context.options.width_bound is not None:
        xs = np.clip(xs + (context.options.width_bound - xs.min() - xs.max()) / 2, lows, highs)
    widths = np.diff(proper.level_starts).astype(float)
    is_small = (widths**3).sum() <= _MOST_CUBED_WIDTHS and len(xs) <= _MOST_SLOTS
    steps = int(np.clip(_WORK[context.options.effort] / len(xs), _LEAST_STEPS, _MOST_STEPS))
    goal, stop = objective(proper, spacing), context.control.stop
    if is_small:
        xs = _solve(goal, spacing, lows, highs, xs, steps, stop)[spacing.variables]
    else:
        xs = _descend(goal, proper, spacing.variables, lows, highs, xs, steps, stop)
    # Both solvers are inexact. The bounds keep the spacing themselves, so clipping does too.
    return np.clip(spaced_out(proper, xs), lows, highs)


def objective(proper: ProperGraph, spacing: Spacing) -> Objective:
    """Return a row for each bend, and one for each thing that Gansner's method would shorten."""
    firsts, ends = proper.starts[proper.edge_of], proper.starts[proper.edge_of + 1]
    shares = (np.arange(len(firsts)) + 1 - firsts) / (ends - firsts)
    is_bend = shares < 1
    bends = _rows(
        len(proper.levels),
        np.array((proper.lowers, proper.uppers[firsts], proper.lowers[ends - 1]))[:, is_bend],
        np.array((np.ones(len(shares)), shares - 1, -shares))[:, is_bend],
    )
    network = auxiliary_graph(proper, spacing)
    tails, heads, lengths, weights = (part[network.weights > 0] for part in network[:4])
    scales = np.sqrt(CLOSENESS * weights / (np.median(weights) if len(weights) else 1))
    pulls = _rows(len(proper.levels), np.array((heads, tails)), np.array((scales, -scales)))
    targets = np.r_[np.zeros(is_bend.sum()), scales * lengths / RESOLUTION]
    return Objective(sparse.vstack((bends, pulls), format="csr"), targets)


def _rows(width: int, columns: Ints, factors: Floats) -> Any:
    """Return a matrix whose row r has ``factors[:, r]`` in ``columns[:, r]``."""
    terms, count = columns.shape
    places = np.tile(np.arange(count), terms), columns.ravel()
    return sparse.csr_matrix((factors.ravel(), places), shape=(count, width))


def _ranges(proper: ProperGraph, spacing: Spacing, bound: float | None) -> tuple[Floats, Floats]:
    """Return each slot's x with all slots pushed against the left border, and the right."""
    variables, lefts, rights, distances, _ = spacing
    if bound is None:
        return np.full(len(variables), -np.inf), np.full(len(variables), np.inf)
    reaches = np.ceil(proper.extents * RESOLUTION).astype(np.int64)
    lows = push_forward(reaches[0], lefts, rights, distances)[variables]
    margins = push_forward(reaches[1], rights, lefts, distances)[variables]
    least = (lows + margins).max() / RESOLUTION
    if least > bound:
        raise InputError(
            f"width_bound is {bound:g}, but the layers need {least:g} points; "
            "max_width puts fewer nodes on each"
        )
    return lows / RESOLUTION, (np.floor(bound * RESOLUTION) - margins) / RESOLUTION


def _solve(
    goal: Objective,
    spacing: Spacing,
    lows: Floats,
    highs: Floats,
    xs: Floats,
    steps: int,
    stop: Ints,
) -> Floats:
    """Run OSQP (Stellato, Banjac, Goulart, Bemporad, Boyd, 2020) in slices."""
    import osqp

    if stop[0]:
        return xs
    ones = np.ones(len(spacing.lefts))
    gaps = _rows(len(xs), np.array((spacing.rights, spacing.lefts)), np.array((ones, -ones)))
    solver = osqp.OSQP()
    solver.setup(
        sparse.triu(goal.rows.T @ goal.rows, format="csc"),
        -(goal.rows.T @ goal.targets),
        sparse.vstack((gaps, sparse.identity(len(xs))), format="csc"),
        np.r_[spacing.distances / RESOLUTION, lows],
        np.r_[ones * np.inf, highs],
        verbose=False,
        max_iter=_STEPS_A_SLICE,
        eps_abs=_PRECISION,
        eps_rel=0,
        # By default the interval depends on the clock, and the result with it.
        adaptive_rho_interval=_STEPS_A_SLICE // 4,
    )
    solver.warm_start(x=xs)
    for _ in range(0, steps, _STEPS_A_SLICE):
        result = solver.solve(raise_error=False)
        if result.info.status in ("solved", "solved inaccurate", "maximum iterations reached"):
            xs = result.x.copy()
        if result.info.status == "solved" or stop[0]:
            break
    return xs


def _descend(
    goal: Objective,
    proper: ProperGraph,
    variables: Ints,
    lows: Floats,
    highs: Floats,
    xs: Floats,
    steps: int,
    stop: Ints,
) -> Floats:
    """Take accelerated projected gradient steps (Beck and Teboulle, 2009), each in linear time.

    Spacing a level out with the least movement is an isotonic regression.
    """
    from scipy.optimize import isotonic_regression

    sizes = abs(goal.rows)
    stiffness = sizes.T @ (sizes @ np.ones(len(xs))) + CLOSENESS
    packed = np.r_[0, separations(proper).cumsum()]
    ahead = xs
    for step in range(steps):
        if stop[0]:
            break
        slope = goal.rows.T @ (goal.rows @ ahead - goal.targets)
        slack = (ahead - slope / stiffness)[variables] - packed
        # Lifting each level above the one before keeps the levels from mixing.
        lifts = proper.levels * (np.ptp(slack) + 1)
        spaced = isotonic_regression(slack + lifts, weights=stiffness).x - lifts + packed
        xs, before = np.clip(spaced, lows, highs), xs
        ahead = xs + step / (step + 3) * (xs - before)
    return xs
