"""Smooth edges: the polylines of the guide lines, with every corner rounded by a parabola.

All corners on a guide line are rounded over the same heights and sampled at the same heights. Both
steps are variation diminishing, so two edges cross no more often than their polylines did.
"""

import math
from dataclasses import replace

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.context import Context
from lagen.layered.model.proper_graph import DUMMY, LABEL, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.anchors import TOP, Anchors, find_anchors, tips
from lagen.layered.routing.routes import TOLERANCE, Routes, finish_routes
from lagen.layered.routing.spline.arrowheads import spread_headings
from lagen.layered.routing.spline.fairing import fair
from lagen.layered.routing.spline.guide_lines import (
    GuideLines,
    end_points,
    find_limits,
    lay_guide_lines,
)
from lagen.layered.routing.spline.label_slots import follow_edges
from lagen.layered.routing.spline.spans import free_spans
from lagen.layered.routing.titles import PlacedTitle, level_bands, place_titles
from lagen.model.drawing import Paths

_STRAIGHT = 1e-6
_INWARD = np.array([[1], [-1]])
# Beyond this many segments long edges stay upright, which takes far fewer points.
_MOST_SEGMENTS_FAIRED = 5_000
# A small drawing gets more rounds, up to this many moves of a corner, and so smoother arcs.
_FAIRING_ROUNDS = {"fast": 2, "default": 20, "best": 200}
_FAIRING_MOVES = {"fast": 0, "default": 28_000, "best": 5_000_000}


