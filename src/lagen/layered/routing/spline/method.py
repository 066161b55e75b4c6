"""Smooth edges: the polylines of the guide lines, faired, and with their corners rounded."""

from dataclasses import replace

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.layered.context import Context
from lagen.layered.model.proper_graph import DUMMY, LABEL, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.anchors import Anchors, find_anchors, tips
from lagen.layered.routing.routes import Routes, finish_routes
from lagen.layered.routing.spline.arrowheads import spread_headings
from lagen.layered.routing.spline.fairing import fair
from lagen.layered.routing.spline.guide_lines import (
    GuideLines,
    find_limits,
    lay_guide_lines,
)
from lagen.layered.routing.spline.label_slots import follow_edges
from lagen.layered.routing.spline.spans import free_spans
from lagen.layered.routing.spline.tracing import trace
from lagen.layered.routing.titles import PlacedTitle, level_bands, place_titles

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
    is_small = 0 < len(proper.uppers) <= _MOST_SEGMENTS_FAIRED
    if proper.step == 2 and proper.columns is None and is_small:
        # The labels go to where the edges would run: first without any, then round the others'.
        for obstacles in (_without_labels(proper), proper):
            trial = _faired(obstacles, positioned, anchors, titles, rounds // 2, context, True)
            positioned = positioned._replace(xs=follow_edges(proper, positioned, trial))
    guides = _faired(proper, positioned, anchors, titles, rounds, context, False)

    headings = _headings(guides.xs, guides.ys, proper.starts)
    if is_small and context.options.effort != "fast":
        spread_headings(proper.problem, anchors, headings)
    context.control.raise_if_cancelled()
    points, curves = trace(guides, proper.starts, tips(proper.problem, anchors, headings), rounded)
    del guides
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
    context: Context,
    labels_follow: bool,
) -> GuideLines:
    is_large = len(proper.uppers) > _MOST_SEGMENTS_FAIRED
    bands = level_bands(proper, positioned, titles)
    guides = lay_guide_lines(proper, positioned, anchors, bands, tight=is_large)
    context.control.raise_if_cancelled()
    spans = free_spans(proper, positioned, bands, titles, guides.xs, labels_follow)
    if is_large:
        from lagen.layered.routing.spline.batches import fair_in_batches

        fair_in_batches(proper, positioned, anchors, guides, spans, rounds, context)
    else:
        fair(guides, find_limits(proper, positioned, anchors, guides, spans), rounds, True)
    return guides


def _without_labels(proper: ProperGraph) -> ProperGraph:
    return replace(proper, kinds=np.where(proper.kinds == LABEL, DUMMY, proper.kinds))


@kernel
def _headings(xs: Floats, ys: Floats, starts: Ints) -> Floats:
    """Return the vector from each anchor to the corner next to it."""
    headings = np.empty((2, len(starts) - 1, 2), np.float64)
    for edge in range(len(starts) - 1):
        for end in range(2):
            anchor = 4 * starts[edge + end] - end
            headings[end, edge, 0] = xs[anchor ^ 1] - xs[anchor]
            headings[end, edge, 1] = ys[anchor ^ 1] - ys[anchor]
    return headings
