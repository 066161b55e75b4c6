"""From the corners on the guide lines to points and curves, each corner rounded by a parabola.

All corners on a guide line are rounded over the same heights and sampled at the same heights. Both
steps are variation diminishing, so two edges cross no more often than their polylines did.
"""

import math

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import fused, inner, kernel
from lagen.layered.routing.routes import TOLERANCE
from lagen.layered.routing.spline.guide_lines import GuideLines
from lagen.model.drawing import Paths

_STRAIGHT = 1e-6


def trace(guides: GuideLines, starts: Ints, tips: Floats, rounded: bool) -> tuple[Paths, Paths]:
    """Move the anchors to the tips, and return each edge as points and as Bézier curves."""
    samples, corners, most_samples = _survey_corners(guides, starts, tips, rounded)
    edges = len(starts) - 1
    points = np.empty((2 * edges + corners + most_samples, 2))
    controls = np.empty((4 * edges + 6 * corners, 2))
    firsts, first_controls = _trace(guides, starts, samples, points, controls)
    return Paths(points[: firsts[-1]], firsts), Paths(
        controls[: first_controls[-1]], first_controls
    )


@fused
def _slope(guides: GuideLines, point: int) -> float:
    """Return dx over dy from a point to the next."""
    drop = max(guides.ys[point + 1] - guides.ys[point], _STRAIGHT)
    return float((guides.xs[point + 1] - guides.xs[point]) / drop)


@kernel
def _survey_corners(
    guides: GuideLines, starts: Ints, tips: Floats, rounded: bool
) -> tuple[Ints, int, int]:
    """Return the samples that each guide line needs, how many corners turn, and their samples."""
    samples, turning = np.zeros(len(guides.radii), np.int64), np.zeros(len(guides.radii), np.int64)
    for edge in range(len(starts) - 1):
        first, last = 4 * starts[edge], 4 * starts[edge + 1] - 1
        guides.xs[first], guides.ys[first] = tips[0, edge, 0], tips[0, edge, 1]
        guides.xs[last], guides.ys[last] = tips[1, edge, 0], tips[1, edge, 1]
        after = _slope(guides, first)
        for point in range(first + 1, last):
            before, after, guide = after, _slope(guides, point), guides.guides[point]
            if abs(after - before) > _STRAIGHT:
                turning[guide] += 1
                bend = abs(after - before) * guides.radii[guide] if rounded else 0.0
                samples[guide] = max(samples[guide], math.ceil(math.sqrt(bend / (4 * TOLERANCE))))
    corners = total = 0
    for guide in range(len(samples)):
        corners, total = corners + turning[guide], total + turning[guide] * samples[guide]
    return samples, corners, total


@kernel
def _trace(
    guides: GuideLines, starts: Ints, samples: Ints, flat: Floats, controls: Floats
) -> tuple[Ints, Ints]:
    """Return where each edge's points and controls start. Without samples a corner stays sharp."""
    firsts, first_controls = np.zeros(len(starts), np.int64), np.zeros(len(starts), np.int64)
    count = control = 0
    for edge in range(len(starts) - 1):
        first, last = 4 * starts[edge], 4 * starts[edge + 1] - 1
        count = _put(flat, count, guides.xs[first], guides.ys[first])
        control = _put(controls, control, guides.xs[first], guides.ys[first])
        after = _slope(guides, first)
        for point in range(first + 1, last + 1):
            before, steps = after, 0
            if point < last:
                after, steps = _slope(guides, point), samples[guides.guides[point]]
                if not abs(after - before) > _STRAIGHT:
                    continue
            x, y = guides.xs[point], guides.ys[point]
            radius = guides.radii[guides.guides[point]] if steps else 0.0
            if y - radius > flat[count - 1, 1] + _STRAIGHT:
                count = _put(flat, count, x - radius * before, y - radius)
                control = _line_to(controls, control, x - radius * before, y - radius)
            if steps:
                for step in range(1, steps + 1):
                    t = step / steps
                    sideways = after * t * t - before * (1 - t) * (1 - t)
                    count = _put(flat, count, x + radius * sideways, y + radius * (2 * t - 1))
                control = _put(controls, control, x - radius * before / 3, y - radius / 3)
                control = _put(controls, control, x + radius * after / 3, y + radius / 3)
                control = _put(controls, control, x + radius * after, y + radius)
        firsts[edge + 1], first_controls[edge + 1] = count, control
    return firsts, first_controls


@inner
def _put(points: Floats, count: int, x: float, y: float) -> int:
    points[count, 0], points[count, 1] = x, y
    return count + 1


@inner
def _line_to(controls: Floats, count: int, x: float, y: float) -> int:
    from_x, from_y = controls[count - 1, 0], controls[count - 1, 1]
    count = _put(controls, count, (2 * from_x + x) / 3, (2 * from_y + y) / 3)
    count = _put(controls, count, (from_x + 2 * x) / 3, (from_y + 2 * y) / 3)
    return _put(controls, count, x, y)
