import random

import networkx
import numpy as np

from lagen.algorithms.digraph import Digraph
from lagen.layered.context import Context
from lagen.layered.options import LayeredOptions


def context(**options):
    return Context(LayeredOptions(**options))


def digraph(count, pairs, lengths=None, widths=None):
    tails, heads = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
    ones = np.ones_like(tails)
    lengths = ones if lengths is None else np.array(lengths, np.int64)
    return Digraph(np.array(widths or [1] * count), tails, heads, ones, lengths)


def random_dag(seed, most_nodes):
    """Return a node count and arcs, whose nodes are not numbered in topological order."""
    rng = random.Random(seed)
    count, density = rng.randint(1, most_nodes), rng.choice([0.1, 0.25, 0.5])
    names = rng.sample(range(count), count)
    pairs = [(names[a], names[b]) for b in range(count) for a in range(b) if rng.random() < density]
    return count, pairs


def as_networkx(graph):
    result = networkx.empty_graph(graph.node_count, networkx.DiGraph)
    result.add_edges_from(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
    return result
