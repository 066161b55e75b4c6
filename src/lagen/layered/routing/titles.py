"""Where the titles of clusters stand, and the bands of the levels that routes keep clear of."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.layered.model.proper_graph import LABEL_GAP, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.positioning.titles import Title, Titles

_INSET = 4.0
_INWARD = np.array([[0.5], [-0.5]])
_SLACK = 0.01


class PlacedTitle(NamedTuple):
    title: Title
    #: [[left, top], [right, bottom]]
    box: Floats


def place_titles(proper: ProperGraph, positioned: Positioned) -> list[PlacedTitle]:
    """Put each title as near to where it would like to be as the edges allow."""
    if not proper.problem.clusters:
        return []
    titles, placed = Titles(proper, positioned.xs), []
    bands = positioned.ys + positioned.half_heights * [[-1], [1]]
    for title in titles.all:
        cluster = np.column_stack(
            (positioned.xs[title.walls[0]], positioned.cluster_ys[title.cluster])
        )
        along, across = title.axis, 1 - title.axis
        if along == 0:
            slots, offsets, slants = titles.intervals(title)
            free = positioned.xs[slots] + offsets
        else:
            free = titles.stretches(title, bands, cluster[:, 1])
            slants = np.zeros_like(free)
        length = title.size[along]
        slack = np.ptp(cluster[:, along]) / 2 - length / 2 - 2 * _INSET
        wished = cluster[:, along].mean() + title.justification * slack
        inset = min(_INSET, proper.problem.clusters.paddings[title.cluster].min())
        centre = np.empty(2)
        centre[along] = _best_place(wished, free + length * _INWARD, slants)
        inward = (1 - 2 * title.border) * (inset + title.size[across] / 2)
        centre[across] = cluster[title.border, across] + inward
        placed.append(PlacedTitle(title, centre + np.outer((-0.5, 0.5), title.size)))
    return placed


def _best_place(wished: float, ranges: Floats, slants: Floats) -> float:
    """Choose a point in one of the ranges, if possible where no edge has to bend round it."""
    fits = ranges[0] <= ranges[1] + _SLACK
    if not fits.any():
        return wished
    (lows, highs), slants = ranges[:, fits], slants[:, fits]
    least, most = lows + slants[0], highs - slants[1]
    places = np.where(least <= most, np.clip(wished, least, most), (least + most) / 2)
    places = places.clip(lows, highs)
    return float(places[np.lexsort((abs(places - wished), np.maximum(least - most, 0)))[0]])


def level_bands(proper: ProperGraph, positioned: Positioned, titles: list[PlacedTitle]) -> Floats:
    """Return in two rows how far the things on each level reach above and below its y."""
    bands = np.array((positioned.half_heights, positioned.half_heights))
    if proper.label_slots:
        # An edge that passes just above or below a label must not be nearer to it than its own.
        label_levels = proper.levels[[*proper.label_slots.values()]]
        bands[:, label_levels] += min(LABEL_GAP, proper.problem.layer_gap / 8)
    for side in range(2 if np.count_nonzero(proper.overhangs) else 0):
        slots = proper.overhangs[side] > 0
        levels = proper.levels[slots]
        reaches = positioned.half_heights[levels] + proper.overhangs[side, slots]
        np.maximum.at(bands[side], levels, reaches)
    for title, box in titles:
        for side, level in enumerate(proper.levels[title.walls[:, 0]]):
            reach = (2 * side - 1) * (box[side, 1] - positioned.ys[level])
            bands[side, level] = max(bands[side, level], reach)
    return bands


def keep_off_titles(
    proper: ProperGraph, titles: list[PlacedTitle], xs: Floats, slots: Ints, spans: Floats
) -> None:
    """Narrow the spans of the segments' ends, which are at ``xs``, to their side of each title.

    ``xs`` and ``slots`` have a row for the upper ends and one for the lower ends.
    """
    orders = np.argsort(slots) if titles else slots
    for title, box in titles:
        if title.axis == 0:
            end, level = 1 - title.border, proper.levels[title.walls[title.border, 0]]
            bounds = proper.level_starts[level : level + 2]
            chosen = orders[end, slice(*np.searchsorted(slots[end], bounds, sorter=orders[end]))]
            before, after = chosen[xs[end, chosen] < box[0, 0]], chosen[xs[end, chosen] > box[1, 0]]
            most = np.maximum(box[0, 0] - _INSET, xs[end, before])
            least = np.minimum(box[1, 0] + _INSET, xs[end, after])
            spans[end, before, 1] = np.minimum(spans[end, before, 1], most)
            spans[end, after, 0] = np.maximum(spans[end, after, 0], least)
