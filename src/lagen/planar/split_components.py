"""The split components of a biconnected simple graph, in linear time.

Hopcroft and Tarjan, "Dividing a graph into triconnected components" (1973), with the corrections
of Gutwenger and Mutzel, "A linear time implementation of SPQR-trees" (2001). Names follow them.
"""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple, TypeAlias

from lagen.planar.blocks import depth_first

SkeletonKind: TypeAlias = Literal["S", "P", "R"]
Component: TypeAlias = tuple[SkeletonKind, list[int]]

# A triple (h, a, b) is a possible separation pair {a, b} that splits off nodes up to h.
_END_OF_STACK = (-1, -1, -1)


class _PalmTree(NamedTuple):
    """A depth-first tree, its nodes numbered so that each one's first child has the highest.

    Edges point down the tree if they are arcs, and up if they are fronds.
    """

    #: The caller's node for each number.
    node_at: list[int]
    tails: list[int]
    heads: list[int]
    #: The edges that leave each node, in the order in which to follow them.
    leaving: list[list[int]]
    lowpt1: list[int]
    lowpt2: list[int]
    descendants: list[int]


def split_components(
    node_count: int, ends: list[tuple[int, int]], checkpoint: Callable[[], None]
) -> tuple[list[Component], list[tuple[int, int]]]:
    """Return triangles, triple bonds and triconnected graphs, and the ends of the virtual edges.

    The virtual edges are numbered on from the given ones.
    """
    palm = _palm_tree(node_count, ends, checkpoint)
    checkpoint()
    components = _PathSearch(palm).run(checkpoint)
    virtual = zip(palm.tails[len(ends) :], palm.heads[len(ends) :], strict=True)
    return components, [(palm.node_at[tail], palm.node_at[head]) for tail, head in virtual]


def _palm_tree(
    node_count: int, ends: list[tuple[int, int]], checkpoint: Callable[[], None]
) -> _PalmTree:
    order, arrival, number = depth_first(node_count, [node for pair in ends for node in pair])
    checkpoint()
    arcs = {dart >> 1 for dart in arrival[1:]}
    tails, heads = [], []
    for edge, (one, other) in enumerate(ends):
        tail, head = number[one], number[other]
        if (tail < head) != (edge in arcs):
            tail, head = head, tail
        tails.append(tail)
        heads.append(head)
    leaving: list[list[int]] = [[] for _ in order]
    for edge, tail in enumerate(tails):
        leaving[tail].append(edge)
    palm = _PalmTree(order, tails, heads, leaving, *_low_points(leaving, heads))
    checkpoint()
    _sort_edges(palm)
    checkpoint()
    return _renumbered(palm)


def _low_points(
    leaving: list[list[int]], heads: list[int]
) -> tuple[list[int], list[int], list[int]]:
    """Return the two lowest nodes that each subtree's fronds reach, and each subtree's size."""
    lowpt1, lowpt2 = list(range(len(leaving))), list(range(len(leaving)))
    descendants = [1] * len(leaving)
    for node in reversed(range(len(leaving))):
        first = second = node
        for edge in leaving[node]:
            head = heads[edge]
            if head > node:
                descendants[node] += descendants[head]
            for reached in (lowpt1[head], lowpt2[head]) if head > node else (head,):
                if reached < first:
                    first, second = reached, first
                elif first < reached < second:
                    second = reached
        lowpt1[node], lowpt2[node] = first, second
    return lowpt1, lowpt2, descendants


def _sort_edges(palm: _PalmTree) -> None:
    """Make the adjacency structure acceptable, by one bucket sort."""
    buckets: list[list[int]] = [[] for _ in range(3 * len(palm.leaving))]
    for edge, (tail, head) in enumerate(zip(palm.tails, palm.heads, strict=True)):
        if head < tail:
            buckets[3 * head + 1].append(edge)
        else:
            buckets[3 * palm.lowpt1[head] + 2 * (palm.lowpt2[head] >= tail)].append(edge)
    for edges in palm.leaving:
        edges.clear()
    for bucket in buckets:
        for edge in bucket:
            palm.leaving[palm.tails[edge]].append(edge)


