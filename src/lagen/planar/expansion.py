"""The ec-expansion: a graph whose planar embeddings are those that the constraints allow.

Gutwenger, Klein and Mutzel (2008). Each constrained node becomes its constraint tree, and each
mirror or oriented node of that tree a wheel, which has no embedding but itself and its mirror
image. All these new edges are uncrossable.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.planar.constraints import Constraint
from lagen.planar.embedding import dart_origins
from lagen.planar.planarization import Planarization
from lagen.planar.weighted import UNCROSSABLE, WeightedGraph


@dataclass(frozen=True, eq=False)
class Expansion:
    """An expanded graph. The original's nodes and edges keep their numbers, and new ones follow.

    A constrained node is the root of its tree, and so may be a hub. Loops stay there.
    """

    original: WeightedGraph
    graph: WeightedGraph
    #: For each hub, the edges of its rim and its spokes.
    rims: dict[int, range]
    spokes: dict[int, range]

    def contract(self, drawing: Planarization, edges: Ints | None = None) -> Planarization:
        """Shrink the trees to nodes, in a drawing of the given edges or of the whole expansion."""
        original = self.original
        if len(self.graph.tails) == len(original.tails) and edges is None:
            return drawing
        edges = np.arange(len(self.graph.tails)) if edges is None else edges
        end_darts = np.full((len(self.graph.tails), 2), -1)
        end_darts[edges] = drawing.end_darts.reshape(-1, 2)
        clockwise = drawing.clockwise.tolist()
        for hub in self.rims:
            _shrink_wheel(clockwise, end_darts[self.rims[hub]], end_darts[self.spokes[hub]])
        added = set(end_darts[len(original.tails) :].ravel().tolist())
        real = np.flatnonzero(end_darts[: len(original.tails), 0] >= 0)
        contracted = np.array(clockwise, np.int64)
        for dart in end_darts[real].ravel().tolist():
            following = clockwise[dart]
            while following in added:
                following = clockwise[following ^ 1]
            contracted[dart] = following
        ends = original.tails[real], original.heads[real]
        return Planarization.traced(original.node_count, *ends, end_darts[real], contracted)


def expand(graph: WeightedGraph, constraints: Mapping[int, Constraint]) -> Expansion:
    """Build the expansion in linear time. A dart that no tree holds stays at its node."""
    origin = dart_origins(graph.tails, graph.heads).tolist()
    node_count = graph.node_count
    hubs: dict[int, tuple[int, ...]] = {}
    rims, spokes = {}, {}
    pending: list[tuple[int, Constraint, list[int]]] = [(v, t, []) for v, t in constraints.items()]
    for node, tree, darts in pending:  # The dart to a tree node's parent comes before its children.
        for child in tree.children:
            if isinstance(child, Constraint):
                darts.append(len(origin))
                pending.append((node_count, child, [len(origin) + 1]))
                origin += node, node_count
                node_count += 1
            else:
                darts.append(int(child))
        if tree.kind == "grouping" or len(darts) < (3 if tree.kind == "oriented" else 4):
            for dart in darts:
                origin[dart] = node
            continue
        # Every other rim node stays bare, so that nothing can tie two corners of one inner face.
        rim = range(node_count, node_count + 2 * len(darts))
        node_count += len(rim)
        for dart, rim_node in zip(darts, rim[::2], strict=True):
            origin[dart] = rim_node
        hubs[node] = tuple(rim[:3]) if tree.kind == "oriented" else ()
        rims[node] = range(len(origin) // 2, len(origin) // 2 + len(rim))
        spokes[node] = range(rims[node].stop, rims[node].stop + len(rim))
        origin += (end for at, rim_node in enumerate(rim) for end in (rim[at - 1], rim_node))
        origin += (end for rim_node in rim for end in (node, rim_node))
    ends = np.array(origin, np.int64)
    weights = np.full(len(origin) // 2, UNCROSSABLE)
    weights[: len(graph.weights)] = graph.weights
    expanded = WeightedGraph(node_count, ends[::2], ends[1::2], weights, hubs)
    return Expansion(graph, expanded, rims, spokes)


def _shrink_wheel(clockwise: list[int], rim: Ints, spokes: Ints) -> None:
    """Join the darts that leave a wheel, and the loops at its hub, into one rotation."""
    inward = dict(spokes.tolist())
    of_rim = set(rim.ravel().tolist())
    ports = []
    first = next(iter(inward))
    for dart in [first, *_after(clockwise, first)]:
        if dart in inward:
            ports += [port for port in _after(clockwise, inward[dart]) if port not in of_rim]
        else:
            ports.append(dart)
    for position, port in enumerate(ports):
        clockwise[ports[position - 1]] = port


def _after(clockwise: list[int], first: int) -> list[int]:
    """Return the other darts at a dart's node, clockwise from it."""
    darts = [clockwise[first]]
    while darts[-1] != first:
        darts.append(clockwise[darts[-1]])
    return darts[:-1]
