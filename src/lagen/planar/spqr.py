"""The SPQR tree of a block: its triconnected components, and how they are glued."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from lagen.algorithms.arrays import Ints
from lagen.planar.split_components import Component, SkeletonKind, split_components


@dataclass(frozen=True, eq=False)
class SpqrTree:
    """Tree nodes whose skeletons are cycles (S), bonds (P) or triconnected graphs (R).

    Edges below ``real_count`` are the block's own and stand for the Q-nodes. Each further edge is
    virtual: it lies in two skeletons, and is the tree edge between them.
    """

    kinds: list[SkeletonKind]
    skeletons: list[list[int]]
    tails: list[int]
    heads: list[int]
    real_count: int

    @cached_property
    def owners(self) -> list[list[int]]:
        """The one or two tree nodes whose skeletons hold each edge."""
        owners: list[list[int]] = [[] for _ in self.tails]
        for tree_node, edges in enumerate(self.skeletons):
            for edge in edges:
                owners[edge].append(tree_node)
        return owners

    def across(self, tree_node: int, edge: int) -> int:
        """Return the neighbour that shares a virtual edge with a tree node."""
        return sum(self.owners[edge]) - tree_node

    def nodes_of(self, tree_node: int) -> list[int]:
        """Return the block's nodes that occur in a skeleton, sorted."""
        edges = self.skeletons[tree_node]
        return sorted({self.tails[edge] for edge in edges} | {self.heads[edge] for edge in edges})

    def rooted_at(self, root: int) -> dict[int, int]:
        """Map the tree nodes, parents first, to the virtual edge to their parent (-1 if none)."""
        upward, pending = {root: -1}, [root]
        for tree_node in pending:
            for edge in self.skeletons[tree_node]:
                if edge >= self.real_count and edge != upward[tree_node]:
                    upward[child := self.across(tree_node, edge)] = edge
                    pending.append(child)
        return upward


def spqr_tree(
    node_count: int, tails: Ints, heads: Ints, checkpoint: Callable[[], None] = lambda: None
) -> SpqrTree:
    """Decompose a block, planar or not, with two or more edges, in linear time."""
    ends = list(zip(tails.tolist(), heads.tolist(), strict=True))
    if node_count == 2:
        return _merged([("P", list(range(len(ends))))], ends, len(tails))
    bundles: dict[tuple[int, int], list[int]] = {}
    for edge, (tail, head) in enumerate(ends):
        bundles.setdefault((tail, head) if tail < head else (head, tail), []).append(edge)
    components: list[Component] = []
    edge_of = []  # For each edge of the simple graph that is left.
    for pair, bundle in bundles.items():
        if len(bundle) > 1:
            bundle.append(len(ends))
            ends.append(pair)
            components.append(("P", bundle))
        edge_of.append(bundle[-1])
    checkpoint()
    split, virtual_ends = split_components(node_count, list(bundles), checkpoint)
    edge_of += range(len(ends), len(ends) + len(virtual_ends))
    components += [(kind, [edge_of[edge] for edge in edges]) for kind, edges in split]
    return _merged(components, ends + virtual_ends, len(tails))


def _merged(components: list[Component], ends: list[tuple[int, int]], real_count: int) -> SpqrTree:
    """Merge neighbouring bonds and neighbouring cycles, which makes the tree unique."""
    both = [0] * len(ends)  # The sum of a virtual edge's two components gives one from the other.
    for index, (_, edges) in enumerate(components):
        for edge in edges:
            both[edge] += index
    taken = [False] * len(components)
    renamed: dict[int, int] = {}
    kinds, skeletons = [], []
    for first, (kind, _) in enumerate(components):
        if taken[first]:
            continue
        skeleton, group = [], [first]
        for index in group:
            taken[index] = True
            for edge in components[index][1]:
                if edge < real_count:
                    skeleton.append(edge)
                elif kind == "R" or components[both[edge] - index][0] != kind:
                    skeleton.append(renamed.setdefault(edge, real_count + len(renamed)))
                elif not taken[both[edge] - index]:
                    group.append(both[edge] - index)
        kinds.append(kind)
        skeletons.append(skeleton)
    kept = ends[:real_count] + [ends[edge] for edge in renamed]
    return SpqrTree(kinds, skeletons, [t for t, _ in kept], [h for _, h in kept], real_count)
