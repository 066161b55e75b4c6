"""Sliding the corners along their guide lines until each edge lies like a taut spring."""

import math

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import fused, inner, kernel
from lagen.layered.routing.spline.control_points import (
    LENGTH,
    ControlPoints,
    make_control_points,
    slide,
    start_upright,
)
from lagen.layered.routing.spline.crossing_moves import pass_neighbour
from lagen.layered.routing.spline.guide_lines import GuideLines, Limits
from lagen.layered.routing.spline.shortcuts import take_shortcuts

#: An edge's pull against its stiffness: bends spread over about this many points.
_BEND_LENGTH = 100.0
_OVERSHOOT = 1.7
_SETTLED, _PATIENCE = 0.004, 4


def fair(guides: GuideLines, limits: Limits, rounds: int, dummies_move: bool) -> None:
    """Aim all corners at straight lines, pull the edges taut, and then relax their bends."""
    controls = make_control_points(guides, limits, dummies_move)
    _fair(guides, limits, controls, np.empty(len(guides.xs), np.int64), rounds, dummies_move)


@kernel
def _fair(
    guides: GuideLines,
    limits: Limits,
    controls: ControlPoints,
    scratch: Ints,
    rounds: int,
    dummies_move: bool,
) -> None:
    for end in range(2):
        start_upright(guides, limits, controls, end)
    _aim(guides, limits, controls, scratch)
    if dummies_move:
        take_shortcuts(guides, limits, controls, scratch)
    _relax(guides, limits, controls, scratch, rounds, dummies_move)


@inner
def _aim(guides: GuideLines, limits: Limits, controls: ControlPoints, moving: Ints) -> None:
    """Aim the corners next to nodes at the segment's other end, or as their ports say."""
    xs, ys, count = guides.xs, guides.ys, 0
    for end in range(2):
        for segment in limits.orders[end]:
            moving[count] = 4 * segment + 1 + end
            count += guides.is_anchor[4 * segment + 3 * end]
    # Both directions, since a corner can only follow once its neighbour has made way.
    for step in range(2 * count):
        point = moving[step if step < count else 2 * count - 1 - step]
        first, last = point // 4 * 4, point // 4 * 4 + 3
        x = xs[first] + (xs[last] - xs[first]) * (ys[point] - ys[first]) / (ys[last] - ys[first])
        x += limits.biases[point // 4]
        lead = limits.leads[point // 2 % 2, point // 4]
        if not math.isnan(lead):
            x = xs[point ^ 1] + lead * abs(ys[point] - ys[point ^ 1])
        slide(guides, controls, point, x)


@inner
def _relax(
    guides: GuideLines,
    limits: Limits,
    controls: ControlPoints,
    moving: Ints,
    rounds: int,
    crossings_move: bool,
) -> None:
    xs, count = guides.xs, 0
    for point in range(len(xs)):
        _measure(guides, controls, point)
        moving[count] = point
        count += not controls.is_held[point]
    for turn in range(rounds):
        kept, run_start, unrest, pull = 0, 0, 0.0, 0.0
        for index in range(count):
            point = moving[index]
            x, step = xs[point], _pull(guides, controls, point)
            if abs(step) > 1e-9:
                goal = x + _OVERSHOOT * step
                slide(guides, controls, point, goal)
                if crossings_move and xs[point] != goal:
                    pass_neighbour(guides, limits, controls, point, goal)
                _measure(guides, controls, point - 1)
                _measure(guides, controls, point)
            unrest, pull = max(unrest, abs(xs[point] - x)), max(pull, abs(step))
            moving[kept] = point
            kept += 1
            if index + 1 == count or moving[index + 1] != point + 1:
                # A run of corners at rest drops out, unless it may be waiting for a neighbour.
                resting = pull <= 1e-9 or (unrest < _SETTLED and turn >= _PATIENCE)
                kept = run_start if resting else kept
                run_start, unrest, pull = kept, 0.0, 0.0
        count = kept


@fused
def _measure(guides: GuideLines, controls: ControlPoints, point: int) -> None:
    following = min(point + 1, len(guides.xs) - 1)
    dx, dy = guides.xs[following] - guides.xs[point], guides.ys[following] - guides.ys[point]
    controls.table[LENGTH, point] = math.sqrt(dx * dx + dy * dy)


@fused
def _turn(guides: GuideLines, controls: ControlPoints, point: int) -> float:
    """Return the sine of the angle by which the edge turns to the right at a corner."""
    xs, ys, lengths = guides.xs, guides.ys, controls.table[LENGTH]
    cross = (xs[point + 1] - xs[point]) * (ys[point] - ys[point - 1])
    cross -= (xs[point] - xs[point - 1]) * (ys[point + 1] - ys[point])
    return float(cross / (lengths[point - 1] * lengths[point]))


@fused
def _pull(guides: GuideLines, controls: ControlPoints, point: int) -> float:
    """Return a Gauss-Newton step for one corner on the edge's energy of bending and of length."""
    xs, ys, lengths = guides.xs, guides.ys, controls.table[LENGTH]
    above, below = 1 / lengths[point - 1], 1 / lengths[point]
    # How fast the lines above and below turn as the corner moves right.
    upper = (ys[point] - ys[point - 1]) * above * above
    lower = (ys[point + 1] - ys[point]) * below * below
    slope = (xs[point] - xs[point - 1]) * above - (xs[point + 1] - xs[point]) * below
    slope /= _BEND_LENGTH**2
    curvature = (upper + lower) * 0.5 * (upper / above + lower / below) / _BEND_LENGTH**2
    for corner in range(point - 1, point + 2):
        if not guides.is_anchor[corner]:
            rate = upper if corner < point else lower if corner > point else -upper - lower
            stiffness = rate / min(lengths[corner - 1], lengths[corner])
            slope += stiffness * _turn(guides, controls, corner)
            curvature += stiffness * rate
    reach = 0.25 / max(above, below)
    return float(min(max(-slope / curvature, -reach), reach))