def _renumbered(palm: _PalmTree) -> _PalmTree:
    new, old = [0] * len(palm.leaving), [0] * len(palm.leaving)
    for node, edges in enumerate(palm.leaving):
        free = new[node] + palm.descendants[node]
        for edge in edges:
            if (child := palm.heads[edge]) > node:
                free -= palm.descendants[child]
                new[child], old[free] = free, child
    return _PalmTree(
        [palm.node_at[node] for node in old],
        [new[node] for node in palm.tails],
        [new[node] for node in palm.heads],
        [palm.leaving[node] for node in old],
        [new[palm.lowpt1[node]] for node in old],
        [new[palm.lowpt2[node]] for node in old],
        [palm.descendants[node] for node in old],
    )


def _walk(palm: _PalmTree) -> Iterator[tuple[int, int, bool]]:
    """Yield (node, position in its list, returning): fronds once, arcs going down and up."""
    stack: list[tuple[int, int]] = []
    node = position = 0
    while stack or position < len(palm.leaving[node]):
        if position == len(palm.leaving[node]):
            node, position = stack.pop()
            yield node, position, True
        else:
            yield node, position, False
            if (head := palm.heads[palm.leaving[node][position]]) > node:
                stack.append((node, position))
                node, position = head, -1
        position += 1


