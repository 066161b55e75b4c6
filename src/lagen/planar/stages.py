"""What the two job kinds share: running stages, and reading them back."""

import hashlib
import json
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from lagen.model.control import Control, StageData
from lagen.model.graph import Graph
from lagen.model.indices import edge_ends
from lagen.planar.planarization import Planarization
from lagen.planar.weighted import WeightedGraph


class Stages:
    """Computes and reports each stage, unless it is stored already for the same ``task``.

    A job that starts from another's stages may have other constraints, or another new edge.
    """

    def __init__(self, control: Control, task: Any) -> None:
        self.control = control
        self._task = hashlib.sha256(json.dumps(task, sort_keys=True).encode()).hexdigest()[:16]

    def run(self, name: str, done: float, compute: Callable[[], StageData]) -> StageData:
        """Return a stage's data. ``done`` is the share of the job that comes before it."""
        if self.control.stages.get(name, {}).get("task") == self._task:
            return self.control.stages[name]
        self.control.raise_if_cancelled()
        self.control.progress(name, done)
        started = time.perf_counter()
        data = {**compute(), "task": self._task}
        self.control.raise_if_cancelled()
        self.control.stage(name, data, time.perf_counter() - started)
        return data


def unweighted(graph: Graph) -> WeightedGraph:
    tails, heads = edge_ends(graph)
    return WeightedGraph(len(graph.nodes), tails, heads, np.ones(len(tails), np.int64))


def stored_planarization(graph: Graph, data: StageData) -> Planarization:
    return Planarization.from_stage(len(graph.nodes), *edge_ends(graph), data)


def describe_planarization(graph: Graph, drawing: Planarization) -> dict[str, Any]:
    """Return the edges that each edge crosses and those around each node, by their positions."""
    others = drawing.crossing_edges.sum(axis=1).tolist()
    edges = [
        {"source": edge.source, "target": edge.target, "crosses": [others[c] - at for c in along]}
        for at, (edge, along) in enumerate(zip(graph.edges, drawing.crossings_along(), strict=True))
    ]
    edge_of = drawing.segment_edges.tolist()
    rotations = zip(graph.nodes, drawing.embedding.rotations(), strict=False)
    embedding = {node.id: [edge_of[dart >> 1] for dart in darts] for node, darts in rotations}
    return {"crossings": drawing.crossing_count, "edges": edges, "embedding": embedding}
