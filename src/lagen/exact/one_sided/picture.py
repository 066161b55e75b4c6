"""A picture of two layers with straight edges."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.appearance.measure import measure
from lagen.drawing import Drawing
from lagen.exact.one_sided.two_layers import TwoLayers
from lagen.model.drawing import Paths
from lagen.model.graph import Edge, Graph, Node
from lagen.model.options import Size
from lagen.solvers.linear_order.preferences import positions

_NODE_GAP, _LEAST_LAYER_GAP = 18.0, 72.0


def draw_two_layers(graph: Graph, layers: TwoLayers, order: Ints, size: Size | None) -> Drawing:
    """Draw the fixed layer above the free one. An edge that passes through a layer is a point."""
    members = np.concatenate([layers.fixed, layers.free[order]]).tolist()
    taken = {node.id for node in graph.nodes}
    nodes = [graph.nodes[m] if m >= 0 else _point(place, taken) for place, m in enumerate(members)]
    split = len(layers.fixed)
    uppers, lowers = layers.fixed_ends, split + positions(order)[layers.free_ends]
    edges = [Edge(nodes[u].id, nodes[v].id) for u, v in zip(uppers, lowers, strict=True)]
    drawn = Graph(nodes, edges, directed=False, name=graph.name)
    sizes = measure(drawn, size, "TB").sizes
    widths, is_free = sizes[:, 0] + _NODE_GAP, np.arange(len(nodes)) >= split
    rows = np.split(widths, [split])
    full = max(row.sum() for row in rows)
    xs = np.concatenate([(row.cumsum() - row / 2) * full / max(row.sum(), 1) for row in rows])
    # Edges end on two lines, which keeps the crossings whatever the nodes' heights are.
    lines = sizes[:split, 1].max(initial=0) + is_free * max(_LEAST_LAYER_GAP, full / 10)
    centres = np.column_stack([xs, lines + (is_free - 0.5) * sizes[:, 1]])
    points = np.column_stack([xs, lines])[np.column_stack([uppers, lowers]).ravel()]
    routes = Paths(points, np.arange(0, len(points) + 1, 2))
    crossings = {"crossings": layers.free_layer.crossings(order)}
    return Drawing(drawn, centres, sizes, routes, known_metrics=crossings)


def _point(place: int, taken: set[str]) -> Node:
    name = f"passing {place}"
    while name in taken:
        name += "'"
    return Node(name, {"shape": "point"})
