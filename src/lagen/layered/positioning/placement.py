"""Packing the components side by side, and giving every level its height."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.layered.model import attributes
from lagen.layered.model.ports import ported_ends
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.positioning.components import pack_components
from lagen.layered.positioning.titles import Titles

# A gap grows until no edge is flatter than this from centre to centre.
_FLATTEST_SLOPE = 9.0
_TALLEST_GAP = 4000.0
# An edge that goes far sideways from a port needs a taller gap to turn in, unless it turns square.
_FLATTEST_AT_PORT, _PORT_ROOM = 2.5, 1.6


def place(proper: ProperGraph, xs: Floats, wrap: bool) -> Positioned:
    """Complete x coordinates that each component has for itself. Layers keep one y throughout."""
    xs, first_layers = pack_components(proper, xs, wrap)
    return with_heights(proper, xs, first_layers)


def with_heights(
    proper: ProperGraph, xs: Floats, first_layers: Ints, layer_ys: Floats | None = None
) -> Positioned:
    """Add the y coordinates, given the layer on which each component starts.

    Layers stay as near as they can to ``layer_ys``, where it has a number for them.
    """
    problem, step = proper.problem, proper.step
    rows = _level_rows(proper.bases, first_layers, step, len(proper.level_starts) - 1)
    least_gap = problem.layer_gap / step
    # gaps[r] lies above row r, and pitches[r] is what the boxes add to it from centre to centre.
    halves, pitches, gaps = _row_heights(
        rows, proper.levels, proper.half_heights, proper.uppers, proper.lowers, xs, least_gap
    )
    if layer_ys is not None:
        gaps[step:][~np.isnan(np.diff(layer_ys)).repeat(step)] = least_gap
    node_rows = rows[proper.levels[proper.node_slots]]
    turns_at_ports = problem.has_ports and attributes.routing(problem.graph) != "orthogonal"
    for edge, node, way, _ in ported_ends(problem, proper.layers) if turns_at_ports else ():
        segment = proper.starts[np.searchsorted(proper.edges, edge) + (way < 0)] - (way < 0)
        sideways = abs(xs[proper.uppers[segment]] - xs[proper.lowers[segment]])
        row = node_rows[node] + (way > 0)
        wished = min(sideways / _FLATTEST_AT_PORT, _PORT_ROOM * problem.layer_gap / step)
        gaps[row] = max(gaps[row], wished)
    if problem.clusters or np.count_nonzero(proper.overhangs):
        # What reaches into each gap from the row below it, and from the row above.
        intrusions = np.zeros((2, len(gaps) + 1))
        for side, slots in enumerate(proper.overhangs > 0):
            places = rows[proper.levels[slots]] + side
            np.maximum.at(intrusions[side], places, proper.overhangs[side, slots])
        if problem.clusters:
            spans = np.array(problem.clusters.spans(node_rows))
            rims = _cluster_rims(proper, xs, rows, spans, halves, gaps)
            np.maximum.at(intrusions[0], spans[0, 1:], rims[0, 1:])
            np.maximum.at(intrusions[1], spans[1, 1:] + 1, rims[1, 1:])
        needed = intrusions.sum(axis=0)[:-1]
        free = np.maximum(problem.cluster_gap, gaps / 3)
        gaps = np.maximum(gaps, np.where(needed > 0, needed + free, 0))
    ys = np.ceil(gaps + pitches).cumsum()
    if layer_ys is not None:
        ys += _drops(layer_ys - ys[step - 1 :: step], step)
    cluster_ys = np.zeros((0, 2))
    if problem.clusters:
        cluster_ys = (ys[spans] + (halves[spans] + rims) * [[-1], [1]]).T
    centres = np.empty((len(node_rows), 2))
    centres[:, 0], centres[:, 1] = xs[proper.node_slots], ys[node_rows]
    layers = proper.layers + first_layers[problem.components]
    return Positioned(layers, centres, xs, ys[rows], halves[rows], cluster_ys, proper.room())


@kernel
def _level_rows(bases: Ints, first_layers: Ints, step: int, level_count: int) -> Ints:
    """Return each level's row in the whole drawing."""
    rows, component = np.empty(level_count, np.int64), 0
    for level in range(level_count):
        while level + step - 1 >= step * bases[component + 1]:
            component += 1
        rows[level] = level + step * (first_layers[component] - bases[component]) + step - 1
    return rows


@kernel
def _row_heights(
    rows: Ints,
    levels: Ints,
    half_heights: Floats,
    uppers: Ints,
    lowers: Ints,
    xs: Floats,
    gap: float,
) -> tuple[Floats, Floats, Floats]:
    last = 0
    for row in rows:
        last = max(last, row)
    table = np.zeros((3, last + 1), np.float64)
    halves, pitches, gaps = table[0], table[1], table[2]
    for slot in range(len(levels)):
        halves[rows[levels[slot]]] = max(halves[rows[levels[slot]]], half_heights[slot])
    for segment in range(len(uppers)):
        row = rows[levels[lowers[segment]]]
        gaps[row] = max(gaps[row], abs(xs[uppers[segment]] - xs[lowers[segment]]))
    for row in range(last + 1):
        pitches[row] = halves[row] + (halves[row - 1] if row else 0.0)
        gaps[row] = max(gap, min(gaps[row] / _FLATTEST_SLOPE - pitches[row], _TALLEST_GAP))
    return halves, pitches, gaps


def _drops(wished: Floats, step: int) -> Floats:
    """Return how far to lower each row, given what its layer wishes: no gap may shrink."""
    drops = np.fmax.accumulate(wished)
    drops[np.isnan(drops)] = np.nanmin(drops)
    return np.interp((np.arange(step * len(drops)) - step + 1) / step, np.arange(len(drops)), drops)


def _cluster_rims(
    proper: ProperGraph, xs: Floats, rows: Ints, spans: Ints, halves: Floats, gaps: Floats
) -> Floats:
    """Return how far each cluster reaches above and below its rows."""
    clusters, walls, titles = proper.problem.clusters, proper.corner_walls(), Titles(proper, xs)
    assert clusters
    along_walls = {title.cluster: title for title in titles.all if title.axis == 1}
    rims = np.zeros((2, len(clusters)))
    bottoms = (2 * halves + gaps).cumsum()
    tops = bottoms - 2 * halves
    bands = np.array((tops[rows], bottoms[rows]))
    for cluster in range(len(clusters) - 1, 0, -1):
        parent, (top, bottom), rim = clusters.parents[cluster], spans[:, cluster], rims[:, cluster]
        for side, (left, right) in enumerate(walls[cluster]):
            rim[side] = max(rim[side], proper.overhangs[side, left:right].max())
        rim += clusters.paddings[cluster, :, 1]
        height = bottoms[bottom] - tops[top] + rim.sum()
        rim += max(0.0, clusters.least_sizes[cluster, 1] - height) / 2
        if title := along_walls.get(cluster):
            ends = np.array((tops[top] - rim[0], bottoms[bottom] + rim[1]))
            (lengths,) = np.diff(titles.stretches(title, bands, ends), axis=0)
            if lengths.max() < title.size[1]:
                side = int(lengths[-1] > lengths[0])
                rim[side] += title.size[1] - lengths[-side]
        flush = spans[:, cluster] == spans[:, parent]
        rims[flush, parent] = np.maximum(rims[flush, parent], rim[flush])
    return rims
