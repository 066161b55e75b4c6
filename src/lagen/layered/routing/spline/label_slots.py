"""Moving the labels to their edges, so that the edges need not bend towards the labels."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import push_forward
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.positioning.components import component_bounds
from lagen.layered.positioning.spacing import RESOLUTION, spacing_of
from lagen.layered.routing.spline.guide_lines import GuideLines

_STRAIGHT, _FAR = 1.0, 1e12


def follow_edges(proper: ProperGraph, positioned: Positioned, guides: GuideLines) -> Floats:
    """Return the slots' xs, with those between layers as near to these routes as there is room."""
    middles = proper.lowers[::2]
    xs, ys = guides.xs.reshape(-1, 8), guides.ys.reshape(-1, 8)
    borders = []
    for inside, outside, way in ((3, 2, -1), (4, 5, 1)):
        y = ys[:, inside] + way * guides.radii[guides.guides[inside::8]]
        share = (y - ys[:, inside]) / (ys[:, outside] - ys[:, inside])
        borders += [xs[:, inside], xs[:, inside] + share * (xs[:, outside] - xs[:, inside])]
    on_left, on_right = proper.extents[:, middles] > 0
    wished = np.select(
        (on_left, on_right),
        (np.min(borders, axis=0), np.max(borders, axis=0)),
        np.mean(borders, axis=0),
    )
    return _nearest_spaced(proper, positioned, middles, wished, _bows(proper, xs, ys))


def _bows(proper: ProperGraph, xs: Floats, ys: Floats) -> Floats:
    """Return how far each hop's middle lies to the right of the line between its edge's ends."""
    firsts, lasts = (proper.starts[proper.edge_of[::2] + end] // 2 - end for end in (0, 1))
    slopes = (xs[lasts, 7] - xs[firsts, 0]) / (ys[lasts, 7] - ys[firsts, 0])
    bows: Floats = xs[:, 3] - xs[firsts, 0] - slopes * (ys[:, 3] - ys[firsts, 0])
    return bows


def _nearest_spaced(
    proper: ProperGraph, positioned: Positioned, slots: Ints, wished: Floats, bows: Floats
) -> Floats:
    """Move some slots towards their wishes, within their component and between all others.

    Where they are in each other's way, a bowed edge bows further rather than get a dent.
    """
    variables, lefts, rights, distances, _ = spacing_of(proper)
    xs = positioned.xs
    units = np.rint(xs * RESOLUTION).astype(np.int64)
    least, most = units.copy(), units.copy()
    left, right = component_bounds(proper, xs, positioned.ys, _FAR)[:, proper.levels[slots]]
    least[slots] = np.ceil((left + proper.extents[0, slots]) * RESOLUTION)
    most[slots] = np.floor((right - proper.extents[1, slots]) * RESOLUTION)
    least = np.minimum(push_forward(least, lefts, rights, distances), units)
    most = np.maximum(-push_forward(-most, rights, lefts, distances), units)
    units[slots] = np.rint(wished * RESOLUTION).clip(least[slots], most[slots])
    firm = slots[bows > -_STRAIGHT], slots[bows < _STRAIGHT]
    least[firm[0]], most[firm[1]] = units[firm[0]], units[firm[1]]
    least = push_forward(least, lefts, rights, distances)
    most = -push_forward(-most, rights, lefts, distances)
    units = np.where(least <= most, units.clip(least, most), (least + most) // 2)
    rightward = push_forward(units, lefts, rights, distances)
    leftward = -push_forward(-units, rights, lefts, distances)
    moved = xs.copy()
    moved[slots] = ((rightward + leftward) // 2)[variables[slots]] / RESOLUTION
    return moved
