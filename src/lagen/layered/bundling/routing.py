"""Routing in which the edges of a trunk have the very same line.

Edges pass each level vertically. They cross the gaps in curves, or on buses where those would be
too flat to follow.
"""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.layered.bundling import bends
from lagen.layered.bundling.buses import lay_buses
from lagen.layered.bundling.ends import Branches, as_strands, end_segments, find_branches
from lagen.layered.bundling.trunks import Trunks
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.options import RoutingMethod
from lagen.layered.routing.anchors import BOTTOM, TOP, Anchors, find_anchors
from lagen.layered.routing.orthogonal.tracks import make_room
from lagen.layered.routing.outlines import ACROSS, depths
from lagen.layered.routing.routes import Routes, finish_routes

_RADIUS, _STEP_HEIGHT = 8.0, 6.0
# Between these numbers of tracks a gap takes half the room for each. Beyond, all are close anyway.
_FEW_TRACKS, _MANY_TRACKS = 2, 40
# Curves are at most this many times as wide as their gap is tall.
_FLATTEST_CURVE = 5.0
# An arrowhead needs a straight piece, and buses lie a little higher for the corner before it.
_ARROW_ROOM, _CORNER_ROOM = 8.0, 4.0


def route(
    proper: ProperGraph,
    positioned: Positioned,
    trunks: Trunks,
    method: RoutingMethod,
    in_strands: bool,
) -> Routes:
    """Return the routes, with the coordinates that make room for their buses.

    ``in_strands``, the edges of a trunk lie side by side, and never on a bus.
    """
    rows = np.unique(positioned.ys, return_inverse=True)[1]
    branches = find_branches(proper, positioned, trunks, find_anchors(proper, positioned), rows)
    if in_strands:
        branches = as_strands(proper, trunks, branches)
    slot_xs, (tops, bottoms) = branches.xs, _gap_borders(proper, positioned, branches)
    is_flat = abs(slot_xs[TOP] - slot_xs[BOTTOM]) > _FLATTEST_CURVE * (bottoms - tops)
    if not in_strands and (method == "orthogonal" or is_flat.any()):
        tracks, stub_xs = lay_buses(branches, is_rounded=method == "spline")
        branches = branches._replace(stub_xs=stub_xs)
        positioned, ys, pitches = _room_for(proper, positioned, rows, branches.gaps, tracks)
        # A corner that reached the next track would cross the corners there.
        radii = np.minimum(_RADIUS, 0.9 * pitches) * (method == "spline")
        borders = _gap_borders(proper, positioned, branches)
        controls, is_used = _on_buses(branches.xs, ys - _CORNER_ROOM, borders, radii)
    else:
        cross = bends.swerve if method == "spline" else bends.line
        straight = np.minimum(_ARROW_ROOM, (bottoms - tops) / 5)
        is_upward = proper.layers[proper.problem.sources] > proper.layers[proper.problem.targets]
        tops, bottoms = tops + straight * is_upward.any(), bottoms - straight
        controls = cross(slot_xs[TOP] + 1j * tops, slot_xs[BOTTOM] + 1j * bottoms)[:, None]
        is_used = (slot_xs[TOP] != slot_xs[BOTTOM])[:, None]
    anchors = find_anchors(proper, positioned)
    steps, is_step = _steps_back(proper, positioned, branches, slot_xs[BOTTOM], anchors)
    controls, is_used = np.hstack((controls, steps[:, None])), np.column_stack((is_used, is_step))
    tips = _tips(proper, branches, anchors)
    all_bends = _by_edge(proper, branches, controls, is_used, tips)
    count = len(proper.edges)
    curves = bends.as_curves(all_bends, count) if method == "spline" else None
    routes = finish_routes(proper, positioned, anchors, bends.as_points(all_bends, count), curves)
    return routes._replace(positioned=positioned)


