"""An edge's energy of bending and of length, and the steps of its corners that lower it."""

import math

from lagen.algorithms.compiled import fused, inner
from lagen.layered.routing.spline.control_points import LENGTH, ControlPoints, room_to_slide, slide
from lagen.layered.routing.spline.guide_lines import GuideLines
from lagen.layered.routing.spline.spans import FAR

#: An edge's pull against its stiffness: bends spread over about this many points.
_BEND_LENGTH = 70.0
#: The numbers of corners that bow together.
_WIDEST_BOW, _NARROWEST_BOW = 32, 8
_LEAST_BOW = 1e-3


@fused
def measure(guides: GuideLines, controls: ControlPoints, point: int) -> None:
    """Note the length of the line from a point to the next."""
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
def corner_step(guides: GuideLines, controls: ControlPoints, point: int) -> float:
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


@inner
def bow_runs(guides: GuideLines, controls: ControlPoints) -> None:
    """Move whole stretches of free corners, since one by one they are slow to lose a wave."""
    first = 0
    while first < len(guides.xs) - 1:
        last, width = first + 1, _WIDEST_BOW
        while not controls.is_held[last]:
            last += 1
        while width >= _NARROWEST_BOW:
            stride = width // 4
            if last - first >= 3 * stride:
                for middle in range(first + stride, last - stride + 1, stride):
                    start, end = max(first, middle - 2 * stride), min(last, middle + 2 * stride)
                    _bow(guides, controls, (start, end, start == first, end == last))
            width //= 2
        first = last


@fused
def _bump(guides: GuideLines, stretch: tuple[int, int, bool, bool], point: int) -> float:
    """Return a point's share in a bow, which sets in smoothly except at a held corner."""
    start, end, is_first, is_last = stretch
    if point <= start or point >= end:
        return 0.0
    t = (guides.ys[point] - guides.ys[start]) / (guides.ys[end] - guides.ys[start])
    return float((t if is_first else t * t) * (1 - t if is_last else (1 - t) * (1 - t)))


@inner
def _bow(guides: GuideLines, controls: ControlPoints, stretch: tuple[int, int, bool, bool]) -> None:
    """Take a Gauss-Newton step for a stretch's bump, as far as all of its corners have room."""
    xs, ys, lengths = guides.xs, guides.ys, controls.table[LENGTH]
    start, end = stretch[:2]
    slope = curvature = upper = share = 0.0
    low, high = -FAR, FAR
    for point in range(start, end + 1):
        following, lower = _bump(guides, stretch, point + 1), 0.0
        if point < end:
            shear = (following - share) / lengths[point]
            lower = shear * (ys[point + 1] - ys[point]) / lengths[point]
            slope += shear * (xs[point + 1] - xs[point]) / _BEND_LENGTH**2
            curvature += lower * lower * lengths[point] / _BEND_LENGTH**2
        if not guides.is_anchor[point]:
            stiffness = (lower - upper) / min(lengths[point - 1], lengths[point])
            slope += stiffness * _turn(guides, controls, point)
            curvature += stiffness * (lower - upper)
        if share > 0:
            least, most = room_to_slide(guides, controls, point)
            low, high = max(low, (least - xs[point]) / share), min(high, (most - xs[point]) / share)
        upper, share = lower, following
    step = min(max(-slope / curvature, min(low, 0.0)), max(high, 0.0))
    if abs(step) > _LEAST_BOW:
        for point in range(start + 1, end):
            slide(guides, controls, point, xs[point] + step * _bump(guides, stretch, point))
            measure(guides, controls, point - 1)
        measure(guides, controls, end - 1)
