"""How far sideways each end of a segment may go while it is beside its level's boxes."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.model.proper_graph import DUMMY, LABEL, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.positioning.components import component_bounds
from lagen.layered.routing.anchors import BOTTOM, TOP
from lagen.layered.routing.flat import arch_feet
from lagen.layered.routing.titles import PlacedTitle, keep_off_titles

FAR = 1e15
_CLEARANCE = 6.0
_NONE = -1
_NO_BOUNDS = np.empty((2, 0))
_NO_WALLS = np.empty(0, np.int64), np.empty(0, np.int64), np.empty((2, 0), np.int64)


def free_spans(
    proper: ProperGraph,
    positioned: Positioned,
    bands: Floats,
    titles: list[PlacedTitle],
    corners: Floats,
    labels_follow: bool,
) -> Floats:
    """Return the span between the nearest obstacles on either side of each end of each segment.

    ``corners`` has the xs of each segment's four corners. If ``labels_follow``, an edge's own label
    is no obstacle to it.
    """
    problem, xs, segments = proper.problem, positioned.xs, (proper.uppers, proper.lowers)
    bounds, walls = _NO_BOUNDS, _NO_WALLS
    if len(proper.bases) > 2:
        bounds = component_bounds(proper, xs, positioned.ys, FAR)
    if clusters := problem.clusters:
        edges = proper.edges[proper.edge_of]
        homes = clusters.homes[np.array((problem.sources[edges], problem.targets[edges]))]
        is_shut = _walls_beside_titles(proper, positioned, titles)
        walls = np.where(is_shut, 0, abs(proper.walls)), clusters.parents, homes
    spans = _between_obstacles(
        *segments, proper.levels, proper.kinds, proper.extents, xs, bounds, *walls
    )
    if proper.loops or proper.label_slots or proper.flat_courses:
        slots, ends = np.array(segments), corners.reshape(-1, 4).T[::3]
        own = _own_reaches(proper, bands)[[[0], [1]], slots]
        if not labels_follow:
            own[((proper.kinds == LABEL) & (proper.extents > 0)).T[slots]] = 0
        if proper.step == 2 and proper.columns is None and len(proper.edges):
            _part_twins(proper, positioned, own)
        spans[..., 0] = np.maximum(spans[..., 0], np.minimum(xs[slots] - own[..., 0], ends))
        spans[..., 1] = np.minimum(spans[..., 1], np.maximum(xs[slots] + own[..., 1], ends))
    if titles:
        keep_off_titles(proper, titles, corners.reshape(-1, 4).T[::3], np.array(segments), spans)
    if proper.columns is not None:
        is_pinned = proper.pinned_slots()
        for end, at_end in enumerate(segments):
            np.copyto(spans[end], xs[at_end, None], where=is_pinned[at_end, None])
    return spans


@kernel
def _between_obstacles(
    uppers: Ints,
    lowers: Ints,
    levels: Ints,
    kinds: Ints,
    extents: Floats,
    xs: Floats,
    bounds: Floats,
    open_walls: Ints,
    parents: Ints,
    homes: Ints,
) -> Floats:
    """Return the spans up to the nearest solid slots, or else up to the levels' ``bounds``.

    An edge looks past the open walls of a cluster that holds just one of its two ``homes``, since
    it enters or leaves that anyway. Without bounds or clusters, those arrays are empty.
    """
    count = len(levels)
    spans, nearest = np.empty((2, len(uppers), 2), np.float64), np.empty(count, np.int32)
    for side in range(2):
        way = 2 * side - 1
        for step in range(count):
            slot = count - 1 - step if side else step
            if step == 0 or levels[slot + way] != levels[slot]:
                nearest[slot] = _NONE
            else:
                nearest[slot] = nearest[slot + way] if kinds[slot + way] == DUMMY else slot + way
        for segment in range(len(uppers)):
            for end in range(2):
                slot = lowers[segment] if end else uppers[segment]
                obstacle = nearest[slot]
                while obstacle != _NONE and len(parents):
                    cluster = open_walls[obstacle]
                    holds_tail = _holds(parents, cluster, homes[0, segment])
                    if holds_tail == _holds(parents, cluster, homes[1, segment]):
                        break
                    obstacle = nearest[obstacle]
                if obstacle == _NONE:
                    limit = bounds[side, levels[slot]] if bounds.shape[1] else way * FAR
                else:
                    clear = way * xs[obstacle] - extents[1 - side, obstacle] - _CLEARANCE
                    limit = way * max(clear, way * xs[slot] + extents[side, slot])
                spans[end, segment, side] = limit
    return spans


@inner
def _holds(parents: Ints, outer: int, cluster: int) -> bool:
    while cluster > outer:
        cluster = parents[cluster]
    return cluster == outer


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
