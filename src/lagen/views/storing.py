"""A view's stored form, from which its drawing is restored without the input."""

from collections.abc import Mapping
from typing import Any

from lagen.formats.json.graph_json import graph_from_json, graph_to_json
from lagen.model.drawing import DrawingData
from lagen.model.graph import Graph
from lagen.model.view import OmittedEdge, ViewData


def view_to_json(drawing: DrawingData) -> dict[str, Any] | None:
    """Return what must be stored beside the coordinates: the drawn graph and the view, if any."""
    if (view := drawing.view) is None:
        return None
    return {
        "graph": graph_to_json(drawing.graph),
        "whole": list(view.whole),
        "focus": list(view.focus),
        "members": dict(view.members),
        "hidden": {name: list(counts) for name, counts in view.hidden.items()},
        "edge_counts": list(view.edge_counts),
        "omitted": [list(edge) for edge in view.omitted],
        "selected_nodes": view.selected_nodes,
        "grouped_edges": view.grouped_edges,
    }


def view_from_json(data: Mapping[str, Any]) -> tuple[Graph, ViewData]:
    """Return the drawn graph and the view that ``view_to_json`` was given."""
    return graph_from_json(data["graph"]), ViewData(
        whole=tuple(data["whole"]),
        focus=data["focus"],
        members=data["members"],
        hidden={name: tuple(counts) for name, counts in data["hidden"].items()},
        edge_counts=data["edge_counts"],
        omitted=[OmittedEdge(*edge) for edge in data["omitted"]],
        selected_nodes=data["selected_nodes"],
        grouped_edges=data["grouped_edges"],
    )
