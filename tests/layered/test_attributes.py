"""The Graphviz attributes that steer a layout."""

import random
from itertools import product

import numpy as np
import pytest
import shapely

import lagen
from lagen import Subgraph
from tests.layered.checks import rectangle
from tests.layered.diagrams import (
    graph_of,
    random_diagram,
    random_graph,
    random_pairs,
    with_clusters,
    with_demands,
    with_labels,
    with_ports,
    with_sizes,
)
from tests.layered.support import (
    DIRECTIONS,
    EFFORTS,
    FLOW,
    ROUTINGS,
    assert_sound,
    changed,
    dot,
    layers_of,
    nodes_of,
    seeded,
)

COMPASS = {"n": (0, -1), "e": (1, 0), "s": (0, 1), "w": (-1, 0)}
COMPASS |= {y + x: (COMPASS[x][0], COMPASS[y][1]) for y in "ns" for x in "ew"}


def fresh_and_continued(graph, seed):
    """Draw a graph afresh, and from the drawing of a similar one that has no attributes."""
    bare = graph_of([(edge.source, edge.target) for edge in graph.edges], ["0"])
    earlier = lagen.layout(changed(bare, random.Random(seed)), effort="fast")
    return lagen.layout(graph), lagen.layout(graph, earlier, improve=seed % 3 == 0)


@seeded(30)
def test_ranks_hold(seed):
    graph, rng = (
        random_diagram(seed, [with_demands, with_clusters][: seed % 3]),
        random.Random(seed),
    )
    names = rng.sample([node.id for node in graph.nodes], len(graph.nodes))
    kinds = rng.sample(
        ["same", "same", rng.choice(["min", "source"]), rng.choice(["max", "sink"])], 3
    )
    sets = [(kind, names[3 * index : 3 * index + 3]) for index, kind in enumerate(kinds)]
    graph.subgraphs += [Subgraph("", members, {"rank": kind}) for kind, members in sets]
    for drawing in fresh_and_continued(graph, seed):
        layers = layers_of(drawing)
        for kind, members in (pair for pair in sets if pair[1]):
            (own,) = {layers[name] for name in members}
            others = np.array([layers[name] for name in names if name not in members])
            holds = {"min": own <= others, "source": own < others}
            holds |= {"max": own >= others, "sink": own > others}
            assert kind == "same" or holds[kind].all()


@seeded(30)
def test_every_constraining_edge_spans_its_minlen(seed):
    graph = random_graph(seed, acyclic=True)
    for feature in [with_demands, with_clusters, with_labels][: 1 + seed % 3]:
        feature(graph, random.Random(seed))
    for drawing in fresh_and_continued(graph, seed):
        layers = layers_of(drawing)
        for edge in graph.edges:
            if "constraint" not in edge.attrs:
                assert layers[edge.target] - layers[edge.source] >= int(edge.attrs.get("minlen", 1))


@pytest.mark.parametrize(
    ("body", "layers"),
    [
        ("a -> b [minlen=3]", [0, 3]),
        ("a -> b [minlen=0]", [0, 0]),
        ("a -> {b c}; b -> c [constraint=false]", [0, 1, 1]),
        ("a -> b -> c; c -> a [constraint=false]", [0, 1, 2]),
        ("a -> b -> c -> d; a -> e [weight=9]; e -> d", [0, 1, 2, 3, 1]),
        ("a -> b -> c -> d; a -> e; e -> d [weight=9]", [0, 1, 2, 3, 2]),
        ("a -> b -> c -> d; a -> e [weight=0.2]; e -> d [weight=0.3]", [0, 1, 2, 3, 2]),
        ("a -> b -> c; {rank=same; a; b}", [0, 0, 1]),
        ("a -> b; c; {rank=max; c}", [0, 1, 1]),
        ("a -> b; c; {rank=sink; c}", [0, 1, 2]),
        ("a -> b; c; {rank=source; c}", [1, 2, 0]),
    ],
)
def test_small_graphs_get_the_layers_that_they_ask_for(body, layers):
    assert lagen.layout(dot(body)).layers.tolist() == layers


def test_a_heavy_edge_is_the_upright_one():
    nodes = nodes_of(lagen.layout(dot("a -> {b c}; a -> d [weight=10]")))
    assert nodes["a"]["x"] == nodes["d"]["x"]


def test_flat_edges_point_from_left_to_right():
    nodes = nodes_of(lagen.layout(dot("top -> {a b c d}; {rank=same; d -> b -> c -> a}")))
    assert sorted("abcd", key=lambda name: nodes[name]["x"]) == list("dbca")


@seeded(20)
def test_ordering_out_keeps_the_children_of_a_tree_as_written(seed):
    rng = random.Random(seed)
    pairs = [(rng.randrange(child), child) for child in range(1, 25)]
    rng.shuffle(pairs)
    drawing = lagen.layout(graph_of(pairs, range(25), ordering="out"))
    assert drawing.metrics["crossings"] == 0
    for parent in range(25):
        xs = [drawing.centres[child, 0] for source, child in pairs if source == parent]
        assert xs == sorted(xs)


