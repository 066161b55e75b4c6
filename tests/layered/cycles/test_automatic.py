"""Strong components, and the feedback arc sets that are built on them."""

import random
from itertools import combinations

import networkx
import numpy as np

from lagen.algorithms.digraph import connected_components, strong_components
from lagen.layered.cycles import automatic, eades_lin_smyth
from tests.layered.diagrams import random_pairs
from tests.layered.random_inputs import as_networkx, context, digraph
from tests.layered.support import seeded


def random_digraph(seed):
    count, pairs = random_pairs(seed, 40)
    return digraph(count, [(tail, head) for tail, head in pairs if tail != head])


def groups(labels):
    return {frozenset((labels == label).nonzero()[0].tolist()) for label in labels}


@seeded(30)
def test_components_equal_those_of_networkx(seed):
    graph = random_digraph(seed)
    arguments, peer = (graph.node_count, graph.tails, graph.heads), as_networkx(graph)
    strong = networkx.strongly_connected_components(peer)
    assert groups(strong_components(*arguments)) == set(map(frozenset, strong))
    weak = networkx.weakly_connected_components(peer)
    assert groups(connected_components(*arguments)) == set(map(frozenset, weak))


@seeded(30)
def test_only_arcs_on_cycles_are_reversed_and_no_cycle_is_left(seed):
    graph = random_digraph(seed)
    peer = as_networkx(graph)
    for method in (automatic, eades_lin_smyth):
        marked = method.reversed_arcs(graph, context())
        assert networkx.is_directed_acyclic_graph(as_networkx(graph.reversing(marked)))
        for tail, head in zip(graph.tails[marked], graph.heads[marked], strict=True):
            assert networkx.has_path(peer, head, tail)


@seeded(30)
def test_eades_lin_smyth_keeps_its_bound(seed):
    rng = random.Random(seed)
    count, density = rng.randint(2, 30), rng.choice([0.05, 0.2, 1])
    connected = [(a, b) for a, b in combinations(range(count), 2) if b == a + 1]
    others = [(a, b) for a, b in combinations(range(count), 2) if b > a + 1]
    pairs = connected + [pair for pair in others if rng.random() < density]
    graph = digraph(count, [rng.sample(pair, 2) for pair in pairs])
    assert 6 * eades_lin_smyth.reversed_arcs(graph, context()).sum() <= 3 * len(pairs) - count


def test_a_very_long_cycle_loses_the_arc_back_to_its_first_node():
    nodes = np.arange(100_000)
    ring = digraph(len(nodes), np.column_stack((nodes, np.roll(nodes, -1))))
    assert automatic.reversed_arcs(ring, context()).nonzero()[0].tolist() == [nodes[-1]]
