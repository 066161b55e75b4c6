"""Packing components into the corners that the largest leaves free."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lagen.algorithms.arrays import Floats, Ints
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.stacking.page import Page


def pack(proper: ProperGraph, xs: Floats, page: Page | None) -> tuple[Floats, Ints]:
    """Return the slots' x and each component's first layer.

    The largest goes first. Each takes the highest place on the page, right of all before it.
    Without a page they all start on the first layer.
    """
    problem, level_components = proper.problem, proper.level_components()
    heights = np.diff(proper.bases)
    components = level_components[proper.levels]
    firsts = np.searchsorted(components, np.arange(len(heights)))
    xs = xs - np.minimum.reduceat(xs - proper.extents[0], firsts)[components]
    # How far each layer reaches, with the gaps above and below it.
    reaches = np.zeros(proper.bases[-1] + 1)
    layers = (proper.levels + proper.step - 1) // proper.step
    bases = proper.bases[components], proper.bases[components + 1] - 1
    for shift in (-1, 0, 1):
        np.maximum.at(reaches, np.clip(layers + shift, *bases), xs + proper.extents[1])
    widths = np.maximum.reduceat(reaches[:-1], proper.bases[:-1])
    if problem.clusters:
        reaches[proper.bases[0] : -1] = widths.repeat(heights)
    width = np.inf
    if page is not None:
        cells = (widths + 2 * problem.node_gap) * heights
        others = np.argsort(cells, kind="stable")[:-1]
        beside = max(cells[others].sum() / heights.max(), (cells / heights)[others].max(initial=0))
        pitch = problem.sizes[:, 1].mean() + problem.layer_gap
        fitting = page.width_for(heights.max() * pitch, cells.sum() * pitch)
        width = max(widths.max(), min(widths.max() + beside, fitting))
    skyline, depth = np.zeros(heights.sum()), 0
    shifts, first_layers = np.zeros(len(heights)), np.zeros(len(heights), np.int64)
    for component in np.lexsort((-widths, -heights)).tolist():
        height, base = heights[component], proper.bases[component]
        lefts = sliding_window_view(skyline[: depth + height], height).max(axis=1)
        first = first_layers[component] = (lefts + widths[component] <= width).argmax()
        shifts[component] = lefts[first]
        ends = lefts[first] + reaches[base : base + height] + 2 * problem.node_gap
        skyline[first : first + height] = np.ceil(ends)
        depth = max(depth, first + height)
    return xs + shifts[components], first_layers
