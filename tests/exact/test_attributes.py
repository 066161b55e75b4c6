"""Crossing number and one-sided against brute force, on graphs with all kinds of attributes."""

import warnings
from itertools import combinations, pairwise
from random import Random

import networkx as nx
import pytest
import shapely

import lagen
from lagen import Edge, Graph, Node, Subgraph
from lagen.exact.one_sided import job
from lagen.exact.options import OneSidedOptions
from tests.exact.oracles import cheapest_order, pair_crossings
from tests.exact.recording import Recorder, proved
from tests.exact.test_crossing_number import by_brute_force


def decorated(random, count, pairs, marks=None):
    def some(choices):
        return {key: random.choice(values) for key, values in choices if random.random() < 0.3}

    ports = ["a", "b", "c", "n", "sw", "b:e"]
    of_nodes = [("ordering", ["in", "out"]), ("xlabel", ["note"]), ("height", ["1", "2"])]
    of_edges = [("tailport", ports), ("headport", ports), ("weight", ["0", "5"])]
    of_edges += [("label", ["text"]), ("headlabel", ["1"]), ("constraint", ["false"])]
    shapes = [{}, {"shape": "record", "label": "<a> a|<b> b|<c> c"}]
    nodes = [Node(str(v), some(of_nodes) | random.choice(shapes)) for v in range(count)]
    for node, mark in zip(nodes, marks or (), strict=False):
        node.attrs["bipartite"] = mark
    edges = [Edge(*map(str, random.sample(pair, 2)), some(of_edges)) for pair in pairs]
    ids = random.sample([node.id for node in nodes], 4)
    groups = [Subgraph("cluster", ids[:2]), Subgraph("", ids[2:], {"rank": "same"})]
    return Graph(nodes, edges, attrs=some(of_nodes[:1]), subgraphs=groups[: random.randrange(3)])


def crossings_drawn(drawing):
    pieces = [
        [shapely.LineString(piece) for piece in pairwise(edge.points)] for edge in drawing.edges
    ]
    return sum(
        int(shapely.crosses(a, second).sum())
        for first, second in combinations(pieces, 2)
        for a in first
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_crossing_number_is_drawn_whatever_the_attributes(seed):
    random = Random(seed)
    pairs = list(nx.gnm_random_graph(6, random.randint(11, 13), seed).edges)
    pairs += random.choices(pairs, k=random.randrange(3))
    optimum = by_brute_force(nx.MultiGraph(pairs))
    loops = [(node, node) for node in random.choices(range(6), k=random.randrange(3))]
    with warnings.catch_warnings(action="ignore", category=lagen.LagenWarning):
        drawing = lagen.crossing_number(decorated(random, 6, pairs + loops))
    assert drawing.bounds == proved(optimum)
    assert crossings_drawn(drawing) == drawing.metrics["crossings"] == optimum


@pytest.mark.parametrize("seed", range(40))
def test_the_one_sided_optimum_is_drawn_whatever_the_attributes(seed):
    random, fixed, free = Random(seed), 2 + seed % 5, 2 + seed % 7
    pairs = [(random.randrange(fixed), random.randrange(free)) for _ in range(3 * free)]
    optimum = cheapest_order(pair_crossings(free, [(*pair, 1) for pair in pairs]))
    marks = "0" * fixed + "1" * free
    graph = decorated(random, fixed + free, [(u, fixed + v) for u, v in pairs], marks)
    control = Recorder()
    with warnings.catch_warnings(action="ignore", category=lagen.LagenWarning):
        result = job.run(graph, OneSidedOptions(), control)
        picture = job.draw_stage(graph, OneSidedOptions(), "solution", control.stored)
    assert result.bounds == proved(optimum)
    assert crossings_drawn(picture) == optimum
    assert result.order == sorted(result.order, key=lambda node: picture.nodes[node].x)


def test_one_sided_refuses_a_loop_by_name():
    with pytest.raises(lagen.InputError, match="'b' -> 'b' does not join"):
        lagen.one_sided(Graph([Node("a"), Node("b")], [Edge("b", "b")]))


@pytest.mark.parametrize("seed", range(10))
def test_two_layers_of_a_layout_are_solved_as_their_picture_shows(seed):
    random = Random(seed)
    pairs = [(random.randrange(4), random.randrange(4, 9)) for _ in range(12)]
    graph = decorated(random, 9, [*pairs, (0, 0), (0, 1), pairs[0]])
    options = OneSidedOptions(layers=(0, 1))
    with warnings.catch_warnings(action="ignore", category=lagen.LagenWarning):
        control = Recorder(previous=lagen.layout(graph, effort="fast").to_dict())
        result = job.run(graph, options, control)
        picture = job.draw_stage(graph, options, "solution", control.stored)
    xs = {node.id: node.x for node in picture.nodes.values()}
    free = sorted({edge.target for edge in picture.edges})
    edges = [(xs[edge.source], free.index(edge.target), 1) for edge in picture.edges]
    assert result.bounds == proved(cheapest_order(pair_crossings(len(free), edges)))
    assert crossings_drawn(picture) == result.bounds["upper"]
