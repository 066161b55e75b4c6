"""The planarity and ec-planarity tests, with the evidence for either answer."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from lagen.formats.writing import format_of, write_atomically
from lagen.model.control import Control
from lagen.model.graph import Graph
from lagen.planar.constraints import (
    Constraint,
    conflicting_nodes,
    explain_conflict,
    resolve_constraints,
)
from lagen.planar.embedding import dart_origins
from lagen.planar.expansion import expand
from lagen.planar.left_right.obstruction import branch_paths, find_obstruction
from lagen.planar.planarization import Planarization
from lagen.planar.skeletons import embed_oriented
from lagen.planar.stages import describe_planarization, unweighted
from lagen.planar.weighted import WeightedGraph

if TYPE_CHECKING:
    from lagen.drawing import Drawing

_RED, _BLUE = "#f4a582", "#92c5de"


class Kuratowski(NamedTuple):
    """A subdivision of K5 or K3,3."""

    kind: Literal["K5", "K3,3"]
    #: The ids of the branch nodes. In a K3,3 the first three are joined to the last three.
    branch_nodes: list[str]
    #: The ids along each path between two branch nodes.
    paths: list[list[str]]
    #: The positions of its edges in the graph.
    edges: list[int]


@dataclass(frozen=True, eq=False, repr=False)
class Planarity:
    """A test's answer. Exactly one of ``embedding``, ``kuratowski`` and ``conflict`` is set."""

    _graph: Graph
    _constraints: Any
    _plane: Planarization | None = None
    kuratowski: Kuratowski | None = None
    #: In a planar graph, the ids of a minimal set of nodes whose constraints cannot hold together.
    conflict: list[str] | None = None

    @property
    def planar(self) -> bool:
        """Whether some drawing without crossings obeys all constraints."""
        return self._plane is not None

    @cached_property
    def embedding(self) -> dict[str, list[int]] | None:
        """For each node id, its edges in clockwise order, as positions in the graph."""
        if self._plane is None:
            return None
        return dict(describe_planarization(self._graph, self._plane)["embedding"])

    def __bool__(self) -> bool:
        return self.planar

    def __str__(self) -> str:
        if self.kuratowski:
            kind, nodes = self.kuratowski.kind, ", ".join(map(repr, self.kuratowski.branch_nodes))
            return f"not planar: it holds a subdivision of {kind} with the branch nodes {nodes}"
        return f"not ec-planar: {explain_conflict(self.conflict)}" if self.conflict else "planar"

    def __repr__(self) -> str:
        return f"<{self}>"

    def to_dict(self) -> dict[str, Any]:
        """Return ``planar`` and the one piece of evidence."""
        if self.kuratowski:
            return {"planar": False, "kuratowski": self.kuratowski._asdict()}
        if self.conflict:
            return {"planar": False, "conflict": self.conflict}
        return {"planar": True, "embedding": self.embedding}

    def draw(self) -> "Drawing":
        """Draw the embedding, the subdivision, or the graph under its conflicting constraints."""
        from lagen.planar.options import PlanarizeOptions
        from lagen.planar.orthogonal.draw import draw_planarization
        from lagen.planar.planarize_job import run

        if self._plane:
            return draw_planarization(self._graph, self._plane)
        if self.kuratowski:
            return run(_shown(self._graph, self.kuratowski), PlanarizeOptions(), Control())
        blamed = {node: self._constraints[node] for node in self.conflict or ()}
        marked = _filled(self._graph, dict.fromkeys(blamed, _RED))
        return run(marked, PlanarizeOptions(constraints=blamed), Control())

    def save(self, path: str | PathLike[str]) -> None:
        """Write ``to_dict()`` to a ``.json`` file, and a picture to any other."""
        if format_of(path) == "json":
            write_atomically(path, json.dumps(self.to_dict()).encode())
        else:
            self.draw().save(path)


def check_planarity(graph: Graph, constraints: Any = None) -> Planarity:
    """Test a graph under constraints in their JSON form."""
    plain, resolved = unweighted(graph), resolve_constraints(graph, constraints)
    expansion = expand(plain, resolved)
    if embedding := embed_oriented(expansion.graph):
        plane = expansion.contract(Planarization.from_embedding(embedding))
        return Planarity(graph, constraints, plane)
    if kuratowski := _kuratowski(graph, plain):
        return Planarity(graph, constraints, kuratowski=kuratowski)

    def can_hold(some: dict[int, Constraint]) -> bool:
        return embed_oriented(expand(plain, some).graph) is not None

    nodes = conflicting_nodes(resolved, can_hold, len(resolved))
    return Planarity(graph, constraints, conflict=[graph.nodes[node].id for node in nodes])


def _kuratowski(graph: Graph, plain: WeightedGraph) -> Kuratowski | None:
    proper = np.flatnonzero(plain.tails != plain.heads)
    origin = dart_origins(plain.tails[proper], plain.heads[proper])
    # The edges between nodes of high degree are deleted last, which tends to keep paths short.
    degrees = np.bincount(origin, minlength=plain.node_count)[origin].reshape(-1, 2).min(axis=1)
    edges = find_obstruction(plain.node_count, origin, np.argsort(-degrees, kind="stable"))
    if edges is None:
        return None
    branches, darts = branch_paths(edges, origin.tolist())
    paths = [[graph.nodes[node].id for node in origin[[*path, path[-1] ^ 1]]] for path in darts]
    ids = [graph.nodes[node].id for node in branches]
    joined_to_first = {path[-1] for path in paths if path[0] == ids[0]}
    ids.sort(key=joined_to_first.__contains__)
    return Kuratowski("K5" if len(ids) == 5 else "K3,3", ids, paths, proper[edges].tolist())


def _shown(graph: Graph, found: Kuratowski) -> Graph:
    """Return the subdivision alone, without ports, and with its branch nodes in colour."""
    on_paths = {node for path in found.paths for node in path}
    nodes = [node for node in graph.nodes if node.id in on_paths]
    edges = [
        replace(edge, attrs=edge.attrs | {"tailport": "", "headport": ""})
        for edge in map(graph.edges.__getitem__, found.edges)
    ]
    colours = [_RED] * 5 if found.kind == "K5" else [_RED] * 3 + [_BLUE] * 3
    alone = replace(graph, nodes=nodes, edges=edges, subgraphs=[])
    return _filled(alone, dict(zip(found.branch_nodes, colours, strict=True)))


def _filled(graph: Graph, colours: Mapping[str, str]) -> Graph:
    nodes = [
        replace(node, attrs=node.attrs | {"style": "filled", "fillcolor": colours[node.id]})
        if node.id in colours
        else node
        for node in graph.nodes
    ]
    return replace(graph, nodes=nodes)
