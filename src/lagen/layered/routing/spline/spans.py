"""How far sideways each end of a segment may go while it is beside its level's boxes."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.layered.model.proper_graph import LABEL, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.positioning.components import component_bounds
from lagen.layered.routing.anchors import BOTTOM, TOP
from lagen.layered.routing.flat import arch_feet
from lagen.layered.routing.titles import PlacedTitle, keep_off_titles

FAR = 1e15
_CLEARANCE = 6.0


def free_spans(
    proper: ProperGraph,
    positioned: Positioned,
    bands: Floats,
    titles: list[PlacedTitle],
    ends: Floats,
    labels_follow: bool,
) -> Floats:
    """Return the span between the nearest obstacles on either side of each end of each segment.

    ``ends`` has their xs, with the upper ends in row 0. If ``labels_follow``, an edge's own label
    is no obstacle to it.
    """
    xs, slots = positioned.xs, np.array((proper.uppers, proper.lowers))
    solid, count = proper.is_solid, len(xs)
    numbers = np.arange(count)
    nearest = np.empty((2, count), np.int64)
    nearest[0, 0], nearest[1, -1] = -1, count
    nearest[0, 1:] = np.maximum.accumulate(np.where(solid, numbers, -1))[:-1]
    nearest[1, :-1] = np.minimum.accumulate(np.where(solid, numbers, count)[::-1])[-2::-1]
    before, after = nearest[0, slots], nearest[1, slots]
    if proper.problem.clusters:
        is_shut = _walls_beside_titles(proper, positioned, titles)
        _pass_open_walls(proper, is_shut, before, nearest[0])
        _pass_open_walls(proper, is_shut, after, nearest[1])
    lefts, rights, levels = xs - proper.extents[0], xs + proper.extents[1], proper.levels[slots]
    spans = np.empty((*slots.shape, 2))
    spans[..., 0] = np.minimum(rights[before] + _CLEARANCE, lefts[slots])
    spans[..., 1] = np.maximum(lefts.take(after, mode="wrap") - _CLEARANCE, rights[slots])
    least, most = -FAR, FAR
    if len(proper.bases) > 2:
        least, most = component_bounds(proper, xs, positioned.ys, FAR)[:, levels]
    np.copyto(spans[..., 0], least, where=before < proper.level_starts[levels])
    np.copyto(spans[..., 1], most, where=after >= proper.level_starts[levels + 1])
    if proper.loops or proper.label_slots or proper.flat_courses:
        own = _own_reaches(proper, bands)[[[0], [1]], slots]
        if not labels_follow:
            own[((proper.kinds == LABEL) & (proper.extents > 0)).T[slots]] = 0
        if proper.step == 2 and proper.columns is None and len(proper.edges):
            _part_twins(proper, positioned, own)
        spans[..., 0] = np.maximum(spans[..., 0], np.minimum(xs[slots] - own[..., 0], ends))
        spans[..., 1] = np.minimum(spans[..., 1], np.maximum(xs[slots] + own[..., 1], ends))
    keep_off_titles(proper, titles, ends, slots, spans)
    if proper.columns is not None:
        np.copyto(spans, xs[slots, None], where=proper.pinned_slots()[slots, None])
    return spans


def _own_reaches(proper: ProperGraph, bands: Floats) -> Floats:
    """Return how far an edge may stray from its node before it meets a loop or a flat edge's label.

    The array is indexed by the segment's end, the slot and the side.
    """
    problem = proper.problem
    reaches = np.full((2, len(proper.levels), 2), FAR)
    for loop in proper.loops:
        slot, half = proper.node_slots[loop.node], problem.sizes[loop.node, 0] / 2
        # A line from the centre passes the loop's foot, and leaves the band this far out.
        depths = np.maximum(loop.bounds[::-1, 1] * (1, -1), 1.0)
        passing = half * np.maximum(bands[::-1, proper.levels[slot]] / depths * 0.9, 2 / 3)
        for side in (loop.bounds[:, 0] * (-1, 1) > half + 1e-6).nonzero()[0]:
            reaches[:, slot, side] = np.minimum(reaches[:, slot, side], passing)
    for left, twins in proper.level_twins().items():
        if proper.label_widths[left]:
            nodes = [problem.sources[twins[0]], problem.targets[twins[0]]]
            for slot, half in zip(
                proper.node_slots[nodes], problem.sizes[nodes, 0] / 2, strict=True
            ):
                side = int(slot == left)
                reaches[:, slot, side] = np.minimum(reaches[:, slot, side], half + _CLEARANCE)
    for (_, node), foot in arch_feet(proper).items():
        place = BOTTOM, proper.node_slots[node], int(foot > 0)
        reaches[place] = min(reaches[place], 0.8 * abs(foot))
    return reaches


def _part_twins(proper: ProperGraph, positioned: Positioned, reaches: Floats) -> None:
    """Keep two parallel edges from pulling each other to one side: both bow outward."""
    xs, ys, levels = positioned.xs, positioned.ys, proper.levels
    uppers, middles, lowers = proper.uppers[::2], proper.lowers[::2], proper.lowers[1::2]
    order = np.argsort(middles)
    is_twin = (np.diff(uppers[order]) == 0) & (np.diff(lowers[order]) == 0)
    firsts, lasts = np.diff(np.r_[0, is_twin, 0]) == [[1], [-1]]
    slopes = abs(xs[lowers] - xs[uppers]) / (ys[levels[lowers]] - ys[levels[uppers]])
    sway = 2 * slopes * positioned.half_heights[levels[middles]]
    for hops, side in ((order[firsts], 1), (order[lasts], 0)):
        for end, segments in ((BOTTOM, 2 * hops), (TOP, 2 * hops + 1)):
            reaches[end, segments, side] = np.minimum(reaches[end, segments, side], sway[hops])


def _pass_open_walls(
    proper: ProperGraph, is_shut: Bools, obstacles: Ints, next_solid: Ints
) -> None:
    """Look past the walls of clusters that an edge enters or leaves anyway."""
    problem, edges = proper.problem, proper.edges[proper.edge_of]
    assert problem.clusters
    homes = problem.clusters.homes[[problem.sources[edges], problem.targets[edges]]]
    for row in obstacles:
        open_ends = np.arange(len(row))
        while len(open_ends):
            open_ends = open_ends[(row[open_ends] >= 0) & (row[open_ends] < len(next_solid))]
            walls = abs(proper.walls[row[open_ends]])
            holds = problem.clusters.holds(walls, homes[:, open_ends])
            open_ends = open_ends[(holds[0] != holds[1]) & ~is_shut[row[open_ends]]]
            row[open_ends] = next_solid[row[open_ends]]


def _walls_beside_titles(
    proper: ProperGraph, positioned: Positioned, titles: list[PlacedTitle]
) -> Bools:
    """Mark the slots of the walls that a title runs along."""
    beside = np.zeros(len(proper.levels), np.bool_)
    for title, box in titles:
        if title.axis == 1:
            first, last = title.walls[:, title.border]
            slots = first + (proper.walls[first : last + 1] == proper.walls[first]).nonzero()[0]
            ys, halves = (a[proper.levels[slots]] for a in (positioned.ys, positioned.half_heights))
            near = halves + proper.problem.layer_gap / proper.step
            beside[slots] = (ys + near > box[0, 1]) & (ys - near < box[1, 1])
    return beside
