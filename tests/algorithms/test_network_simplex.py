"""Network simplex against a linear program, for layers and for coordinates."""

import random

import numpy as np
import pytest
from scipy.optimize import linprog

from lagen.algorithms.digraph import push_forward
from lagen.algorithms.network_simplex import HARD, Network, minimise
from lagen.layered import phases
from lagen.layered.layering.network_simplex import assign_layers
from lagen.layered.model.problem import make_problem
from lagen.layered.model.proper_graph import NODE
from lagen.layered.options import LayeredOptions
from lagen.layered.positioning import brandes_koepf, gansner
from lagen.layered.positioning.spacing import RESOLUTION, separations
from lagen.layered.subdivision import subdivide
from tests.layered.diagrams import graph_of, random_diagram, random_graph, with_labels, with_sizes
from tests.layered.random_inputs import context, digraph, random_dag
from tests.layered.support import seeded


def least_weighted_length(count, arcs):
    """Solve the linear program of arcs given as (tail, head, least length, weight)."""
    if not arcs:
        return 0
    spans = np.zeros((len(arcs), count))
    for row, (tail, head, _, _) in zip(spans, arcs, strict=True):
        row[tail], row[head] = -1, 1
    _, _, lengths, weights = np.array(arcs, float).T
    result = linprog(weights @ spans, -spans, -lengths, bounds=(None, None))
    assert result.success
    return pytest.approx(result.fun, abs=1e-4)


def weighted_dag(seed):
    count, pairs = random_dag(seed, 30)
    rng = random.Random(seed)
    pairs += rng.sample(pairs, len(pairs) // 8)
    dag = digraph(count, pairs, [rng.choice([0, 1, 1, 1, 2, 5]) for _ in pairs])
    return dag._replace(weights=np.array([rng.choice([0, 1, 1, 3, 100]) for _ in pairs], np.int64))


@seeded(40)
def test_layers_have_the_least_weighted_length(seed):
    dag = weighted_dag(seed)
    layers = assign_layers(dag, context())
    spans = layers[dag.heads] - layers[dag.tails]
    assert (spans >= dag.lengths).all()
    arcs = list(zip(dag.tails, dag.heads, dag.lengths, dag.weights, strict=True))
    assert dag.weights @ spans == least_weighted_length(dag.node_count, arcs)


@seeded(20)
def test_values_are_feasible_and_no_worse_wherever_the_method_stops(seed):
    dag = weighted_dag(seed)
    network = Network(dag.tails, dag.heads, dag.lengths, dag.weights, np.full(len(dag.tails), HARD))
    start = push_forward(np.zeros(dag.node_count, np.int64), dag.tails, dag.heads, dag.lengths)
    costs = []
    for stop, work in [(1, HARD), *((0, 2**power) for power in range(12))]:
        values = minimise(network, start, np.array([stop]), work, centre=True)
        spans = values[dag.heads] - values[dag.tails]
        assert (spans >= dag.lengths).all()
        costs.append(dag.weights @ spans)
    assert costs == sorted(costs, reverse=True)


def test_nodes_that_may_lie_anywhere_even_out_the_layers():
    chain = [(node, node + 1) for node in range(4)]
    bypasses = [pair for node in range(5, 11) for pair in ((0, node), (node, 4))]
    layers = assign_layers(digraph(11, chain + bypasses), context())
    assert np.bincount(layers).tolist() == [1, 3, 3, 3, 1]


def proper_graph_of(graph):
    problem, fast = make_problem(graph, LayeredOptions()), context(effort="fast")
    layered = phases.assign_layers(problem, phases.remove_cycles(problem, fast), fast)
    return subdivide(problem, phases.order_layers(problem, layered, fast))


def neighbours(proper):
    """List each two slots that lie side by side, and their least distance on the grid."""
    distances = np.ceil(separations(proper) * RESOLUTION - 1e-6) / RESOLUTION
    lefts = [slot for slot, step in enumerate(np.diff(proper.levels)) if step == 0]
    return [(slot, slot + 1, distances[slot]) for slot in lefts]


def assert_spaced(proper, xs):
    assert all(xs[right] - xs[left] >= least for left, right, least in neighbours(proper))


@seeded(30)
def test_coordinates_are_optimal_for_the_auxiliary_graph(seed):
    graph, rng = random_graph(seed, 16), random.Random(seed)
    with_sizes(graph, rng)
    for edge in graph.edges:
        edge.attrs["weight"] = rng.choice("1114")
    proper = proper_graph_of(graph)
    xs = gansner.assign_x(proper, context())
    assert_spaced(proper, xs)
    arcs, cost, count = [(*pair, 0) for pair in neighbours(proper)], 0, len(xs)
    for upper, lower, index in zip(proper.uppers, proper.lowers, proper.edge_of, strict=True):
        weight = [8, 2, 1][np.isin([upper, lower], proper.node_slots).sum()]
        weight *= int(graph.edges[proper.edges[index]].attrs["weight"])
        arcs += [(count, upper, 0, weight), (count, lower, 0, weight)]
        count += 1
        cost += weight * abs(xs[upper] - xs[lower])
    assert cost == least_weighted_length(count, arcs)


@seeded(20)
def test_coordinates_keep_their_distances_wherever_the_method_stops(seed):
    proper = proper_graph_of(random_diagram(seed))
    for work in (0, 10, 100, 1000):
        assert_spaced(proper, gansner.assign_x(proper, context(), work=work))
    assert_spaced(proper, brandes_koepf.assign_x(proper, context()))


@seeded(40)
def test_brandes_koepf_keeps_long_edges_upright_unless_they_cross(seed):
    proper = proper_graph_of(random_diagram(seed, [with_sizes, with_labels]))
    xs = brandes_koepf.assign_x(proper, context())
    assert_spaced(proper, xs)
    is_inner = (proper.kinds[proper.uppers] != NODE) & (proper.kinds[proper.lowers] != NODE)
    uppers, lowers = proper.uppers[is_inner], proper.lowers[is_inner]
    is_crossed = ((uppers[:, None] - uppers) * (lowers[:, None] - lowers) < 0).any(axis=1)
    assert abs(xs[uppers] - xs[lowers])[~is_crossed].max(initial=0) <= 1 / RESOLUTION


@pytest.mark.parametrize("method", [gansner, brandes_koepf])
@pytest.mark.parametrize("children", [2, 3, 4])
def test_a_parent_is_centred_over_its_children(method, children):
    proper = proper_graph_of(graph_of([("parent", child) for child in range(children)]))
    parent, *others = method.assign_x(proper, context())[proper.node_slots]
    assert parent == pytest.approx(np.mean(others), abs=0.5)
