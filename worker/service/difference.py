"""What changed between two layouts, as data and as a picture."""

import math
from collections import Counter
from dataclasses import replace
from statistics import median
from typing import TYPE_CHECKING

from lagen.errors import InputError
from lagen.model.graph import Attributes, Edge, Node
from lagen.worker.jobs.conversion import node_places
from lagen.worker.records import Difference, EdgeEnds, Move, Place
from lagen.worker.service.changes import (
    changed_attrs,
    changed_clusters,
    changed_edges,
    changed_nodes,
)
from lagen.worker.service.layouts import layout_result
from lagen.worker.service.patches import edge_key
from lagen.worker.store import Store

if TYPE_CHECKING:
    from lagen.drawing import Drawing

_STILL = 0.01
_RED = {"color": "#c62828", "fillcolor": "#ffcdd2", "penwidth": "2"}
_GREEN = {"color": "#2e7d32", "fillcolor": "#c8e6c9", "penwidth": "2"}
_AMBER = {"color": "#c77700", "fillcolor": "#fff0cc"}
_GREY = {"color": "#909090", "fillcolor": "#ffffff"}


def diff_layouts(store: Store, before_id: int, after_id: int) -> Difference:
    """Compare two layouts. Nodes are matched by id, and edges by their ends."""
    before, after = _drawing(store, before_id), _drawing(store, after_id)
    old, new = _places(before), _places(after)
    moves: list[Move] = [
        {"id": node, "before": old[node], "after": place, "distance": _distance(old[node], place)}
        for node, place in new.items()
        if node in old
    ]
    moved = [move for move in moves if _has_moved(move)]
    old_metrics, new_metrics = before.metrics, after.metrics
    return {
        "before": before_id,
        "after": after_id,
        "added_nodes": [node for node in new if node not in old],
        "removed_nodes": [node for node in old if node not in new],
        "added_edges": _ends(after, _surplus_edges(after, before)),
        "removed_edges": _ends(before, _surplus_edges(before, after)),
        "changed_nodes": changed_nodes(before.graph, after.graph),
        "changed_edges": changed_edges(before.graph, after.graph),
        "changed_clusters": changed_clusters(before.graph, after.graph),
        "changed_attrs": changed_attrs(before.graph.attrs, after.graph.attrs),
        "moved_nodes": sorted(moved, key=lambda move: -move["distance"]),
        "unmoved_nodes": len(moves) - len(moved),
        "median_distance": median(move["distance"] for move in moves) if moves else 0.0,
        "metrics": {
            name: round(value - old_metrics[name], 6)
            for name, value in new_metrics.items()
            if name in old_metrics
        },
    }


def diff_picture(store: Store, before_id: int, after_id: int, format: str = "svg") -> bytes:
    """Draw two layouts side by side: what went in red, what came in green, what moved in amber."""
    from lagen.render.sheet import sheet_bytes

    before, after = _drawing(store, before_id), _drawing(store, after_id)
    old, new = _places(before), _places(after)
    moved = {node for node in old.keys() & new.keys() if _distance(old[node], new[node]) > _STILL}
    panels = [
        (f"layout {before_id}\nred: removed, amber: moved", _marked(before, after, moved, _RED)),
        (f"layout {after_id}\ngreen: added, amber: moved", _marked(after, before, moved, _GREEN)),
    ]
    return sheet_bytes(panels, format)


def _marked(drawing: "Drawing", other: "Drawing", moved: set[str], own: Attributes) -> "Drawing":
    """Colour what only this drawing has, and what moved. All else turns grey."""
    graph = drawing.graph
    shared = {node.id: _AMBER if node.id in moved else _GREY for node in other.graph.nodes}
    surplus = set(_surplus_edges(drawing, other))
    nodes = [replace(node, attrs=_filled(node, shared.get(node.id, own))) for node in graph.nodes]
    edges = [
        replace(edge, attrs=_stroked(edge, own if index in surplus else _GREY))
        for index, edge in enumerate(graph.edges)
    ]
    return replace(drawing, graph=replace(graph, nodes=nodes, edges=edges))


def _stroked(edge: Edge, marking: Attributes) -> Attributes:
    return edge.attrs | marking | {"fillcolor": marking["color"]}


def _filled(node: Node, marking: Attributes) -> Attributes:
    style = f"{node.attrs.get('style', '')},filled".lstrip(",")
    return node.attrs | marking | {"style": style, "fontcolor": "#000000"}


def _surplus_edges(drawing: "Drawing", other: "Drawing") -> list[int]:
    """Return the edges of a drawing that have no partner in the other."""
    graph = drawing.graph
    partners = Counter(edge_key(graph, edge.source, edge.target) for edge in other.graph.edges)
    surplus = []
    for index, edge in enumerate(graph.edges):
        key = edge_key(graph, edge.source, edge.target)
        partners[key] -= 1
        if partners[key] < 0:
            surplus.append(index)
    return surplus


def _drawing(store: Store, layout_id: int) -> "Drawing":
    from lagen.drawing import Drawing

    result = layout_result(store, layout_id)
    if not isinstance(result, Drawing):
        raise InputError(f"layout {layout_id} has no drawing to compare")
    return result


def _places(drawing: "Drawing") -> dict[str, Place]:
    return {
        node.id: {"layer": layer, "order": order, "x": x, "y": y, "width": width, "height": height}
        for node, (layer, order, x, y, width, height) in zip(
            drawing.graph.nodes, node_places(drawing), strict=True
        )
    }


def _distance(before: Place, after: Place) -> float:
    return round(math.hypot(after["x"] - before["x"], after["y"] - before["y"]), 2)


def _has_moved(move: Move) -> bool:
    before, after = move["before"], move["after"]
    reordered = (before["layer"], before["order"]) != (after["layer"], after["order"])
    return reordered or move["distance"] > _STILL


def _ends(drawing: "Drawing", chosen: list[int]) -> list[EdgeEnds]:
    edges = drawing.graph.edges
    return [{"source": edges[index].source, "target": edges[index].target} for index in chosen]
