"""What the three searches know of each node and edge."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lagen.algorithms.arrays import Ints

Records: TypeAlias = NDArray[np.void]

NONE = -1
_NODE_FIELDS = (
    "height",  # Its distance from the root.
    "parent",  # The tree edge that enters it.
    "first",  # The first edge that leaves it.
    "cursor",  # Where the search goes on when it is back at this node.
    "anchor",  # The dart before which the next edge that leaves it is put.
    "leftmost",  # The leftmost dart of the branch that is being embedded.
    "branch",  # The dart of the tree edge that starts that branch.
)
_ARC_FIELDS = (
    "dart",  # The direction in which the search took the edge.
    "source",
    "target",
    "next",  # The next edge that leaves its source.
    "low",  # The lowest height to which it returns, by itself or through its subtree.
    "second_low",
    "lowest_edge",  # A back edge that returns to that lowest height.
    "bottom",  # The number of conflict pairs before the search took it.
    "reference",  # The edge whose side decides its own.
    "flipped",  # 1 if it lies opposite its reference, or on the left if it has none.
)
# As records, their fields are attributes in plain Python too.
_NODE = np.dtype((np.record, [(name, np.int64) for name in _NODE_FIELDS]), align=True)
_ARC = np.dtype((np.record, [(name, np.int64) for name in _ARC_FIELDS]), align=True)


class Workspace(NamedTuple):
    """Serves any number of tests on subgraphs of one graph, which may have parallel edges."""

    #: The node that each dart leaves.
    origin: Ints
    nodes: Records
    arcs: Records
    #: For each dart, another one that leaves the same node.
    sibling: Ints
    #: The first edge of each nesting depth.
    buckets: Ints
    #: The stack of conflict pairs. A row is the two ends of a left and of a right interval.
    pairs: Ints


def workspace_for(node_count: int, origin: Ints) -> Workspace:
    edge_count = len(origin) // 2
    return Workspace(
        origin,
        np.empty(node_count, _NODE),
        np.empty(edge_count, _ARC),
        np.empty(2 * edge_count, np.int64),
        np.empty(2 * edge_count, np.int64),
        np.empty((edge_count, 4), np.int64),
    )
