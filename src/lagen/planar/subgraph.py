"""A maximal planar subgraph, found greedily."""

import numpy as np

from lagen.algorithms.arrays import Bools
from lagen.algorithms.union_find import spanning_forest
from lagen.planar.planarization import Planarization
from lagen.planar.search.short_cycles import cycle_lengths
from lagen.planar.search.state import SearchState
from lagen.planar.skeletons import embed_oriented, with_empty_wheels
from lagen.planar.weighted import UNCROSSABLE

# What a planarity test takes for each edge, in the kernels' units of work.
_TEST_WORK, _ORIENTED_TEST_WORK = 120, 600


def draw_planar_subgraph(state: SearchState, random: np.random.Generator, most_work: int) -> None:
    """Draw a spanning tree, and then each edge with which the graph stays planar.

    Heavy edges come first, then those on short cycles: a long-range edge that is taken early
    folds the drawing, and shuts many others out. Edges are tested in batches that grow while they
    pass. Those that are left when the work or the time runs out are drawn only if they fit the
    embedding as it is.
    """
    graph = state.graph
    ties = random.permutation(len(graph.tails))
    order = np.lexsort((ties, cycle_lengths(*graph.incidence), -graph.weights))
    kept = graph.weights >= UNCROSSABLE
    kept[order] |= spanning_forest(graph.node_count, graph.tails[order], graph.heads[order])
    pending, batch = order[~kept[order]], 1
    test_work = _ORIENTED_TEST_WORK if any(graph.hubs.values()) else _TEST_WORK
    last = state.work + most_work
    while len(pending) and state.work < last and state.control.seconds_left:
        edges = np.concatenate([np.flatnonzero(kept), pending[:batch]])
        state.charge(test_work * len(edges))
        if embed_oriented(graph.with_only(edges)):
            kept[edges] = True
            pending, batch = pending[batch:], 2 * batch
        elif batch > 1:
            batch //= 2
        else:
            pending = pending[1:]
    draw_subgraph(state, kept)
    state.insert(pending, crossing=False)


def draw_subgraph(state: SearchState, kept: Bools) -> None:
    """Start a search state from a connected planar subgraph."""
    edges = np.flatnonzero(kept)
    embedding = embed_oriented(state.graph.with_only(edges))
    if embedding is None:
        raise ValueError("the subgraph is not planar")
    state.load(Planarization.from_embedding(with_empty_wheels(embedding, state.graph.hubs)), edges)