def route(
    proper: ProperGraph, positioned: Positioned, context: Context, rounded: bool = True
) -> Routes:
    """Draw edges that avoid all nodes, add no crossing, and are straight where they can be."""
    anchors = find_anchors(proper, positioned)
    rounds = _rounds(proper, context.options.effort) if rounded else 0
    titles = place_titles(proper, positioned)
    if (
        proper.step == 2
        and proper.columns is None
        and 0 < len(proper.uppers) <= _MOST_SEGMENTS_FAIRED
    ):
        # The labels go to where the edges would run: first without any, then round the others'.
        for obstacles in (_without_labels(proper), proper):
            trial = _faired(obstacles, positioned, anchors, titles, rounds // 2, labels_follow=True)
            positioned = positioned._replace(xs=follow_edges(proper, positioned, trial))
    guides = _faired(proper, positioned, anchors, titles, rounds, labels_follow=False)

    ends = end_points(proper)
    onward, towards = ends + _INWARD, np.empty((*ends.shape, 2))
    towards[:, :, 0], towards[:, :, 1] = guides.xs[onward], guides.ys[onward]
    if 0 < len(proper.uppers) <= _MOST_SEGMENTS_FAIRED and context.options.effort != "fast":
        towards = anchors.points + spread_headings(proper, anchors, towards - anchors.points)
    clipped = tips(proper, anchors, towards)
    guides.xs[ends], guides.ys[ends] = clipped[:, :, 0], clipped[:, :, 1]

    slopes, turns = np.zeros((2, len(guides.xs)))
    samples = np.zeros(len(guides.radii), np.int64)
    corners, most_samples = _survey_corners(guides, slopes, turns, samples, rounded)
    room = 2 * len(proper.edges) + corners + most_samples
    points = Paths(np.empty((room, 2)), np.zeros(len(proper.starts), np.int64))
    curves = Paths(np.empty((4 * len(proper.edges) + 6 * corners, 2)), points.starts.copy())
    _trace(guides, ends[TOP], slopes, turns, samples, points, curves)
    points, curves = (Paths(p.points[: p.starts[-1]], p.starts) for p in (points, curves))
    return finish_routes(proper, positioned, anchors, points, curves if rounded else None, True)


def _rounds(proper: ProperGraph, effort: str) -> int:
    segments = len(proper.uppers)
    if segments > _MOST_SEGMENTS_FAIRED:
        return 1
    # Labels double an edge's corners, and a bend spreads along it only from corner to corner.
    moves = _FAIRING_MOVES[effort] * proper.step**2
    return max(_FAIRING_ROUNDS[effort], moves // (4 * segments + 100))


def _faired(
    proper: ProperGraph,
    positioned: Positioned,
    anchors: Anchors,
    titles: list[PlacedTitle],
    rounds: int,
    labels_follow: bool,
) -> GuideLines:
    is_large = len(proper.uppers) > _MOST_SEGMENTS_FAIRED
    bands = level_bands(proper, positioned, titles)
    guides = lay_guide_lines(proper, positioned, anchors, bands, tight=is_large)
    ends = np.array((guides.xs[::4], guides.xs[3::4]))
    spans = free_spans(proper, positioned, bands, titles, ends, labels_follow)
    limits = find_limits(proper, positioned, anchors, guides, spans)
    fair(guides, limits, rounds, dummies_move=not is_large)
    return guides


def _without_labels(proper: ProperGraph) -> ProperGraph:
    return replace(proper, kinds=np.where(proper.kinds == LABEL, DUMMY, proper.kinds))


@kernel
def _survey_corners(
    guides: GuideLines, slopes: Floats, turns: Floats, samples: Ints, rounded: bool
) -> tuple[int, int]:
    """Find dx/dy after each point, its change there, and the samples that each guide line needs.

    Return how many corners turn at all, and how many samples they have together.
    """
    corners = total = 0
    for point in range(len(guides.xs) - 1):
        drop = max(guides.ys[point + 1] - guides.ys[point], _STRAIGHT)
        slopes[point] = (guides.xs[point + 1] - guides.xs[point]) / drop
        if not guides.is_anchor[point]:
            turns[point] = abs(slopes[point] - slopes[point - 1])
        if rounded and turns[point] > _STRAIGHT:
            guide = guides.guides[point]
            needed = math.ceil(math.sqrt(turns[point] * guides.radii[guide] / (4 * TOLERANCE)))
            samples[guide] = max(samples[guide], needed)
    for point in range(len(guides.xs)):
        if turns[point] > _STRAIGHT:
            corners += 1
            total += samples[guides.guides[point]]
    return corners, total


@kernel
def _trace(
    guides: GuideLines,
    firsts: Ints,
    slopes: Floats,
    turns: Floats,
    samples: Ints,
    points: Paths,
    curves: Paths,
) -> None:
    """Write each edge as points and as Bézier curves. Without samples a corner stays sharp."""
    flat, controls = points.points, curves.points
    count = control = 0
    for edge in range(len(firsts)):
        point = firsts[edge]
        count = _put(flat, count, guides.xs[point], guides.ys[point])
        control = _put(controls, control, guides.xs[point], guides.ys[point])
        while point == firsts[edge] or not guides.is_anchor[point]:
            point += 1
            if turns[point] <= _STRAIGHT and not guides.is_anchor[point]:
                continue
            x, y, before = guides.xs[point], guides.ys[point], slopes[point - 1]
            steps = 0 if guides.is_anchor[point] else samples[guides.guides[point]]
            radius = guides.radii[guides.guides[point]] if steps else 0.0
            if y - radius > flat[count - 1, 1] + _STRAIGHT:
                count = _put(flat, count, x - radius * before, y - radius)
                control = _line_to(controls, control, x - radius * before, y - radius)
            if steps:
                after = slopes[point]
                for step in range(1, steps + 1):
                    t = step / steps
                    sideways = after * t * t - before * (1 - t) * (1 - t)
                    count = _put(flat, count, x + radius * sideways, y + radius * (2 * t - 1))
                control = _put(controls, control, x - radius * before / 3, y - radius / 3)
                control = _put(controls, control, x + radius * after / 3, y + radius / 3)
                control = _put(controls, control, x + radius * after, y + radius)
        points.starts[edge + 1], curves.starts[edge + 1] = count, control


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
