"""Optimal insertion of an edge, over all embeddings of a planar graph.

Gutwenger, Mutzel and Weiskircher, "Inserting an edge into a planar graph" (2005), with the
left/right dynamic program that Gutwenger, Klein and Mutzel (2008) add for oriented constraints.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lagen.planar.blocks import find_blocks
from lagen.planar.dual import Route, cheapest_route
from lagen.planar.embedding import Embedding, dart_origins, from_cycles
from lagen.planar.skeletons import Skeleton, embed_oriented, embed_skeleton, with_empty_wheels
from lagen.planar.spqr import SpqrTree, spqr_tree
from lagen.planar.weighted import WeightedGraph


def optimal_crossings(
    graph: WeightedGraph, source: int, target: int, checkpoint: Callable[[], None] = lambda: None
) -> list[int]:
    """Return the cheapest edges for a new edge to cross, in order from its source.

    The graph must have a planar embedding with clockwise hubs. The time is linear but for sorting
    the distinct distances. ``checkpoint`` is called often, and may raise to end the search.
    """
    blocks = find_blocks(graph.node_count, graph.tails, graph.heads)
    edge_lists = blocks.edge_lists()
    crossed: list[int] = []
    for index, entry, exit_ in blocks.path(source, target):
        checkpoint()
        edges = edge_lists[index]
        if len(edges) > 3:
            block, local = graph.spanned_by(edges)
            search = _BlockSearch(block, checkpoint)
            crossed += edges[search.crossed_edges(local[entry], local[exit_])].tolist()
    return crossed


def embedding_for(graph: WeightedGraph, source: int, target: int, crossed: list[int]) -> Embedding:
    """Return an embedding in which a new edge need cross only the given edges.

    Splits these edges, joins the new nodes by a path, embeds that, and undoes it all again.
    """
    edge_count = len(graph.tails)
    splits = list(range(graph.node_count, graph.node_count + len(crossed)))
    heads = graph.heads.copy()
    heads[crossed] = splits
    tails = np.concatenate([graph.tails, np.array([*splits, source, *splits])])
    heads = np.concatenate([heads, graph.heads[crossed], [*splits, target]])
    node_count = graph.node_count + len(crossed)
    joined = embed_oriented(
        WeightedGraph(node_count, tails, heads, np.ones_like(tails), graph.hubs)
    )
    if joined is None:
        raise ValueError("no embedding lets a new edge cross just these edges")
    dart_of = list(range(2 * edge_count))
    dart_of += [2 * edge + side for edge in crossed for side in (0, 1)]
    around = [
        [dart_of[dart] for dart in darts if dart < len(dart_of)]
        for darts in joined.rotations()[: graph.node_count]
    ]
    origin = dart_origins(graph.tails, graph.heads)
    embedding = Embedding(graph.node_count, origin, from_cycles(len(origin), around))
    return with_empty_wheels(embedding, graph.hubs)


class _Way(NamedTuple):
    """The cheapest way from the source to one side of a virtual edge, or to the target."""

    cost: int
    #: The darts crossed in the last skeleton, each from left to right.
    crossed: list[int]
    before: "_Way | None"


class _BlockSearch:
    """Follows the path in the SPQR tree from a skeleton of the source to one of the target.

    Gluing joins the face left of a virtual dart with the face right of it in the other skeleton.
    """

    def __init__(self, block: WeightedGraph, checkpoint: Callable[[], None]) -> None:
        self.hubs, self.checkpoint = block.hubs, checkpoint
        self.tree = spqr_tree(block.node_count, block.tails, block.heads, checkpoint)
        #: A virtual edge's traversal cost is that of crossing all that it stands for.
        self.costs = block.weights.tolist() + [0] * (len(self.tree.tails) - len(block.tails))
        #: For the virtual edges off the path, the tree node that they stand for.
        self.below: dict[int, int] = {}

    def crossed_edges(self, source: int, target: int) -> list[int]:
        path, links = _allocation_path(self.tree, source, target)
        self._find_traversal_costs(path)
        ways = [_Way(0, [], None)]
        for tree_node, (inward, outward) in zip(path, pairwise([-1, *links, -1]), strict=True):
            self.checkpoint()
            barred = [edge for edge in (inward, outward) if edge >= 0]
            skeleton = embed_skeleton(self.tree, tree_node, self.hubs, barred)
            self.checkpoint()
            starts = [[2 * inward + 1], [2 * inward]] if inward >= 0 else [skeleton.around[source]]
            goals = (
                [[2 * outward], [2 * outward + 1]] if outward >= 0 else [skeleton.around[target]]
            )
            routes = [
                [cheapest_route(skeleton.clockwise, self.costs, s, g, barred) for g in goals]
                for s in starts
            ]
            ways = [_extend(ways, routes, side, skeleton) for side in range(len(goals))]
        backward: list[int] = []
        way: _Way | None = ways[0]
        while way is not None:
            backward += reversed(way.crossed)
            way = way.before
        return self._expand(backward)

    def _find_traversal_costs(self, path: list[int]) -> None:
        """Work up from the leaves. The costs do not depend on how a skeleton is embedded."""
        on_path = set(path)
        for tree_node, upward in reversed(self.tree.rooted_at(path[0]).items()):
            if tree_node in on_path:
                continue
            self.below[upward] = tree_node
            kind = self.tree.kinds[tree_node]
            if kind == "R":
                self.costs[upward] = self._traverse(2 * upward).cost
            else:
                others = (self.costs[e] for e in self.tree.skeletons[tree_node] if e != upward)
                self.costs[upward] = min(others) if kind == "S" else sum(others)

    def _traverse(self, dart: int) -> Route:
        """Cross, from left to right, the skeleton that a virtual dart stands for."""
        self.checkpoint()
        skeleton = embed_skeleton(self.tree, self.below[dart >> 1], self.hubs)
        route = cheapest_route(skeleton.clockwise, self.costs, [dart ^ 1], [dart], [dart >> 1])
        assert route is not None
        return route

    def _expand(self, backward: list[int]) -> list[int]:
        """Turn a stack of crossed darts, real or virtual, into the real edges in order."""
        edges = []
        while backward:
            dart = backward.pop()
            if dart >> 1 < self.tree.real_count:
                edges.append(dart >> 1)
            else:
                backward += reversed(self._traverse(dart).crossed)
        return edges


def _extend(
    ways: list[_Way], routes: list[list[Route | None]], side: int, skeleton: Skeleton
) -> _Way:
    """Choose the side to enter a skeleton on, and whether to mirror it, to leave on ``side``."""
    choices = []
    for entered, way in enumerate(ways):
        if route := routes[entered][side]:
            choices.append(_Way(way.cost + route.cost, route.crossed, way))
        if not skeleton.oriented and (route := routes[-1 - entered][-1 - side]):
            choices.append(_Way(way.cost + route.cost, [dart ^ 1 for dart in route.crossed], way))
    return min(choices, key=lambda way: way.cost)


def _allocation_path(tree: SpqrTree, source: int, target: int) -> tuple[list[int], list[int]]:
    """Return the shortest tree path between skeletons of two nodes, and its virtual edges."""

    def holders(node: int) -> set[int]:
        ends = enumerate(zip(tree.tails, tree.heads, strict=True))
        return {owner for edge, pair in ends if node in pair for owner in tree.owners[edge]}

    of_source, of_target = holders(source), holders(target)
    upward = tree.rooted_at(min(of_target))
    path = [next(tree_node for tree_node in upward if tree_node in of_source)]
    links = []
    while path[-1] not in of_target:
        links.append(upward[path[-1]])
        path.append(tree.across(path[-1], links[-1]))
    return path, links
