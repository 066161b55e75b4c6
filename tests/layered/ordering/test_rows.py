"""When nodes keep their layers, how far they go if not, and which of equal orders is drawn."""

import random
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import lagen
from tests.layered.diagrams import graph_of, random_diagram
from tests.layered.support import EFFORTS, assert_sound, dot, layers_of, nodes_of, seeded

SQUARE = "A -> C; A -> D; B -> C; B -> D; A -> E"


def crossings(graph, **options):
    return lagen.layout(graph, **options).metrics["crossings"]


def random_dag(seed, nodes=30, edges=55):
    return nx.DiGraph(map(sorted, nx.gnm_random_graph(nodes, edges, seed=seed).edges))


@pytest.mark.parametrize("effort", EFFORTS)
def test_one_crossing_is_not_worth_the_rows(effort):
    assert layers_of(lagen.layout(dot(SQUARE), effort=effort)) == {
        "A": 0,
        "B": 0,
        "C": 1,
        "D": 1,
        "E": 1,
    }


def test_free_rows_are_given_up_for_one_crossing():
    assert (crossings(dot(SQUARE)), crossings(dot(SQUARE), rows="free")) == (1, 0)


def test_rows_whose_edges_are_all_short_bear_half_a_crossing_an_edge():
    graph = dot("{a b} -> {x y z}")
    drawing = lagen.layout(graph)
    assert drawing.layers.tolist() == [0, 0, 1, 1, 1]
    assert (drawing.metrics["crossings"], crossings(graph, rows="free")) == (3, 0)


def test_rows_with_more_crossings_than_that_are_given_up():
    graph = graph_of([(upper, lower) for upper in "ab" for lower in range(8)])
    assert crossings(graph) < crossings(graph, rows="keep") / 2


@seeded(8)
def test_kept_rows_are_those_of_network_simplex(seed):
    graph = random_diagram(seed) if seed % 2 else random_dag(seed)
    kept = lagen.layout(graph, rows="keep", effort="fast")
    named = lagen.layout(graph, layering="network-simplex", effort="fast")
    assert (kept.layers == named.layers).all()


@pytest.mark.parametrize(
    "extra",
    [
        "subgraph cluster_0 { a b 0 1 2 3 4 5 }",
        "subgraph cluster_0 { top 0 subgraph cluster_1 { 1 2 } }",
        "top -> a:nw; top -> a:ne",
        "{rank=same; x y} x -> a; y -> a; x -> y",
        "{rank=source; top} {rank=sink; end} top -> a; 0 -> end",
        "top [ordering=out]; top -> a; top -> x",
    ],
)
def test_layers_are_freed_beside_clusters_ports_and_ranks(extra):
    graph = dot("{a b} -> {0 1 2 3 4 5};" + extra)
    drawing = lagen.layout(graph, rows="free")
    assert_sound(drawing)
    assert drawing.metrics["crossings"] <= crossings(graph, rows="keep") / 3


@seeded(20)
def test_free_rows_keep_every_rank(seed):
    graph = random_dag(seed, 16, 34)
    rng, body = random.Random(seed), "".join(f"{a} -> {b};" for a, b in graph.edges)
    same = rng.choice([pair for pair in nx.antichains(graph) if len(pair) == 2])
    body += f"{{rank=same; {same[0]} {same[1]}}} {{rank=source; s}} {{rank=max; t}}"
    drawing = lagen.layout(dot(f"{body} s -> 9; 3 -> t"), rows="free")
    layers = layers_of(drawing)
    assert layers[str(same[0])] == layers[str(same[1])]
    assert (layers.pop("s"), min(layers.values()), max(layers.values())) == (0, 1, layers["t"])
    assert not drawing.reversed.any()


@seeded(6)
def test_no_leaf_hangs_lower_than_its_crossings_need(seed):
    """A leaf that is drawn without a crossing could end anywhere along its own edge."""
    graph = random_dag(seed)
    leaves = [(node, f"leaf {node}") for node in list(graph)[::2]]
    graph.add_edges_from(leaves)
    layers = layers_of(lagen.layout(graph, rows="free"))
    assert all(layers[leaf] == layers[str(node)] + 1 for node, leaf in leaves)


@seeded(6)
def test_the_children_in_a_tree_stand_as_written(seed):
    rng = random.Random(seed)
    pairs = [(rng.randrange(node), node) for node in range(1, 30)]
    rng.shuffle(pairs)
    nodes = nodes_of(lagen.layout(graph_of(pairs)))
    for parent in range(30):
        assert (np.diff([nodes[str(b)]["x"] for a, b in pairs if a == parent]) > 0).all()


@seeded(6)
def test_leaves_stand_as_written_after_a_search(seed):
    rng = random.Random(seed)
    pairs = [(f"u{rng.randrange(8)}", f"v{rng.randrange(8)}") for _ in range(24)]
    graph = graph_of(pairs + [("hub", f"leaf {number}") for number in range(6)] + [("hub", "v0")])
    nodes = nodes_of(lagen.layout(graph, rows="keep"))
    leaves = sorted((node["order"], name) for name, node in nodes.items() if "leaf" in name)
    steps = [b > a for (i, a), (j, b) in pairwise(leaves) if j == i + 1]
    assert len(steps) >= 3
    assert all(steps)
