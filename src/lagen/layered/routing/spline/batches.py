"""Fairing a large drawing a few gaps at a time, in little memory and on several threads.

Where dummies stay put, no corner moves one in another gap, so the result is that of a single run.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import group_by
from lagen.algorithms.threads import map_on_threads
from lagen.layered.context import Context
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.anchors import Anchors
from lagen.layered.routing.spline.fairing import fair
from lagen.layered.routing.spline.guide_lines import GuideLines, find_limits

_LEAST_SEGMENTS, _MOST_BATCHES = 20_000, 16


def fair_in_batches(
    proper: ProperGraph,
    positioned: Positioned,
    anchors: Anchors,
    guides: GuideLines,
    spans: Floats,
    rounds: int,
    context: Context,
) -> None:
    """Fair the corners next to nodes, and leave those of the dummies where they are."""

    def fair_batch(segments: Ints) -> None:
        context.control.raise_if_cancelled()
        of_points: tuple[NDArray[Any], ...] = guides[:4]
        xs, ys, is_anchor, lines = (
            field.reshape(-1, 4).take(segments, axis=0).ravel() for field in of_points
        )
        own = GuideLines(xs, ys, is_anchor, lines, guides.guide_ys, guides.radii)
        part = replace(
            proper,
            uppers=proper.uppers[segments],
            lowers=proper.lowers[segments],
            edge_of=proper.edge_of[segments],
        )
        limits = find_limits(part, positioned, anchors, own, spans.take(segments, axis=1))
        fair(own, limits, rounds, False)
        guides.xs.reshape(-1, 4)[segments] = xs.reshape(-1, 4)

    map_on_threads(fair_batch, _batches(proper), context.options.thread_count)


def _batches(proper: ProperGraph) -> list[Ints]:
    """List the segments with an end in each run of gaps. A vertical one, in two, never moves.

    They come in the order of their upper ends, so that neighbours are near in memory.
    """
    starts, segments = group_by(proper.uppers, len(proper.levels))
    firsts = starts[proper.level_starts]
    batch_of = firsts // max(_LEAST_SEGMENTS, len(segments) // _MOST_BATCHES)
    bottoms = batch_of[proper.levels[proper.lowers] - 1]
    in_two = (batch_of[proper.levels[proper.uppers]] != bottoms).nonzero()[0]
    batches = []
    for batch in np.unique(batch_of).tolist():
        first, end = np.append(firsts, len(segments))[batch_of.searchsorted((batch, batch + 1))]
        batches.append(np.concatenate((segments[first:end], in_two[bottoms[in_two] == batch])))
    return [batch for batch in batches if len(batch)]
