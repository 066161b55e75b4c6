"""Setting apart the ends of edges that would meet their node in nearly the same place."""

import math

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import fused, inner, kernel
from lagen.algorithms.digraph import group_by
from lagen.algorithms.sorting import sort_groups
from lagen.layered.model.problem import Problem
from lagen.layered.routing.anchors import Anchors

#: The distance between two ends, measured across their lines, and the most along the outline.
_PITCH, _WIDEST_PITCH = 8.0, 16.0
_TOLERANCE = 1e-3


def spread_headings(problem: Problem, anchors: Anchors, headings: Floats) -> None:
    """Turn the headings from the nodes' centres, so that the ends on the outline stand apart.

    An end's *place* is its way along the node's box from the middle of the side that it leaves.
    The outermost ends stay, and the others keep their order, so no edge gets in another's way.
    """
    measures, along = problem.measures, int(problem.direction in ("LR", "RL"))
    is_even = _even_outlines(*measures.outlines, along)[measures.outline_of]
    sides, slopes = _sides(anchors.nodes, anchors.is_centre, is_even, headings)
    starts, ends = group_by(sides, 2 * len(is_even) + 1)
    sort_groups(starts, ends, slopes)
    ends = ends[: starts[-2]]
    _turn(ends, sides[ends], slopes, problem.sizes, headings.reshape(-1, 2))


@kernel
def _sides(nodes: Ints, is_centre: Bools, is_even: Bools, headings: Floats) -> tuple[Ints, Floats]:
    """Number the side of a node that each end is at, and return also its slope.

    Ends that must stay get the number after the last.
    """
    count, staying = nodes.shape[1], 2 * len(is_even)
    sides, slopes = np.empty(2 * count, np.int64), np.empty(2 * count, np.float64)
    for end in range(2):
        has_port = np.zeros(len(is_even), np.bool_)
        for edge in range(count):
            has_port[nodes[end, edge]] |= not is_centre[end, edge]
        for edge in range(count):
            node, index = nodes[end, edge], end * count + edge
            sides[index] = 2 * node + end if is_even[node] and not has_port[node] else staying
            slopes[index] = headings[end, edge, 0] / max(abs(headings[end, edge, 1]), 1e-9)
    return sides, slopes


@fused
def _halves(sizes: Floats, side: int) -> tuple[float, float]:
    return max(sizes[side // 2, 0] / 2, 1e-6), max(sizes[side // 2, 1] / 2, 1e-6)


@kernel
def _turn(ends: Ints, sides: Ints, slopes: Floats, sizes: Floats, headings: Floats) -> None:
    table = np.zeros((3, len(ends)), np.float64)
    pitches, places, spread = table[0], table[1], table[2]
    for index, end in enumerate(ends):
        width, height = _halves(sizes, sides[index])
        steepness = max(abs(slopes[end]), 1e-9)
        place, pitch = steepness * height, _PITCH * math.hypot(1.0, steepness)
        if place > width:
            place, pitch = width + height - width / steepness, pitch / steepness
        places[index] = spread[index] = place * np.sign(slopes[end])
        pitches[index] = min(pitch, _WIDEST_PITCH)
    _spread(sides, pitches, spread)
    for index, end in enumerate(ends):
        if spread[index] != places[index]:
            width, height = _halves(sizes, sides[index])
            depth = height - max(abs(spread[index]) - width, 0.0)
            headings[end, 0] = min(max(spread[index], -width), width)
            headings[end, 1] = depth * np.sign(headings[end, 1])


@kernel
def _even_outlines(corners: Floats, starts: Ints, mirrored_axis: int) -> Bools:
    """Mark the convex outlines that are their own mirror image.

    On those an edge from one side can reach every point up to the middle without cutting the node.
    """
    is_even = np.empty(len(starts) - 1, np.bool_)
    for outline in range(len(is_even)):
        own = corners[starts[outline] : starts[outline + 1]]
        least_turn = most_turn = farthest = 0.0
        for corner in range(len(own)):
            second, third = (corner + 1) % len(own), (corner + 2) % len(own)
            turn = (own[second, 0] - own[corner, 0]) * (own[third, 1] - own[second, 1])
            turn -= (own[second, 1] - own[corner, 1]) * (own[third, 0] - own[second, 0])
            least_turn, most_turn, nearest = min(least_turn, turn), max(most_turn, turn), math.inf
            for other in range(len(own)):
                along = own[corner, mirrored_axis] + own[other, mirrored_axis]
                across = own[corner, 1 - mirrored_axis] - own[other, 1 - mirrored_axis]
                nearest = min(nearest, along * along + across * across)
            farthest = max(farthest, nearest)
        is_even[outline] = max(farthest, min(most_turn, -least_turn)) < _TOLERANCE**2
    return is_even


@inner
def _spread(sides: Ints, pitches: Floats, places: Floats) -> None:
    first = 0
    while first < len(sides):
        middle = end = first
        while end < len(sides) and sides[end] == sides[first]:
            middle += int(places[end] < -1e-6)
            end += 1
        beyond = middle
        while beyond < end and places[beyond] <= 1e-6:
            beyond += 1
        margin = _PITCH if beyond > middle else _PITCH / 2 if first < middle < end else 0.0
        _push_inward(pitches, places, first, middle - first, 1, margin)
        _push_inward(pitches, places, end - 1, end - beyond, -1, margin)
        first = end


@inner
def _push_inward(
    pitches: Floats, places: Floats, outermost: int, count: int, way: int, margin: float
) -> None:
    """Space out the ends on one side of the middle, and keep them a margin from it."""
    if count < 2:
        return
    innermost = outermost + way * (count - 1)
    limit = max(way * places[innermost], -margin)
    widest = (limit - way * places[outermost]) / (count - 1)
    if widest < _PITCH / 3:
        # So many ends would only cover the outline, and still not stand apart.
        return
    for end in range(outermost + way, innermost + way, way):
        least = way * places[end - way] + min(pitches[end], widest)
        places[end] = way * max(way * places[end], least)
    for end in range(innermost, outermost, -way):
        places[end] = way * min(way * places[end], limit)
        limit = way * places[end] - min(pitches[end], widest)
