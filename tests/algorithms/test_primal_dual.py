"""The primal-dual method against a linear program and the network simplex."""

import numpy as np

from lagen.algorithms.digraph import Digraph, push_forward
from lagen.algorithms.network_simplex import HARD, Network, minimise
from lagen.algorithms.primal_dual import shorten
from lagen.layered.layering.network_simplex import assign_layers
from tests.algorithms.test_network_simplex import least_weighted_length, weighted_dag
from tests.layered.random_inputs import context
from tests.layered.support import seeded

GO = np.zeros(1, np.int64)


def longest_paths(dag):
    return push_forward(np.zeros(dag.node_count, np.int64), dag.tails, dag.heads, dag.lengths)


def length_of(dag, values):
    spans = values[dag.heads] - values[dag.tails]
    assert (spans >= dag.lengths).all()
    return int(dag.weights @ spans)


@seeded(40)
def test_the_length_is_the_least(seed):
    dag = weighted_dag(seed)
    dag = dag._replace(lengths=dag.lengths * (1, 700)[seed % 2])
    values, is_optimal = shorten(dag, longest_paths(dag), GO, HARD)
    arcs = list(zip(dag.tails, dag.heads, dag.lengths, dag.weights, strict=True))
    assert is_optimal
    assert length_of(dag, values) == least_weighted_length(dag.node_count, arcs)


@seeded(10)
def test_more_work_never_adds_length(seed):
    dag = weighted_dag(seed)
    results = [shorten(dag, longest_paths(dag), GO, work)[0] for work in range(0, 3000, 150)]
    lengths = [length_of(dag, values) for values in results]
    assert lengths == sorted(lengths, reverse=True)


def test_a_large_layering_is_as_short_as_that_of_the_simplex():
    tails, heads = np.random.default_rng(0).integers(0, 1500, (2, 21_000))
    ones = np.ones_like(tails)
    dag = Digraph(ones[:1501], np.minimum(tails, heads), np.maximum(tails, heads) + 1, ones, ones)
    network = Network(dag.tails, dag.heads, ones, ones, HARD * ones)
    least = length_of(dag, minimise(network, longest_paths(dag), GO))
    assert length_of(dag, assign_layers(dag, context())) == least
