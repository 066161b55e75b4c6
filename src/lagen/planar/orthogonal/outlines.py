"""Where horizontal and vertical edges meet the outlines of nodes."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.appearance import geometry
from lagen.appearance.measures import Measures


def reach(measures: Measures, nodes: Ints, offsets: Floats, steps: Floats | Ints) -> Floats:
    """Return how far each ray runs until it leaves its node's outline for the last time.

    A ray starts inside, at an offset from the centre that is perpendicular to its unit step.
    """
    sizes, outline_of = measures.sizes[nodes], measures.outline_of[nodes]
    normals = steps[:, ::-1]
    aside = (offsets * normals / np.maximum(sizes, 1e-9)).sum(axis=1)
    fractions = np.sqrt(np.maximum(0.25 - aside**2, 0))
    for outline in np.unique(outline_of[outline_of > 0]).tolist():
        rays, polygon = outline_of == outline, measures.outlines.of(outline)
        beside = normals[rays] @ polygon.T - aside[rays, None]
        fractions[rays] = _last_exits(steps[rays] @ polygon.T, beside)
    return np.asarray(fractions * np.abs(sizes * steps).sum(axis=1))


def inscribed_shares(measures: Measures) -> Floats:
    """Return by what factor each node's box must shrink for its corners to lie in the outline."""
    shares = [0.5**0.5]
    for points in measures.outlines.to_lists()[1:]:
        polygon = [complex(x, y) for x, y in points]
        corners = (geometry.reach(polygon, (1 + 1j) * 1j**turn) for turn in range(4))
        shares.append(2 * min(abs(corner.real) for corner in corners))
    return np.array(shares)[measures.outline_of]


def _last_exits(ahead: Floats, beside: Floats) -> Floats:
    """Return the furthest hit of each ray, given the polygon's corners in the ray's own frame."""
    next_ahead, next_beside = np.roll(ahead, 1, axis=1), np.roll(beside, 1, axis=1)
    hit = (beside * next_beside <= 0) & (beside != next_beside)
    share = beside / np.where(hit, beside - next_beside, 1)
    return np.asarray(np.where(hit, ahead + share * (next_ahead - ahead), 0).max(axis=1))