def test_ordering_out_holds_at_the_price_of_a_crossing():
    drawing = lagen.layout(
        dot("ordering=out; r -> {a b c}; a -> x; c -> x; b -> y; y -> z; x -> z")
    )
    nodes = nodes_of(drawing)
    assert nodes["a"]["x"] < nodes["b"]["x"] < nodes["c"]["x"]


@seeded(60)
def test_edges_leave_a_node_with_ordering_out_as_written(seed):
    count, pairs = random_pairs(seed, acyclic=True)
    pairs = list(dict.fromkeys(pairs))
    graph = graph_of(pairs, range(count))
    hub = max(range(count), key=[source for source, _ in pairs].count)
    graph.nodes[hub].attrs["ordering"] = "out"
    routes = lagen.layout(graph, effort=EFFORTS[seed % 2]).routes.to_lists()
    xs = [route[0][0] for route, (source, _) in zip(routes, pairs, strict=True) if source == hub]
    assert xs == sorted(xs)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_nodesep_and_ranksep_are_the_gaps(direction):
    drawing = lagen.layout(dot(f"rankdir={direction}; nodesep=1; ranksep=2; a -> {{b c}}"))
    (a, b, c), size, (axis, sign) = drawing.centres, drawing.sizes[0], FLOW[direction]
    assert sign * (b - a)[axis] - size[axis] == pytest.approx(144, abs=1)
    assert abs(c - b)[1 - axis] - size[1 - axis] == pytest.approx(72, abs=1)


@seeded(30)
def test_edges_end_at_their_compass_points(seed):
    graph = random_diagram(seed, [with_sizes, with_ports, with_demands])
    for node in graph.nodes:
        node.attrs["shape"] = "box"
    drawing = lagen.layout(graph, effort="fast", routing=["spline", "polyline"][seed % 2])
    for index, edge in enumerate(graph.edges):
        for name, node, tip in (("tailport", edge.source, 0), ("headport", edge.target, -1)):
            if name in edge.attrs:
                offset = drawing.routes.of(index)[tip] - drawing.centres[int(node)]
                expected = drawing.sizes[int(node)] / 2 * COMPASS[edge.attrs[name]]
                assert offset == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(
    "edge", ["a -> b", "{rank=same; a -> b}", "a -> a"], ids=["down", "flat", "loop"]
)
def test_an_edge_goes_round_its_own_node_to_reach_a_port(edge):
    entering = []
    for end, point in product(["tailport", "headport"], COMPASS):
        drawing = lagen.layout(dot(f"node [shape=box]; edge [{end}={point}]; {edge}"))
        line = shapely.LineString(drawing.routes.points)
        boxes = np.hstack((drawing.centres, drawing.sizes))
        if any(line.intersects(rectangle(*box, shrink=2)) for box in boxes):
            entering.append((end, point))
    assert entering == []


def test_edges_leave_the_fields_of_a_record_without_crossing():
    body = 'x; y; z; r [shape=record, label="<a>a|<b>b|<c>c"]; r:c -> x; r:a -> y; r:b -> z'
    drawing = lagen.layout(dot(body))
    starts = [route[0][0] for route in drawing.routes.to_lists()]
    assert starts[1] < starts[2] < starts[0]
    assert drawing.metrics["crossings"] == 0


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_lhead_and_ltail_stop_an_edge_at_the_cluster(direction, routing):
    clusters = "subgraph cluster_p {a -> b} subgraph cluster_q {c -> d} b -> c"
    body = f"{clusters}; a -> d [ltail=cluster_p, lhead=cluster_q]"
    for compound in (True, False):
        graph = dot(f"compound={compound}; {body}")
        drawing = lagen.layout(graph, direction=direction, routing=routing)
        tips = shapely.points(drawing.routes.of(3)[[0, -1]])
        for tip, (_, _, x, y, width, height) in zip(tips, drawing.boxes, strict=True):
            box = shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            assert (box.exterior.distance(tip) < 0.01) == compound


def test_a_node_in_two_clusters_is_drawn_in_the_first_with_a_warning():
    with pytest.warns(lagen.LagenWarning, match="'a' is in two clusters"):
        drawing = lagen.layout(dot("subgraph cluster_p {a} subgraph cluster_q {a b}"))
    drawing.graph.subgraphs[1].nodes.remove("a")
    assert_sound(drawing)


@pytest.mark.parametrize("value", ["-1", "nan", "inf", "much"])
@pytest.mark.parametrize("name", ["weight", "minlen", "nodesep", "ranksep", "margin"])
def test_a_bad_attribute_is_named(name, value):
    graph = dot("subgraph cluster_p {a -> b}")
    owners = {"weight": graph.edges[0], "minlen": graph.edges[0], "margin": graph.subgraphs[0]}
    owners.get(name, graph).attrs[name] = value
    with pytest.raises(lagen.InputError, match=f"{name}.*{value}"):
        lagen.layout(graph)


@pytest.mark.parametrize("weight", ["0", "1e-320", "0.5", "1e18", "1e308"])
def test_any_weight_gives_a_sound_drawing(weight):
    graph = random_graph(0)
    for edge in graph.edges[::2]:
        edge.attrs["weight"] = weight
    assert_sound(lagen.layout(graph))
