"""Finds the two layers of a one-sided job: in the graph itself, or in a stored layout of it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.errors import InputError
from lagen.model.graph import Graph
from lagen.model.indices import edge_ends
from lagen.solvers.one_sided.layer import FreeLayer, free_layer


class TwoLayers(NamedTuple):
    """A member of a layer is a node's index or, for an edge ``e`` that passes through, ``-1 - e``.

    The graph's edge ``edges[i]`` joins ``fixed[fixed_ends[i]]`` and ``free[free_ends[i]]``.
    """

    fixed: Ints
    free: Ints
    edges: Ints
    fixed_ends: Ints
    free_ends: Ints

    @property
    def free_layer(self) -> FreeLayer:
        return free_layer(len(self.free), self.free_ends, self.fixed_ends)


def of_graph(graph: Graph) -> TwoLayers:
    """Take the nodes with ``bipartite=0``, or else the edges' sources, as fixed in their order."""
    sources, targets = edge_ends(graph)
    is_fixed = _fixed_nodes(graph, sources)
    for edge in np.flatnonzero(is_fixed[sources] == is_fixed[targets])[:1]:
        raise InputError(
            f"the edge {graph.edges[edge].source!r} -> {graph.edges[edge].target!r} does not join "
            "a fixed and a free node; mark them with bipartite=0 and bipartite=1, or take two "
            "layers of a stored layout with --layers"
        )
    fixed, free = np.flatnonzero(is_fixed), np.flatnonzero(~is_fixed)
    fixed_ends = np.where(is_fixed[sources], sources, targets)
    ends = np.searchsorted(fixed, fixed_ends), np.searchsorted(free, sources + targets - fixed_ends)
    return TwoLayers(fixed, free, np.arange(len(sources)), *ends)


def of_layout(graph: Graph, layout: Mapping[str, Any] | None, layers: tuple[int, int]) -> TwoLayers:
    """Take two layers of a layout's JSON as they are drawn, with the edges that pass through."""
    if not layout or not layout["nodes"] or "layer" not in layout["nodes"][0]:
        raise InputError("layers needs a stored layered layout of this revision; lay it out first")
    of_node = np.array([node["layer"] for node in layout["nodes"]])
    if max(layers) > of_node.max():
        raise InputError(f"the layout has the layers 0 to {of_node.max()}, not {max(layers)}")
    sources, targets = edge_ends(graph)
    spans = np.sort([of_node[sources], of_node[targets]], axis=0)
    edges = np.flatnonzero((spans[0] <= min(layers)) & (spans[1] >= max(layers)))
    rows, ends = [], []
    for layer in layers:
        passing = np.flatnonzero((spans[0] < layer) & (layer < spans[1]))
        row = _row(layout, of_node, layer, passing)
        met = np.where(of_node[targets[edges]] == layer, targets[edges], -1 - edges)
        met = np.where(of_node[sources[edges]] == layer, sources[edges], met)
        rows.append(row)
        ends.append(np.argsort(row)[np.searchsorted(np.sort(row), met)])
    return TwoLayers(rows[0], rows[1], edges, *ends)


def _fixed_nodes(graph: Graph, sources: Ints) -> Bools:
    marks = [node.attrs.get("bipartite") for node in graph.nodes]
    if not any(marks):
        return np.bincount(sources, minlength=len(marks)) > 0
    for node, mark in zip(graph.nodes, marks, strict=True):
        if mark not in ("0", "1"):
            raise InputError(f"bipartite of the node {node.id!r} must be 0 or 1, not {mark!r}")
    return np.array([mark == "0" for mark in marks])


def _row(layout: Mapping[str, Any], of_node: Ints, layer: int, passing: Ints) -> Ints:
    """Return a layer's members in the order in which they are drawn."""
    axes = [1, 0] if layout["direction"] in ("LR", "RL") else [0, 1]
    along, depths = np.array([(node["x"], node["y"]) for node in layout["nodes"]])[:, axes].T
    occupied, firsts = np.unique(of_node, return_index=True)
    depth = np.interp(layer, occupied, depths[firsts])
    nodes = np.flatnonzero(of_node == layer)
    met = [_passing_at(np.array(layout["edges"][e]["points"])[:, axes], depth) for e in passing]
    return np.concatenate([nodes, -1 - passing])[np.argsort([*along[nodes], *met], kind="stable")]


def _passing_at(route: Floats, depth: float) -> float:
    """Return where a route first reaches a depth."""
    offsets = route[:, 1] - depth
    piece = int(np.argmax(offsets[:-1] * offsets[1:] <= 0))
    before, after = offsets[piece : piece + 2]
    share = before / (before - after) if before != after else 0.0
    return float(route[piece, 0] + share * (route[piece + 1, 0] - route[piece, 0]))
