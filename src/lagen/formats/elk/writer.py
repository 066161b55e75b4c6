"""Writes the JSON that the Eclipse Layout Kernel returns.

A position is a top left corner, relative to the parent. In a new document all edges belong to
the root, so their points and labels are absolute.
"""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from lagen.formats.common.label_text import box_text, node_text
from lagen.formats.common.nesting import Nesting
from lagen.formats.elk.options import DIRECTIONS, PLACEMENTS
from lagen.formats.elk.placing import placed_document
from lagen.model.drawing import Box, DrawingData

_DIRECTION_NAMES = {ours: theirs for theirs, ours in DIRECTIONS.items()}
_PLACEMENT_NAMES = {ours: theirs for theirs, ours in PLACEMENTS.items()}


def to_elk(drawing: DrawingData) -> str:
    """Return the graph's own ELK document, or else a new one whose groups are the clusters."""
    root = placed_document(drawing) or _Writer(drawing).root()
    return json.dumps(root, separators=(",", ":")) + "\n"


class _Writer:
    def __init__(self, drawing: DrawingData) -> None:
        self._drawing, self._graph, self._nesting = drawing, drawing.graph, Nesting(drawing)
        self._labels: dict[tuple[str, int], list[Box]] = defaultdict(list)
        for box in drawing.boxes:
            is_edges = box.role in ("label", "xlabel", "headlabel", "taillabel")
            self._labels["edge" if is_edges else box.role, box.owner].append(box)

    def root(self) -> dict[str, Any]:
        _, _, width, height = self._drawing.extent
        root_id = self._nesting.unused_id(self._graph.name or "root")
        options = {
            "elk.direction": _DIRECTION_NAMES[self._drawing.direction],
            "elk.hierarchyHandling": "INCLUDE_CHILDREN",
        }
        root = {"id": root_id, "x": 0, "y": 0, "width": width, "height": height}
        root |= {"layoutOptions": options, **self._labels_of("title", 0, 0j)}
        self._add_children(root)
        routes = self._drawing.routes.to_lists()
        return root | {"edges": [self._edge(i, route, root_id) for i, route in enumerate(routes)]}

    def _add_children(self, root: dict[str, Any]) -> None:
        pending: list[tuple[int | None, dict[str, Any], complex]] = [(None, root, 0j)]
        while pending:
            cluster, element, origin = pending.pop()
            element["children"] = [self._node(i, origin) for i in self._nesting.nodes[cluster]]
            for inner in self._nesting.clusters[cluster]:
                box = self._nesting.boxes[inner][2:]
                child = {"id": self._nesting.ids[inner], **_place(box, origin)}
                child |= self._labels_of("cluster_label", inner, _corner(box))
                element["children"].append(child)
                pending.append((inner, child, _corner(box)))

    def _node(self, index: int, origin: complex) -> dict[str, Any]:
        node, size = self._graph.nodes[index], self._drawing.sizes[index].tolist()
        box = [*self._drawing.centres[index].tolist(), *size]
        label = {"text": node_text(self._graph, node), **_place(box, _corner(box))}
        outside = self._labels_of("node_xlabel", index, _corner(box)).get("labels", [])
        return {"id": node.id, **_place(box, origin), "labels": [label, *outside]}

    def _edge(self, index: int, route: list[list[float]], container: str) -> dict[str, Any]:
        edge = self._graph.edges[index]
        edge_id = self._nesting.unused_id(edge.attrs.get("id") or f"e{index}")
        points = [{"x": x, "y": y} for x, y in route]
        section = {
            "id": f"{edge_id}_s0",
            "startPoint": points[0],
            "bendPoints": points[1:-1],
            "endPoint": points[-1],
            "incomingShape": edge.source,
            "outgoingShape": edge.target,
        }
        ends = {"sources": [edge.source], "targets": [edge.target]}
        labels = self._labels_of("edge", index, 0j)
        return {"id": edge_id, **ends, "sections": [section], "container": container, **labels}

    def _labels_of(self, kind: str, owner: int, origin: complex) -> dict[str, Any]:
        labels = []
        for box in self._labels.get((kind, owner), ()):
            label = {"text": box_text(self._graph, box), **_place(box[2:], origin)}
            if box.role in ("headlabel", "taillabel"):
                label["layoutOptions"] = {"elk.edgeLabels.placement": _PLACEMENT_NAMES[box.role]}
            labels.append(label)
        return {"labels": labels} if labels else {}


def _corner(box: Sequence[float]) -> complex:
    x, y, width, height = box
    return complex(x - width / 2, y - height / 2)


def _place(box: Sequence[float], origin: complex) -> dict[str, Any]:
    corner = _corner(box) - origin
    x, y = round(corner.real, 6), round(corner.imag, 6)
    return {"x": x, "y": y, "width": float(box[2]), "height": float(box[3])}
