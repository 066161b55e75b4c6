"""Sliding the corners along their guide lines until each edge lies like a taut spring."""

import math

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.routing.spline.control_points import (
    COLUMNS,
    ControlPoints,
    prepare,
    slide,
    start_upright,
)
from lagen.layered.routing.spline.crossing_moves import narrow_at_crossings, pass_neighbour
from lagen.layered.routing.spline.energy import bow_runs, corner_step, measure
from lagen.layered.routing.spline.guide_lines import GuideLines, Limits
from lagen.layered.routing.spline.shortcuts import take_shortcuts

# Bowing all stretches, and the rounds before it, cost as much as this many rounds.
_ROUNDS_BEFORE_BOWS, _BOWING_COST, _MOST_BOWINGS = 2, 6, 12
# Overshooting spreads a bend quickly but leaves ripples, so it wanes from round to round.
_FIRST_OVERSHOOT, _WANING = 1.7, 0.5
_SETTLED, _PATIENCE = 0.004, 4


@kernel
def fair(guides: GuideLines, limits: Limits, rounds: int, dummies_move: bool) -> None:
    """Aim all corners at straight lines, pull the edges taut, and then relax their bends."""
    count = len(guides.xs)
    controls = ControlPoints(
        np.empty((2, count), np.int32),
        np.empty((2, count), np.float64),
        np.empty((count, COLUMNS), np.float64),
        np.empty(count, np.bool_),
    )
    scratch = np.empty(count, np.int64)
    prepare(guides, limits, controls, dummies_move)
    for end in range(2):
        start_upright(guides, limits, controls, end)
    _aim(guides, limits, controls, scratch)
    if dummies_move:
        take_shortcuts(guides, limits, controls, scratch)
    for first in range(0, count, 4):
        if dummies_move or guides.is_anchor[first] or guides.is_anchor[first + 3]:
            for point in range(first, min(first + 4, count - 1)):
                measure(guides, controls, point)
    bowings = min(rounds // (_BOWING_COST + _ROUNDS_BEFORE_BOWS), _MOST_BOWINGS)
    for _ in range(bowings):
        _relax(guides, limits, controls, scratch, _ROUNDS_BEFORE_BOWS, dummies_move)
        narrow_at_crossings(guides, limits, controls)
        bow_runs(guides, controls)
    _relax(guides, limits, controls, scratch, rounds - bowings * _BOWING_COST, dummies_move)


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
        moving[count] = point
        count += not controls.is_held[point]
    for turn in range(rounds):
        kept, run_start, unrest, pull = 0, 0, 0.0, 0.0
        overshoot = _FIRST_OVERSHOOT - _WANING * turn / max(rounds - 1, 1)
        for index in range(count):
            point = moving[index]
            x, step = xs[point], corner_step(guides, controls, point)
            if abs(step) > 1e-9:
                goal = x + overshoot * step
                slide(guides, controls, point, goal)
                if crossings_move and xs[point] != goal:
                    pass_neighbour(guides, limits, controls, point, goal)
            if xs[point] != x:
                measure(guides, controls, point - 1)
                measure(guides, controls, point)
            unrest, pull = max(unrest, abs(xs[point] - x)), max(pull, abs(step))
            moving[kept] = point
            kept += 1
            if index + 1 == count or moving[index + 1] != point + 1:
                if pull <= 1e-9:
                    # Nothing will bend a straight run again.
                    for straight in moving[run_start:kept]:
                        controls.is_held[straight] = True
                # A run of corners at rest drops out, unless it may be waiting for a neighbour.
                resting = pull <= 1e-9 or (unrest < _SETTLED and turn >= _PATIENCE)
                kept = run_start if resting else kept
                run_start, unrest, pull = kept, 0.0, 0.0
        count = kept
