"""Components side by side: how near they stand, and how far their edges may stray."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import offsets
from lagen.algorithms.packing import pack_rows
from lagen.layered.model.proper_graph import ProperGraph

_FEW_COMPONENTS = 100
_APART = 3.0


def pack_components(proper: ProperGraph, xs: Floats, wrap: bool) -> tuple[Floats, Ints]:
    """Return the slots' xs in the whole drawing, and the layer on which each component starts.

    A few components in one row move as near as their outlines allow; others keep to their boxes.
    """
    problem, count = proper.problem, len(proper.bases) - 1
    if count == 1:
        return xs, np.zeros(1, np.int64)
    components = proper.level_components()[proper.levels]
    firsts = np.searchsorted(components, np.arange(count))
    lefts = np.minimum.reduceat(xs - proper.extents[0], firsts)
    widths = np.maximum.reduceat(xs + proper.extents[1], firsts) - lefts
    layer_counts = np.diff(proper.bases)
    heights = layer_counts * (problem.sizes[:, 1].mean() + problem.layer_gap)
    rows, places = pack_rows(np.column_stack((np.ceil(widths), heights)), problem.node_gap, wrap)
    row_layers = np.zeros(rows.max() + 1, np.int64)
    np.maximum.at(row_layers, rows, layer_counts)
    shifts = places - lefts
    if count <= _FEW_COMPONENTS and not rows.any():
        shifts = _nestled(proper, xs, shifts[0])
    return xs + shifts[components], offsets(row_layers)[rows]


def _strip_outlines(proper: ProperGraph, xs: Floats) -> Floats:
    """Return the left and the right end of what lies in each *strip*: a level, or a gap.

    Each component has a gap above and below each of its levels, so level l of component c is
    strip 2l + c + 1. An empty strip has infinite ends.
    """
    strips = 2 * proper.levels + proper.level_components()[proper.levels] + 1
    reaches = np.full((2, 2 * len(proper.level_starts) + len(proper.bases) - 3), np.inf)
    np.minimum.at(reaches[0], strips, xs - proper.extents[0])
    np.minimum.at(reaches[1], strips, -xs - proper.extents[1])
    beside = np.pad(reaches, ((0, 0), (1, 1)), constant_values=np.inf)
    above, below = beside[:, :-2], beside[:, 2:]
    # Edges lie only between two levels, but clusters and arches reach beyond the outer ones.
    is_used = np.isfinite(above + below) | bool(proper.problem.clusters or proper.overhangs.any())
    outlines: Floats = np.minimum(reaches, np.where(is_used, np.minimum(above, below), np.inf))
    return outlines * [[1], [-1]]


def _strip_starts(proper: ProperGraph) -> Ints:
    """Return each component's first strip, and the end of the last one's."""
    numbers = np.arange(len(proper.bases))
    starts: Ints = 2 * np.searchsorted(proper.level_components(), numbers) + numbers
    return starts


def _nestled(proper: ProperGraph, xs: Floats, first_shift: float) -> Floats:
    """Return each component's shift that brings it up to those before it."""
    parts = np.split(_strip_outlines(proper, xs), _strip_starts(proper)[1:-1], axis=1)
    skyline = np.full(max(part.shape[1] for part in parts) + 1, -np.inf)
    shifts: list[float] = []
    for outline in parts:
        lefts, rights = outline[:, np.isfinite(outline[0]).argmax() :]
        taken = skyline[: len(lefts)]
        shifts.append((taken - lefts).max() + proper.problem.node_gap if shifts else first_shift)
        np.maximum(taken, np.ceil(rights + shifts[-1]), out=taken)
    return np.array(shifts)


def component_bounds(proper: ProperGraph, xs: Floats, ys: Floats, far: float) -> Floats:
    """Return in two rows how far left and right each level's edges may go.

    That is halfway to the next component, or else to ``far``. ``ys`` has the levels' heights.
    """
    components = proper.level_components()
    lefts, rights = _strip_outlines(proper, xs)
    limits = np.full((2, len(lefts)), far) * [[-1], [1]]
    strips = np.isfinite(lefts).nonzero()[0]
    owners = np.searchsorted(_strip_starts(proper), strips, side="right") - 1
    firsts = strips[np.searchsorted(owners, owners)]
    # Components that start at one height stand in one row, and their strips correspond.
    keys = np.array((strips - firsts, ys[(firsts - owners) // 2]))
    order = np.lexsort((lefts[strips], *keys))
    is_beside = (np.diff(keys[:, order]) == 0).all(axis=0)
    before, after = strips[order[:-1][is_beside]], strips[order[1:][is_beside]]
    middles = (rights[before] + lefts[after]) / 2
    margins = np.minimum(_APART, (lefts[after] - rights[before]) / 4)
    limits[1, before], limits[0, after] = middles - margins, middles + margins
    near = 2 * np.arange(len(components)) + components + np.arange(3)[:, None]
    return np.array((limits[0, near].max(axis=0), limits[1, near].min(axis=0)))
