"""A whole graph's block tree with each block's SPQR tree: to store, to read and to draw."""

import json
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from lagen.formats.common.vocabulary import literal
from lagen.formats.writing import format_of, write_atomically
from lagen.model.control import StageData
from lagen.model.graph import Edge, Graph, Node
from lagen.model.indices import edge_ends
from lagen.planar.blocks import find_blocks, subgraph
from lagen.planar.spqr import spqr_tree

if TYPE_CHECKING:
    from lagen.drawing import Drawing

_COLOURS = {"S": "#d9f0d3", "P": "#fee8c8", "Q": "#f0f0f0", "R": "#d1e5f0"}
_MOST_NAMED, _NAMED_ON_A_LINE = 12, 4


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """The SPQR trees of a graph's blocks. ``to_dict``, ``to_graph`` and ``save`` are public.

    A bridge is a tree of one Q-node. Loops and isolated nodes are in no tree.
    """

    graph: Graph
    #: For each tree node its letter, its block and its skeleton's edges. Parents come first.
    kinds: str
    blocks: list[int]
    skeletons: list[list[int]]
    #: The ends of the virtual edges, which are numbered on from the graph's own.
    virtual: list[list[int]]

    @classmethod
    def of(cls, graph: Graph, checkpoint: Callable[[], None] = lambda: None) -> Self:
        tails, heads = edge_ends(graph)
        kinds: list[str] = []
        blocks, skeletons = [], []
        virtual: list[list[int]] = []
        for block, edges in enumerate(find_blocks(len(graph.nodes), tails, heads).edge_lists()):
            checkpoint()
            if len(edges) == 1:
                found = [("Q", edges.tolist())]
            else:
                nodes, local_tails, local_heads = subgraph(tails, heads, edges)
                tree = spqr_tree(len(nodes), local_tails, local_heads, checkpoint)
                first = len(tails) + len(virtual)
                names = [*edges.tolist(), *range(first, first + len(tree.tails) - len(edges))]
                virtual += nodes[np.column_stack([tree.tails, tree.heads])[len(edges) :]].tolist()
                largest = max(range(len(tree.kinds)), key=lambda at: len(tree.skeletons[at]))
                found = [
                    (tree.kinds[at], sorted(names[edge] for edge in tree.skeletons[at]))
                    for at in tree.rooted_at(largest)
                ]
            for kind, skeleton in found:
                kinds.append(kind)
                blocks.append(block)
                skeletons.append(skeleton)
        return cls(graph, "".join(kinds), blocks, skeletons, virtual)

    @classmethod
    def from_stage(cls, graph: Graph, data: StageData) -> Self:
        edges = data["edges"].tolist()
        skeletons = [edges[start:end] for start, end in pairwise(data["starts"].tolist())]
        virtual = data["virtual"].reshape(-1, 2).tolist()
        return cls(graph, data["kinds"], data["blocks"].tolist(), skeletons, virtual)

    def to_stage(self) -> dict[str, Any]:
        return {
            "kinds": self.kinds,
            "blocks": np.array(self.blocks, np.int64),
            "edges": np.array([edge for edges in self.skeletons for edge in edges], np.int64),
            "starts": np.cumsum([0, *map(len, self.skeletons)]),
            "virtual": np.array(self.virtual, np.int64).ravel(),
        }

    def __repr__(self) -> str:
        counts = ", ".join(f"{self.kinds.count(kind)} {kind}" for kind in "SPQR")
        return f"<SPQR trees with {counts} nodes>"

    def to_dict(self) -> dict[str, Any]:
        """Return the tree nodes with their skeletons, and the cut nodes that join the blocks."""
        owner_sums: Counter[int] = Counter()
        for tree_node, edges in enumerate(self.skeletons):
            owner_sums.update(dict.fromkeys(edges, tree_node))

        def described(tree_node: int, edge: int) -> dict[str, Any]:
            source, target = self._ends(edge)
            is_real = edge < len(self.graph.edges)
            link = {"edge": edge} if is_real else {"twin": owner_sums[edge] - tree_node}
            return {"source": source, "target": target, **link}

        tree_nodes = [
            {
                "id": at,
                "kind": self.kinds[at],
                "block": self.blocks[at],
                "nodes": self._nodes_of(at),
                "edges": [described(at, edge) for edge in edges],
            }
            for at, edges in enumerate(self.skeletons)
        ]
        cut_nodes = [{"id": node, "blocks": list(held)} for node, held in self._cut_nodes().items()]
        return {"tree_nodes": tree_nodes, "cut_nodes": cut_nodes}

    def to_graph(self) -> Graph:
        """Return the trees, joined at the cut nodes, as a graph that ``lagen.layout`` can draw."""
        tree = Graph(directed=False, name="SPQR tree")
        for at, kind in enumerate(self.kinds):
            style = {"shape": "box", "style": "filled,rounded", "fillcolor": _COLOURS[kind]}
            label = literal("\n".join([kind, *_lines(self._nodes_of(at))]))
            tree.nodes.append(Node(f"{kind}{at}", style | {"label": label}))
        parents: dict[int, int] = {}
        for at, edges in enumerate(self.skeletons):
            for edge in edges:
                if parents.setdefault(edge, at) != at:
                    poles = {"label": literal(", ".join(self._ends(edge)))}
                    tree.edges.append(Edge(tree.nodes[parents[edge]].id, tree.nodes[at].id, poles))
        for node, held in self._cut_nodes().items():
            tree.nodes.append(cut := Node(f"cut {node}", {"label": literal(node)}))
            # Blocks are numbered in depth-first order, so the first is the one above the others.
            above, *below = (tree.nodes[at].id for at in held.values())
            pairs = [(above, cut.id), *((cut.id, other) for other in below)]
            tree.edges += (Edge(*pair, {"style": "dashed"}) for pair in pairs)
        return tree

    def draw(self) -> "Drawing":
        from lagen.layered.options import LayeredOptions
        from lagen.layered.pipeline import run
        from lagen.model.control import Control

        return run(self.to_graph(), LayeredOptions(), Control())

    def save(self, path: str | PathLike[str]) -> None:
        """Write ``to_dict()`` to a ``.json`` file, and a picture to any other."""
        if format_of(path) == "json":
            write_atomically(path, json.dumps(self.to_dict()).encode())
        else:
            self.draw().save(path)

    def _ends(self, edge: int) -> tuple[str, str]:
        nodes, edges = self.graph.nodes, self.graph.edges
        if edge < len(edges):
            return edges[edge].source, edges[edge].target
        tail, head = self.virtual[edge - len(edges)]
        return nodes[tail].id, nodes[head].id

    def _nodes_of(self, tree_node: int) -> list[str]:
        return list(dict.fromkeys(end for e in self.skeletons[tree_node] for end in self._ends(e)))

    def _cut_nodes(self) -> dict[str, dict[int, int]]:
        """Map each cut node's blocks to the first tree node there that holds it."""
        holders: dict[str, dict[int, int]] = {}
        for at, block in enumerate(self.blocks):
            for node in self._nodes_of(at):
                holders.setdefault(node, {}).setdefault(block, at)
        return {node: held for node, held in holders.items() if len(held) > 1}


def _lines(names: list[str]) -> Iterator[str]:
    for start in range(0, min(len(names), _MOST_NAMED), _NAMED_ON_A_LINE):
        yield ", ".join(names[start : start + _NAMED_ON_A_LINE])
    if len(names) > _MOST_NAMED:
        yield f"and {len(names) - _MOST_NAMED:,} more"
