"""Setting apart the ends of edges that would meet their node in nearly the same place."""

import math

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.model.directions import from_drawing
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.routing.anchors import Anchors

#: The distance between two ends, measured across their lines, and the most along the outline.
_PITCH, _WIDEST_PITCH = 8.0, 16.0
_TOLERANCE = 1e-3


def spread_headings(proper: ProperGraph, anchors: Anchors, headings: Floats) -> Floats:
    """Turn the headings from the nodes' centres, so that the ends on the outline stand apart.

    An end's *place* is its way along the node's box from the middle of the side that it leaves.
    The outermost ends stay, and the others keep their order, so no edge gets in another's way.
    """
    slots = np.array((proper.uppers[proper.starts[:-1]], proper.lowers[proper.starts[1:] - 1]))
    halves = np.ones((len(proper.levels), 2))
    halves[proper.node_slots] = np.maximum(proper.problem.sizes / 2, 1e-6)
    sides = (2 * slots + np.arange(2)[:, None]).ravel()
    is_even = np.zeros(len(proper.levels), np.bool_)
    is_even[proper.node_slots] = _even_outlines(proper.problem)[proper.problem.measures.outline_of]
    may_move = is_even.repeat(2)
    may_move[sides[~anchors.is_centre.ravel()]] = False
    ends = may_move[sides].nonzero()[0]
    turned = headings.reshape(-1, 2).copy()
    slopes = turned[:, 0] / np.maximum(abs(turned[:, 1]), 1e-9)
    ends = ends[np.lexsort((slopes[ends], sides[ends]))]
    _turn(ends, sides[ends], slopes, halves, turned)
    return turned.reshape(headings.shape)


@kernel
def _turn(ends: Ints, sides: Ints, slopes: Floats, halves: Floats, headings: Floats) -> None:
    table = np.zeros((3, len(ends)), np.float64)
    pitches, places, spread = table[0], table[1], table[2]
    for index, end in enumerate(ends):
        width, height = halves[sides[index] // 2, 0], halves[sides[index] // 2, 1]
        steepness = max(abs(slopes[end]), 1e-9)
        place, pitch = steepness * height, _PITCH * math.hypot(1.0, steepness)
        if place > width:
            place, pitch = width + height - width / steepness, pitch / steepness
        places[index] = spread[index] = place * np.sign(slopes[end])
        pitches[index] = min(pitch, _WIDEST_PITCH)
    _spread(sides, pitches, spread)
    for index, end in enumerate(ends):
        if spread[index] != places[index]:
            width, height = halves[sides[index] // 2, 0], halves[sides[index] // 2, 1]
            depth = height - max(abs(spread[index]) - width, 0.0)
            headings[end, 0] = min(max(spread[index], -width), width)
            headings[end, 1] = depth * np.sign(headings[end, 1])


def _even_outlines(problem: Problem) -> Bools:
    """Mark the convex outlines that are their own mirror image.

    On those an edge from one side can reach every point up to the middle without cutting the node.
    """
    outlines = problem.measures.outlines
    is_even = np.ones(len(outlines.starts) - 1, np.bool_)
    for index in range(1, len(is_even)):
        corners = from_drawing(outlines.of(index), problem.direction) @ (1, 1j)
        sides = np.roll(corners, 1) - corners
        turns = (sides * np.roll(sides, 1).conj()).imag
        is_mirrored = abs(corners + corners[:, None].conj()).min(axis=1).max() < _TOLERANCE
        is_even[index] = is_mirrored and min(turns.max(), -turns.min()) < _TOLERANCE**2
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