class _PathSearch:
    """Walks the palm tree, and replaces each split component it meets by a virtual edge."""

    def __init__(self, palm: _PalmTree) -> None:
        self.palm, self.tails, self.heads = palm, palm.tails, palm.heads
        self.components: list[Component] = []
        self.edge_stack: list[int] = []
        self.triples = [_END_OF_STACK]
        # These describe the graph that is left.
        self.degree = [0] * len(palm.leaving)
        self.children = [0] * len(palm.leaving)
        self.arc_into = [-1] * len(palm.leaving)
        for edge in range(len(self.tails)):
            self._add(edge)
        # The fronds into each node, the first visited last. Removed ones are dropped lazily.
        self.fronds_into: list[list[int]] = [[] for _ in palm.leaving]
        self.removed = [False] * len(self.tails)
        for node, position, _ in _walk(palm):
            if self.heads[edge := palm.leaving[node][position]] < node:
                self.fronds_into[self.heads[edge]].append(edge)
        for fronds in self.fronds_into:
            fronds.reverse()
        # A virtual frond that replaces one between the same nodes inherits its place above.
        self.listed_as: dict[int, int] = {}

    def run(self, checkpoint: Callable[[], None]) -> list[Component]:
        palm = self.palm
        for node, position, returning in _walk(palm):
            edge = palm.leaving[node][position]
            head = self.heads[edge]
            starts_path = position > 0 or node == 0
            if returning:
                checkpoint()
                self._return_to(node, head, position, starts_path)
            elif head < node:
                if starts_path:
                    self._push_triple(node, head, node)
                self.edge_stack.append(edge)
            elif starts_path:
                self._push_triple(head + palm.descendants[head] - 1, palm.lowpt1[head], node)
                self.triples.append(_END_OF_STACK)
        self._emit(self.edge_stack)
        return self.components

    def _push_triple(self, h: int, a: int, b: int) -> None:
        """Record a new path that ends at ``a``; it swallows the triples that it jumps over."""
        if self.triples[-1][1] > a:
            h = h if h > b else 0  # A frond's own source does not count.
            while self.triples[-1][1] > a:
                highest, _, b = self.triples.pop()
                h = max(h, highest)
        self.triples.append((h, a, b))

    def _return_to(self, node: int, child: int, position: int, starts_path: bool) -> None:
        palm, triples = self.palm, self.triples
        self.edge_stack.append(self.arc_into[child])
        if node != 0:
            child = self._split_type_2(node, child)
        if palm.lowpt1[child] < node <= palm.lowpt2[child] and (
            self._parent(node) != 0 or position + 1 < len(palm.leaving[node])
        ):
            self._split_type_1(node, child)
        if starts_path:
            while triples.pop() is not _END_OF_STACK:
                pass
        high = self._high(node)
        while triples[-1] is not _END_OF_STACK:
            h, a, b = triples[-1]
            if node in (a, b) or high <= h:
                break
            triples.pop()

    def _split_type_2(self, node: int, child: int) -> int:
        """Split at each pair of ``node`` and a descendant; return the child that is left."""
        while True:
            h, a, b = self.triples[-1]
            if a == node and self._parent(b) == node:
                self.triples.pop()
                continue
            if self.degree[child] == 2 and self.children[child]:
                edges = [self._pop(), self._pop()]
                b = self.heads[edges[1]]
                parallel = [self._pop()] if self._top_joins(node, b) else []
            elif a == node:
                self.triples.pop()
                edges, parallel = self._pop_between(a, b, h)
            else:
                return child
            virtual = self._emit_with_virtual(edges, node, b)
            if parallel:
                virtual = self._emit_with_virtual([*parallel, virtual], node, b, bond=True)
            self._add(virtual)
            self.edge_stack.append(virtual)
            child = b

    def _pop_between(self, a: int, b: int, h: int) -> tuple[list[int], list[int]]:
        """Pop the edges among the nodes from a to h; return the one joining a and b apart."""
        edges: list[int] = []
        parallel: list[int] = []
        while self.edge_stack:
            top = self.edge_stack[-1]
            if not (a <= self.tails[top] <= h and a <= self.heads[top] <= h):
                break
            (parallel if self._top_joins(a, b) else edges).append(self._pop())
        return edges, parallel

    def _split_type_1(self, node: int, child: int) -> None:
        """Split off the subtree of ``child``, which hangs on ``node`` and one ancestor."""
        low = self.palm.lowpt1[child]
        subtree = range(child, child + self.palm.descendants[child])
        stack, edges = self.edge_stack, []
        while stack and (self.tails[stack[-1]] in subtree or self.heads[stack[-1]] in subtree):
            edges.append(self._pop())
        virtual = self._emit_with_virtual(edges, node, low)
        if self._top_joins(node, low):
            frond = self._pop()
            virtual = self._emit_with_virtual([frond, virtual], node, low, bond=True)
            self.listed_as[virtual] = self.listed_as.get(frond, frond)
            self.removed[self.listed_as[virtual]] = False
        if low == self._parent(node):
            bond = [virtual, self.arc_into[node]]
            self.arc_into[node] = self._emit_with_virtual(bond, low, node, bond=True)
            return
        self._add(virtual)
        stack.append(virtual)
        if self._high(low) < node:
            self.fronds_into[low].append(self.listed_as.get(virtual, virtual))

    def _parent(self, node: int) -> int:
        return self.tails[self.arc_into[node]]

    def _high(self, node: int) -> int:
        """Return the source of the first visited frond into a node, or -1."""
        fronds = self.fronds_into[node]
        while fronds and self.removed[fronds[-1]]:
            fronds.pop()
        return self.tails[fronds[-1]] if fronds else -1

    def _top_joins(self, one: int, other: int) -> bool:
        if not self.edge_stack:
            return False
        top = self.edge_stack[-1]
        return (self.tails[top], self.heads[top]) in ((one, other), (other, one))

    def _add(self, edge: int) -> None:
        tail, head = self.tails[edge], self.heads[edge]
        self.degree[tail] += 1
        self.degree[head] += 1
        if tail < head:
            self.children[tail] += 1
            self.arc_into[head] = edge

    def _pop(self) -> int:
        """Take the top edge of the stack out of the graph."""
        edge = self.edge_stack.pop()
        tail, head = self.tails[edge], self.heads[edge]
        self.degree[tail] -= 1
        self.degree[head] -= 1
        self.children[tail] -= tail < head
        self.removed[self.listed_as.get(edge, edge)] = True
        return edge

    def _emit_with_virtual(self, edges: list[int], tail: int, head: int, bond: bool = False) -> int:
        virtual = len(self.tails)
        self.tails.append(tail)
        self.heads.append(head)
        self.removed.append(False)
        self._emit([*edges, virtual], bond)
        return virtual

    def _emit(self, edges: list[int], bond: bool = False) -> None:
        self.components.append(("P" if bond else "S" if len(edges) == 3 else "R", edges))
