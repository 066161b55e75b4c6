"""Splitting wide layers into several rows.

The order from left to right stays, and so do the crossings: an edge passes the rows above and below
its node at that node's place.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import from_zero, offsets, ranges
from lagen.layered.bundling.trunks import Trunks
from lagen.layered.model.clusters import Clusters
from lagen.layered.model.proper_graph import NODE, WALL, ProperGraph
from lagen.layered.model.stages import Ordered
from lagen.layered.stacking.page import Page
from lagen.model.limits import enforce

_WIDTHS_TRIED = 40
# A passing edge takes this share of the gap between nodes.
_LANE_SHARE = 0.7
# A gap grows with the edges that must shift in it: by so many points for each lane beside a node.
_GAP_GROWTH, _MOST_GROWTH = 4.0, 200.0
# The share of a drawing's width that its fullest row takes.
_FILL = 0.85
# How much a node leans to the row in which fewest of its edges pass other rows.
_LEANING = 3


class _Nodes(NamedTuple):
    """What each node takes. Layers are counted through the stacked components."""

    layers: Ints
    widths: Floats
    #: The width of the lines that arrive from above (row 0) and that leave downward (row 1).
    lines: Floats
    #: For a node with one edge, a number for its side of the other end. Otherwise -1.
    fans: Ints


def stack_layers(proper: ProperGraph, trunks: Trunks, page: Page) -> Ordered | None:
    """Return the order with the layers split so that it suits the page, or None if it does."""
    nodes = _measure(proper, trunks)
    counts = _row_counts(proper, trunks, nodes, page)
    if counts.max() == 1:
        return None
    rows = np.zeros(len(nodes.layers), np.int64)
    split = np.argsort(proper.node_slots)
    split = split[counts[nodes.layers[split]] > 1]
    for in_layer in np.split(split, np.diff(nodes.layers[split]).nonzero()[0] + 1):
        rows[in_layer] = _rows_of(nodes, in_layer, counts[nodes.layers[in_layer[0]]])
    return _as_order(proper, nodes.layers, rows)


def _measure(proper: ProperGraph, trunks: Trunks) -> _Nodes:
    problem, count = proper.problem, proper.problem.node_count
    _, uppers, lowers = problem.downward(proper.layers)
    lines = [
        np.bincount(np.unique(ends + count * trunks.kinds) % count, minlength=count)
        for ends in (lowers, uppers)
    ]
    fans = np.full(count, -1)
    fans[uppers], fans[lowers] = 2 * lowers, 2 * uppers + 1
    fans[np.bincount(np.r_[uppers, lowers], minlength=count) != 1] = -1
    if len(np.unique(trunks.kinds)) == len(uppers):
        fans[:] = -1
    return _Nodes(
        proper.layers + problem.stack(proper.layers)[problem.components],
        proper.extents[:, proper.node_slots].sum(axis=0) + problem.node_gap,
        _LANE_SHARE * problem.node_gap * np.array(lines, float),
        fans,
    )


def _row_counts(proper: ProperGraph, trunks: Trunks, nodes: _Nodes, page: Page) -> Ints:
    """Try widths from the widest layer's down, and estimate what each would look like."""
    problem, firsts = proper.problem, proper.problem.stack(proper.layers)[:-1]
    own = np.bincount(nodes.layers, nodes.widths)
    lines = np.bincount(nodes.layers, nodes.lines.mean(axis=0) * (nodes.fans < 0))
    is_passing = (proper.kinds != NODE) & (trunks.leaders == np.arange(len(proper.levels)))
    lane = _LANE_SHARE * problem.node_gap
    lanes = is_passing * (proper.extents.sum(axis=0) + lane)
    passing, heights = np.zeros((2, len(own)))
    passing[nodes.layers] = np.bincount(proper.levels, lanes)[proper.levels[proper.node_slots]]
    np.maximum.at(heights, nodes.layers, problem.sizes[:, 1])
    heights += problem.layer_gap
    sizes = np.maximum(np.bincount(nodes.layers), 1)
    most = sizes.copy()
    if problem.rank_sets:
        most[nodes.layers[problem.rank_sets.is_tied]] = 1

    def counts_within(width: float) -> Ints:
        room = np.maximum(width - passing - lines, width / 4)
        counts = np.clip(np.ceil(own / room), 1, most).astype(np.int64)
        return np.where(own + passing <= width, 1, counts)

    def cost(width: float) -> float:
        counts = counts_within(width)
        beside = passing + lines * (1 - 1 / counts)
        growth = np.minimum(_GAP_GROWTH * (1 + beside / lane * counts / sizes), _MOST_GROWTH)
        widths, talls = (beside + own / counts) / _FILL, counts * (heights + growth)
        height, area = float(np.add.reduceat(talls, firsts).max()), float(widths @ talls)
        # Of two drawings that fit the page about equally, the one with less white is better.
        used = max(max(widths.max(), page.least_width) * height, area)
        return float(max(widths.max(), page.width_for(height, area)) ** 4 * used)

    widest = float((own + passing).max())
    tried = np.geomspace(widest, min(nodes.widths.max(), widest), _WIDTHS_TRIED)
    return counts_within(min(tried.tolist(), key=cost))


