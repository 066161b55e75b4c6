"""Reduces a graph to the weighted cores that hold all of its crossings."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.planar.blocks import find_blocks, subgraph
from lagen.planar.cores import Core, find_cores
from lagen.planar.embedding import embed
from lagen.planar.spqr import SpqrTree, spqr_tree
from lagen.planar.weighted import WeightedGraph


def non_planar_cores(node_count: int, tails: Ints, heads: Ints) -> list[Core]:
    """Return cores whose weighted crossing numbers add up to the graph's crossing number.

    Blocks are independent, which drops loops, trees and all else that is planar. Within a block,
    each largest planar piece that hangs on two nodes becomes one edge, weighted by the fewest
    edges that a curve through the piece must cross. So a path through nodes of degree 2 gets
    weight 1, and parallel edges add up (Chimani and Gutwenger, 2009). Near-linear time.
    """
    poles, cuts = [], []
    for source, target, edges in _planar_pieces(node_count, tails, heads):
        poles.append((source, target))
        cuts.append(_minimum_cut(tails, heads, edges, source, target))
    sources, targets = np.array(poles, np.int64).reshape(-1, 2).T.copy()
    weights = np.array([len(cut) for cut in cuts], np.int64)
    pieces = WeightedGraph(node_count, sources, targets, weights)

    def darts_of(strand: int) -> list[int]:
        cut = cuts[strand >> 1]
        return [dart ^ 1 for dart in reversed(cut)] if strand & 1 else cut

    # Pieces may still lie in series or in parallel, between skeletons that are not planar.
    return [
        Core(graph, [[dart for strand in edge for dart in darts_of(strand)] for edge in strands])
        for graph, strands in find_cores(pieces, lambda: None)
    ]


def _planar_pieces(node_count: int, tails: Ints, heads: Ints) -> Iterator[tuple[int, int, Ints]]:
    """Split the non-planar blocks into pieces that stay planar with an edge between two poles."""
    for edges in find_blocks(node_count, tails, heads).edge_lists():
        if not _is_planar(tails, heads, edges):
            nodes, block_tails, block_heads = subgraph(tails, heads, edges)
            tree = spqr_tree(len(nodes), block_tails, block_heads)
            for edge, contents in _folded(tree).items():
                yield int(nodes[tree.tails[edge]]), int(nodes[tree.heads[edge]]), edges[contents]


def _is_planar(tails: Ints, heads: Ints, edges: Ints) -> bool:
    if len(edges) < 9:  # K3,3 has nine.
        return True
    nodes, *ends = subgraph(tails, heads, edges)
    return embed(len(nodes), *ends) is not None


def _folded(tree: SpqrTree) -> dict[int, list[int]]:
    """Fold planar leaves into their neighbours, and return the real edges in each edge left."""
    tails, heads = np.array(tree.tails), np.array(tree.heads)
    contents = {edge: [edge] for edge in range(tree.real_count)}
    links = [sum(edge >= tree.real_count for edge in edges) for edges in tree.skeletons]
    leaves = [node for node, count in enumerate(links) if count == 1]
    for leaf in leaves:
        skeleton = tree.skeletons[leaf]
        if tree.kinds[leaf] == "R" and not _is_planar(tails, heads, np.array(skeleton)):
            continue
        link = next(edge for edge in skeleton if edge not in contents)
        # Appending to the longest list moves each edge only O(log n) times.
        *shorter, longest = sorted((contents.pop(e) for e in skeleton if e != link), key=len)
        longest += [edge for edges in shorter for edge in edges]
        contents[link] = longest
        neighbour = tree.across(leaf, link)
        links[neighbour] -= 1
        if links[neighbour] == 1:
            leaves.append(neighbour)
    return contents


def _minimum_cut(tails: Ints, heads: Ints, edges: Ints, source: int, target: int) -> list[int]:
    """Return the darts crossed by a shortest way through a piece, from its left to its right."""
    if len(edges) == 1:
        return [2 * int(edges[0]) + int(tails[edges[0]] != source)]
    ends = np.append(tails[edges], source), np.append(heads[edges], target)
    nodes, *local_ends = subgraph(*ends, np.arange(len(edges) + 1))
    embedding = embed(len(nodes), *local_ends)
    assert embedding is not None
    faces, closing = embedding.faces(), 2 * len(edges)
    left_of = {dart: face for face, darts in enumerate(faces) for dart in darts}
    # Each face that is reached maps to the dart that has it on its right.
    entered, queue = {left_of[closing + 1]: closing}, deque([left_of[closing + 1]])
    while left_of[closing] not in entered:
        for dart in faces[queue.popleft()]:
            if dart < closing and left_of[dart ^ 1] not in entered:
                entered[left_of[dart ^ 1]] = dart
                queue.append(left_of[dart ^ 1])
    cut, dart = [], entered[left_of[closing]]
    while dart != closing:
        cut.append(2 * int(edges[dart >> 1]) + (dart & 1))
        dart = entered[left_of[dart]]
    return cut[::-1]
