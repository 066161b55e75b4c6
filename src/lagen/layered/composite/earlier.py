"""An earlier layout as each part sees it, for stable layouts and for searching on."""

from collections import defaultdict, deque
from collections.abc import Mapping
from typing import Any

from lagen.errors import InputError
from lagen.layered.composite.parts import Part
from lagen.layered.composite.plan import Plan
from lagen.layered.composite.subproblem import item_id
from lagen.model.drawing import Box

#: The field of the layout JSON that holds the layers of nodes and blocks within their parts.
PARTS_FIELD = "parts"


class Earlier:
    def __init__(self, plan: Plan, previous: Mapping[str, Any]) -> None:
        self._plan, self._direction = plan, previous.get("direction", "TB")
        try:
            parts, nodes = previous.get(PARTS_FIELD, {}), previous["nodes"]
            layers = parts.get("layers") or [node["layer"] for node in nodes]
            self._nodes = {n["id"]: n | {"layer": at} for n, at in zip(nodes, layers, strict=True)}
            boxes = {box["name"]: box for box in previous.get("boxes", ()) if "name" in box}
            self._blocks = {
                name: {key: float(boxes[name][key]) for key in ("x", "y", "width", "height")} | own
                for name, own in parts.get("blocks", {}).items()
            }
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"the previous layout is not a layout's JSON: {error!r}") from None
        self._routes: dict[tuple[str, str], deque[Any]] = defaultdict(deque)
        for edge in previous["edges"]:
            self._routes[edge["source"], edge["target"]].append(edge["points"])

    def of_part(self, block: int, part: Part, boxes: Mapping[int, Box]) -> dict[str, Any]:
        """Return a layout's JSON. ``boxes`` are the blocks, each drawn where it was if possible."""
        plan, graph = self._plan, self._plan.problem.graph
        direction = self._block(block).get("direction", self._direction)
        across, breadth = ("x", "width") if direction in ("TB", "BT") else ("y", "height")
        nodes = []
        for item in part.items:
            known = self._nodes.get(graph.nodes[item].id) if item >= 0 else self._block(-item)
            if known and item < 0:
                # A block that has grown on one side moves its centre, so that its nodes stay.
                wished = getattr(boxes[-item], across)
                known |= {across: wished} if abs(wished - known[across]) < known[breadth] else {}
            nodes += [known | {"id": item_id(plan, item)}] if known else []
        edges = [
            {"source": item_id(plan, tail.item), "target": item_id(plan, head.item)}
            | {"points": routes.popleft()}
            for edge, (tail, head) in part.edges.items()
            if (routes := self._routes[graph.edges[edge].source, graph.edges[edge].target])
        ]
        return {"nodes": nodes, "edges": edges, "direction": direction}

    def _block(self, block: int) -> dict[str, Any]:
        graph, clusters = self._plan.problem.graph, self._plan.problem.clusters
        if not block or clusters is None:
            return {}
        return dict(self._blocks.get(graph.subgraphs[clusters.subgraphs[block]].name, {}))