def _rows_of(nodes: _Nodes, in_layer: Ints, count: int) -> Ints:
    """Fill a layer's rows evenly from the left."""
    loads, rows = np.zeros(count), np.zeros(len(in_layer), np.int64)
    leanings = _LEANING * np.arange(count)
    for place, node in enumerate(in_layer.tolist()):
        above, below = nodes.lines[:, node] * (nodes.fans[node] < 0)
        rows[place] = row = (loads + leanings * (above - below)).argmin()
        loads[:row] += above
        loads[row] += nodes.widths[node]
        loads[row + 1 :] += below
    # A fan's leaves go row by row, so that one trunk serves all its rows.
    fans = nodes.fans[in_layer]
    runs = ((np.diff(fans, prepend=-1) != 0) | (fans < 0)).cumsum()
    return np.unique(rows[np.lexsort((rows, runs))], return_inverse=True)[1]


def _as_order(proper: ProperGraph, old_layers: Ints, rows: Ints) -> Ordered:
    """Everything has for its key the slot that it had, or that it comes from."""
    problem = proper.problem
    counts = np.ones(old_layers.max() + 1, np.int64)
    np.maximum.at(counts, old_layers, rows + 1)
    levels, origins = offsets(counts)[old_layers] + rows, np.arange(len(counts)).repeat(counts)
    layers = from_zero(levels, problem.components)
    enforce("dummies", problem.dummy_count(layers))
    edges, uppers, lowers = problem.downward(layers)
    bends = levels[lowers] - levels[uppers] - 1
    passed = origins[ranges(levels[uppers] + 1, bends)]
    edges, uppers, lowers = (column.repeat(bends) for column in (edges, uppers, lowers))
    # An edge that was flat runs beside its upper node.
    keys = proper.node_slots[uppers].astype(float) + 0.5
    was_long = old_layers[uppers] != old_layers[lowers]
    steps = proper.step * (passed - old_layers[uppers])[was_long]
    keys[was_long] = _bend_keys(proper, proper.edges.searchsorted(edges[was_long]), steps)
    walls = np.zeros((0, 2))
    if problem.clusters:
        walls = _wall_keys(proper, problem.clusters, old_layers, levels, origins)
    return Ordered(layers, proper.node_slots.astype(float), keys, walls)


def _bend_keys(proper: ProperGraph, edges: Ints, steps: Ints) -> Floats:
    """Return the keys of edges so many levels below their tops.

    At their own node's place, edges keep the order in which they go on or have come.
    """
    segments = proper.starts[edges] + steps
    at_top, at_bottom = steps == 0, segments == proper.starts[edges + 1]
    slots = np.where(at_top, proper.uppers[segments * at_top], proper.lowers[segments - 1])
    onward = proper.lowers[segments * at_top] * at_top + proper.uppers[segments - 1] * at_bottom
    keys: Floats = slots + onward / len(proper.levels) / 2
    return keys


def _wall_keys(
    proper: ProperGraph, clusters: Clusters, old_layers: Ints, levels: Ints, origins: Ints
) -> Floats:
    tops, bottoms = (edge[1:] for edge in clusters.spans(levels))
    owners = np.arange(1, len(clusters)).repeat(bottoms - tops + 1)
    steps = origins[ranges(tops, bottoms - tops + 1)] - clusters.spans(old_layers)[0][owners]
    walls = (proper.kinds == WALL).nonzero()[0]
    walls = walls[np.argsort(proper.walls[walls], kind="stable")]
    firsts = proper.walls[walls].searchsorted(np.outer(owners, (1, -1)))
    keys: Floats = walls[firsts + proper.step * steps[:, None]].astype(float)
    return keys
