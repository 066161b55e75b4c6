"""Letting a crossing move along its two edges, from one side of a guide line to the other.

Two corners may change places if their edges are in one order on the guide line above and in the
other below: either way, the edges cross once between those.
"""

from lagen.algorithms.compiled import fused, inner
from lagen.layered.routing.spline.control_points import MARK, PITCH, ControlPoints, slide
from lagen.layered.routing.spline.guide_lines import GuideLines, Limits

#: The corners of two crossing edges stay this far apart, so that rounding keeps their order.
_CROSSING_PITCH = 0.05
#: With each guide line further from their crossing, they keep this much further apart.
_PARTING = 2.5


@inner
def narrow_at_crossings(guides: GuideLines, limits: Limits, controls: ControlPoints) -> None:
    """Let edges near each other on the way to their crossing, so that it may be a flat one."""
    neighbours, pitches = controls.neighbours, controls.pitches
    for first in range(len(guides.xs)):
        second = neighbours[1, first]
        if pitches[1, first] < 0 or guides.is_anchor[first] or guides.is_anchor[second]:
            continue
        for away in range(-1, 2, 2):
            if _order(guides, limits, controls, first, second, -away) >= 0:
                continue
            point, other, pitch = first + away, second + away, _PARTING
            while (
                pitch < PITCH
                and neighbours[1, point] == other
                and limits.is_passable[point]
                and limits.is_passable[other]
            ):
                pitches[1, point] = pitches[0, other] = min(pitches[1, point], pitch)
                point, other, pitch = point + away, other + away, pitch + _PARTING


@fused
def pass_neighbour(
    guides: GuideLines, limits: Limits, controls: ControlPoints, point: int, goal: float
) -> None:
    """Let a corner that fell short of its goal go on, if an edge that it crosses stopped it."""
    side = int(goal > guides.xs[point])
    other, pitch = controls.neighbours[side, point], controls.pitches[side, point]
    is_touching = abs(guides.xs[other] - guides.xs[point]) < pitch + 1e-6
    if is_touching and limits.is_passable[point] and limits.is_passable[other]:
        above = _order(guides, limits, controls, point, other, -1)
        if above * _order(guides, limits, controls, point, other, 1) < 0:
            _pass(guides, limits, controls, point, side, goal)


@inner
def _pass(
    guides: GuideLines, limits: Limits, controls: ControlPoints, point: int, side: int, goal: float
) -> None:
    neighbours, pitches, marks = controls.neighbours, controls.pitches, controls.table[:, MARK]
    other, way = neighbours[side, point], 2 * side - 1
    if pitches[side, point] > _CROSSING_PITCH:
        pitches[side, point] = pitches[1 - side, other] = _CROSSING_PITCH
        slide(guides, controls, point, goal)
        return
    # Rounding could cancel two crossings with only one corner between them, so two must remain.
    shrinking = -1 if _order(guides, limits, controls, point, other, -1) == way else 1
    is_last = guides.is_anchor[point + shrinking] or guides.is_anchor[other + shrinking]
    if not is_last and _order(guides, limits, controls, point, other, 2 * shrinking) != way:
        return
    x, beyond = marks[point], marks[other] + way * _CROSSING_PITCH
    behind, ahead = neighbours[1 - side, point], neighbours[side, other]
    has_behind, has_ahead = pitches[1 - side, point] >= 0, pitches[side, other] >= 0
    if has_ahead and way * (marks[ahead] - beyond) < _CROSSING_PITCH:
        return
    # A trial shows whether the boxes and the anchors allow the place beyond the other corner.
    pitches[side, point] = -2 * PITCH
    slide(guides, controls, point, beyond)
    pitches[side, point] = _CROSSING_PITCH
    if marks[point] != beyond:
        slide(guides, controls, point, x)
        return
    neighbours[1 - side, other], neighbours[side, point] = behind, ahead
    pitches[1 - side, other], pitches[side, point] = pitches[1 - side, point], pitches[side, other]
    _link(controls, other, point, side)
    if has_behind:
        _link(controls, behind, other, side)
    if has_ahead:
        _link(controls, point, ahead, side)


@fused
def _order(
    guides: GuideLines, limits: Limits, controls: ControlPoints, point: int, other: int, step: int
) -> int:
    """Return on which side, 1 or -1, the other edge is some corners on, or 0 if on neither."""
    point, other, end = point + step, other + step, int(step > 0)
    if guides.guides[point] != guides.guides[other]:
        return 0
    if guides.is_anchor[point] and limits.slots[end, point // 4] == limits.slots[end, other // 4]:
        return 0
    return 1 if controls.table[other, MARK] > controls.table[point, MARK] else -1


@fused
def _link(controls: ControlPoints, point: int, other: int, side: int) -> None:
    """Make two corners neighbours that come no nearer than they are."""
    pitch = min(PITCH, abs(controls.table[other, MARK] - controls.table[point, MARK]))
    controls.neighbours[side, point], controls.neighbours[1 - side, other] = other, point
    controls.pitches[side, point] = controls.pitches[1 - side, other] = pitch
