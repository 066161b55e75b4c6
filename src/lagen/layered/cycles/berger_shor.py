"""The randomised feedback arc set of Berger and Shor (1990)."""

import numpy as np

from lagen.algorithms.arrays import Bools
from lagen.algorithms.digraph import Digraph
from lagen.layered.context import Context
from lagen.layered.cycles.greedy import smaller_sides


def reversed_arcs(graph: Digraph, context: Context) -> Bools:
    """Run the greedy method on a random order of the nodes, in linear time.

    Without 2-cycles it keeps an expected 1/2 + Ω(1/√Δ) of the arcs, and never less than half.
    """
    chance = np.random.default_rng(context.options.seed)
    return smaller_sides(graph, chance.permutation(graph.node_count))