def _room_for(
    proper: ProperGraph, positioned: Positioned, rows: Ints, gaps: Ints, tracks: Ints
) -> tuple[Positioned, Floats, Floats]:
    """Make room as for orthogonal edges, but with the tracks of a busy gap closer together.

    Return also each branch's y, and the distance between the tracks of its gap.
    """
    counts = np.zeros(rows.max() + 1, np.int64)
    np.maximum.at(counts, gaps, tracks)
    counts = counts[gaps]
    is_busy = (counts > _FEW_TRACKS) & (counts <= _MANY_TRACKS)
    lasts = np.where(is_busy, (counts + _FEW_TRACKS + 1) // 2, counts)
    outermost = np.r_[np.minimum(lasts, 1), lasts]
    positioned, ys = make_room(proper, positioned, rows, np.tile(gaps, 2), outermost)
    tops, bottoms = ys.reshape(2, -1)
    pitches = (bottoms - tops) / np.maximum(counts - 1, 1)
    return positioned, tops + pitches * (tracks - 1), np.where(counts > 1, pitches, 2 * _RADIUS)


def _slots(proper: ProperGraph, branches: Branches) -> Ints:
    """Return one of the slots at either end of each branch."""
    slots = np.zeros_like(branches.stubs)
    slots[:, branches.of_segments] = proper.uppers, proper.lowers
    return slots


def _gap_borders(proper: ProperGraph, positioned: Positioned, branches: Branches) -> Floats:
    levels = proper.levels[_slots(proper, branches)]
    borders: Floats = positioned.ys[levels] + positioned.half_heights[levels] * [[1], [-1]]
    return borders


def _on_buses(xs: Floats, ys: Floats, borders: Floats, radii: Floats) -> tuple[np.ndarray, Bools]:
    """Return each branch's two corners, and whether it has them."""
    across = np.clip((xs[BOTTOM] - xs[TOP]) / 2, -radii, radii)
    starts, ends = xs + 1j * ys
    above, below = np.clip((ys - borders[TOP], borders[BOTTOM] - _STEP_HEIGHT - ys), 0, radii)
    leaving = bends.corner(starts - 1j * above, starts, starts + across)
    arriving = bends.corner(ends - across, ends, ends + 1j * below)
    is_bent = xs[TOP] != xs[BOTTOM]
    return np.stack((leaving, arriving), axis=1), np.column_stack((is_bent, is_bent))


def _steps_back(
    proper: ProperGraph, positioned: Positioned, branches: Branches, xs: Floats, anchors: Anchors
) -> tuple[np.ndarray, Bools]:
    """Return the small curves that take a stub that has stepped aside back to its dummy or port."""
    is_fixed = proper.kinds[_slots(proper, branches)[BOTTOM]] != NODE
    is_fixed[branches.of_segments[end_segments(proper)[BOTTOM]]] |= ~anchors.is_centre[BOTTOM]
    bottoms, moved_xs = _gap_borders(proper, positioned, branches)[BOTTOM], branches.xs[BOTTOM]
    steps = bends.swerve(moved_xs + 1j * (bottoms - _STEP_HEIGHT), xs + 1j * bottoms)
    return steps, is_fixed & (moved_xs != xs)


def _tips(proper: ProperGraph, branches: Branches, anchors: Anchors) -> np.ndarray:
    """Return where each edge meets its two nodes: at its port, or where its stub does."""
    problem, ends = proper.problem, branches.of_segments[end_segments(proper)]
    centre_xs, centre_ys = np.moveaxis(anchors.points, -1, 0)
    xs = np.where(anchors.is_centre, np.take_along_axis(branches.xs, ends, axis=1), centre_xs)
    ways = np.repeat([1, -1], len(proper.edges))
    nodes, offsets = anchors.nodes.ravel(), (xs - centre_xs).ravel()
    reaches = depths(problem, nodes, offsets, ways, ACROSS).reshape(2, -1)
    tips: np.ndarray = xs + 1j * (centre_ys + reaches * anchors.is_centre)
    return tips


def _by_edge(
    proper: ProperGraph, branches: Branches, controls: np.ndarray, is_used: Bools, tips: np.ndarray
) -> bends.Bends:
    """List the bends of each edge's branches between its tips."""
    segments, places = is_used[branches.of_segments].nonzero()
    points, numbers = tips[:, :, None].repeat(4, axis=2), np.arange(len(proper.edges))
    edges = np.concatenate((numbers, proper.edge_of[segments], numbers))
    middles = controls[branches.of_segments[segments], places]
    order = np.argsort(edges, kind="stable")
    return bends.Bends(np.concatenate((points[TOP], middles, points[BOTTOM]))[order], edges[order])
