"""The layering of least height."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import Digraph, push_forward
from lagen.layered.context import Context


def assign_layers(dag: Digraph, context: Context) -> Ints:
    """Put each node as far down as the longest path to it demands, in linear time."""
    return push_forward(np.zeros(dag.node_count, np.int64), dag.tails, dag.heads, dag.lengths)


def topological_places(dag: Digraph) -> Ints:
    """Number the nodes so that every arc points to a higher number."""
    zeros = np.zeros(dag.node_count, np.int64)
    depths = push_forward(zeros, dag.tails, dag.heads, np.ones_like(dag.tails))
    return np.argsort(np.argsort(depths, kind="stable"))
