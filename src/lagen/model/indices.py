"""A graph's nodes and edges as numbers."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.errors import InputError
from lagen.model.graph import Graph


def node_indices(graph: Graph) -> dict[str, int]:
    """Map each node's id to its position in ``graph.nodes``."""
    indices = {node.id: index for index, node in enumerate(graph.nodes)}
    if len(indices) < len(graph.nodes):
        twice = next(n.id for index, n in enumerate(graph.nodes) if indices[n.id] != index)
        raise InputError(f"two nodes have the id {twice!r}")
    return indices


def edge_ends(graph: Graph) -> tuple[Ints, Ints]:
    """Return the node indices of all edges' sources, and of their targets."""
    indices = node_indices(graph)
    try:
        return (
            np.array([indices[edge.source] for edge in graph.edges], np.int64),
            np.array([indices[edge.target] for edge in graph.edges], np.int64),
        )
    except KeyError as error:
        raise InputError(f"an edge ends at {error.args[0]!r}, which is not a node") from None
