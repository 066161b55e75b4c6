"""What ports and ``ordering`` say about the ends of edges between layers.

Both give a table by edge, with the end at the upper node in row ``DOWN`` and the other in ``UP``.
"""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.appearance.measures import Port
from lagen.layered.model.ports import attach_between_layers, needs_lane, ported_ends
from lagen.layered.model.problem import Problem
from lagen.layered.ordering.model.ordering_graph import DOWN, PORT_RANGE, UNRULED, UP

# The shares of the range of ports that a node's side takes, and where its lanes lie.
_SIDE, _LANES, _LANES_WIDTH = 0.6, 0.4, 0.1


def edge_ports(problem: Problem, layers: Ints, only_certain: bool = False) -> Ints:
    """Place the ends along their nodes' sides. Where a side's ends cannot cross, all are 0.

    An end without a place of its own counts as the middle, although where it is drawn depends on
    where it leads. With ``only_certain``, a side that has such an end gets no places at all.
    """
    ports = np.zeros((2, len(problem.sources)), np.int64)
    if not (problem.measures.tail_ports or problem.measures.head_ports):
        return ports
    is_placed = np.zeros(ports.shape, np.bool_)
    for edge, node, way, port in ported_ends(problem, layers):
        if (place := _place(problem, node, way, port)) is not None:
            side = DOWN if way > 0 else UP
            ports[side, edge], is_placed[side, edge] = round(place * PORT_RANGE), True
    edges, uppers, lowers = problem.downward(layers)
    for side, nodes in ((DOWN, uppers), (UP, lowers)):
        places, any_place = ports[side, edges], np.zeros(problem.node_count, np.int64)
        any_place[nodes] = places
        counts = np.bincount(nodes, places != any_place[nodes]) > 0
        if only_certain:
            counts &= np.bincount(nodes, ~is_placed[side, edges]) == 0
        ports[side, edges] *= counts[nodes]
    return ports


def _place(problem: Problem, node: int, way: int, port: Port) -> float | None:
    """Return a number between -1/2 and 1/2, or None if the end takes the side that suits it."""
    end, mirrored = (attach_between_layers(problem, node, port, way, lean) for lean in (1, -1))
    width, height = np.maximum(problem.sizes[node], 1e-9).tolist()
    if not needs_lane(end, way):
        return _SIDE * min(max(end.x / width, -0.5), 0.5)
    if end.side_x * mirrored.side_x <= 0:
        return None
    # The port nearest to the next layer has the innermost lane.
    outward = min(max(-way * end.y / height, -0.5), 0.5)
    return (_LANES + _LANES_WIDTH * outward) * (1 if end.side_x > 0 else -1)


def edge_precedences(problem: Problem, layers: Ints) -> Ints:
    """Number the edges that ``ordering`` applies to as written. Reversed edges are exempt."""
    precedences = np.full((2, len(problem.sources)), UNRULED)
    graph = problem.graph
    named = {
        name: subgraph.attrs["ordering"]
        for subgraph in graph.subgraphs
        if "ordering" in subgraph.attrs
        for name in subgraph.nodes
    }
    named |= {node.id: node.attrs["ordering"] for node in graph.nodes if "ordering" in node.attrs}
    default = graph.attrs.get("ordering", "")
    if named or default:
        orderings = np.array([named.get(node.id, default)[:4] for node in graph.nodes])
        forward = layers[problem.sources] < layers[problem.targets]
        for side, kind, nodes in ((DOWN, "out", problem.sources), (UP, "in", problem.targets)):
            ruled = forward & (orderings[nodes] == kind)
            ruled &= np.bincount(nodes, ruled, problem.node_count)[nodes] > 1
            precedences[side, ruled] = ruled.nonzero()[0]
    return precedences
