"""What ``optimal`` claims, against every order of small inputs with all attributes combined."""

import random
from itertools import combinations, permutations, product

import numpy as np
import pytest

import lagen
from lagen import Edge, Graph, Node, Subgraph
from lagen.exact import ordering as job
from lagen.exact.options import OrderingOptions
from lagen.layered import pipeline
from lagen.layered.model.dummies import Arrangement
from lagen.layered.model.stages import Ordered
from lagen.layered.options import LayeredOptions
from lagen.layered.ordering.exact import solver
from lagen.model.control import Control
from lagen.solvers.options import ExactOptions
from tests.exact.recording import Recorder, proved
from tests.geometry import measure_layout
from tests.layered.ordering import ruled
from tests.layered.support import dot, nodes_of, seeded


@seeded(36)
def test_the_solver_finds_the_optimum_with_ports_flat_edges_and_constraints(seed, monkeypatch):
    monkeypatch.setattr(solver.reinsertion, "arrange", lambda _, start, __: start)
    graph, start = ruled.random_ruled(seed, (2, 4), 2 + (seed % 5 == 0))
    levels, demands = ruled.paths(graph, start.levels)[0], ruled.demands(graph, start.levels)
    best = {(): 0}
    for level in range(max(levels) + 1):
        best = {
            order: min(
                cost + ruled.crossings_at(graph, start.levels, _places(above + order), level)
                for above, cost in best.items()
            )
            for order in permutations(slot for slot, at in enumerate(levels) if at == level)
            if all(order.index(a) < order.index(b) for a, b in demands if a in order)
        }
    found, bounds = solver.solve_ordering(graph, start, ExactOptions(), Control())
    assert bounds == proved(min(best.values())) == proved(ruled.crossings(graph, found))
    assert ruled.is_lawful(graph, Arrangement(*found))


def _places(order):
    return {slot: place for place, slot in enumerate(order)}


def small_diagram(seed):
    """Two or three rows of boxes, with a random choice of everything that bears on their order."""
    rng = random.Random(seed)
    rows = rng.choice([("abc", "def"), ("ab", "cdef"), ("abcd", "ef"), ("ab", "cd", "ef")])
    layer = {name: number for number, row in enumerate(rows) for name in row}
    pairs = [pair for pair in combinations("abcdef", 2) if layer[pair[0]] + 1 == layer[pair[1]]]
    edges = [Edge(*pair) for pair in rng.choices(pairs, k=rng.randint(4, 7))]
    edges += [Edge(rng.choice(row), rng.choice(below)) for row, below in combinations(rows, 2)]
    graph = Graph([Node(name, attrs={"shape": "box"}) for name in "abcdef"], edges)
    graph.subgraphs += [Subgraph("", list(row), {"rank": "same"}) for row in rows]
    if rng.random() < 0.4:
        ports = {"tailport": ["sw", "s", "se", "e", "w"], "headport": ["nw", "n", "ne", "e", "w"]}
        share = rng.choice([0.4, 1])
        for edge, (end, choices) in product(edges, ports.items()):
            if rng.random() < share:
                edge.attrs[end] = rng.choice(choices)
    if rng.random() < 0.5:
        edges += [Edge(*rng.sample(rng.choice(rows), 2)) for _ in range(rng.randint(1, 3))]
    if rng.random() < 0.5:
        for node in rng.sample(graph.nodes, 3):
            node.attrs["ordering"] = rng.choice(["out", "in"])
    if rng.random() < 0.4:
        graph.subgraphs.append(Subgraph("cluster", rng.sample("abcdef", 3)))
    for name, value in ("label", "text"), ("weight", "4"):
        if rng.random() < 0.3:
            rng.choice(edges).attrs[name] = value
    edges += [Edge("a", "a")] * (rng.random() < 0.3)
    return graph, layer


def all_orders(graph, layer):
    """Yield the x of the nodes, and of the bends by their edge's number, with the cluster whole."""
    level = layer | {
        number: 1 for number, e in enumerate(graph.edges) if layer[e.target] - layer[e.source] == 2
    }
    members = set(graph.subgraphs[-1].nodes if graph.subgraphs[-1].is_cluster else ())
    rows = [[slot for slot in level if level[slot] == at] for at in set(layer.values())]
    for orders in product(*map(permutations, rows)):
        x = {slot: place for order in orders for place, slot in enumerate(order)}
        spans = [[x[name] for name in row if name in members] or [0] for row in rows]
        if not any(
            min(spans[at]) < x[name] < max(spans[at])
            for name, at in layer.items()
            if name not in members
        ):
            yield x


def asked_for(graph, layer):
    """List the pairs that ``ordering`` and flat edges put from left to right."""
    edges = list(enumerate(graph.edges))
    pairs = [(e.source, e.target) for _, e in edges if layer[e.source] == layer[e.target]]
    for node in graph.nodes:
        near, far = ("source", "target")[:: 1 if node.attrs.get("ordering") == "out" else -1]
        slots = [
            getattr(e, far) if layer[e.target] - layer[e.source] == 1 else number
            for number, e in edges
            if getattr(e, near) == node.id and layer[e.source] < layer[e.target]
        ]
        pairs += combinations(slots, 2) if "ordering" in node.attrs else []
    return [(left, right) for left, right in pairs if left != right]


def draw(graph, layer, x, stages):
    layers, members = np.array([layer[n.id] for n in graph.nodes]), graph.subgraphs[-1].nodes
    held = sorted(layer[name] for name in members if graph.subgraphs[-1].is_cluster)
    spans = [
        [x[name] for name in members if layer[name] == at] or [-1]
        for at in (range(held[0], held[-1] + 1) if held else ())
    ]
    ordered = Ordered(
        layers,
        np.array([x[node.id] for node in graph.nodes], float),
        np.array([x[number] for number in range(len(graph.edges)) if number in x], float),
        np.array([(min(span) - 0.25, max(span) + 0.25) for span in spans]).reshape(-1, 2),
    )
    control = Control({**stages, "ordered": ordered._asdict()})
    return pipeline.run(graph, LayeredOptions(layering="network-simplex"), control)


@seeded(50)
def test_no_lawful_order_is_drawn_with_fewer_crossings_than_the_lower_bound(seed):
    (graph, layer), control = small_diagram(seed), Recorder()
    drawing = job.run(graph, OrderingOptions(), control)
    bounds, nodes = drawing.extras["bounds"], nodes_of(drawing)
    assert {name: node["layer"] for name, node in nodes.items()} == layer
    assert bounds["lower"] <= bounds["upper"] == measure_layout(drawing.to_dict())["crossings"]
    assert bounds["optimal"] == (bounds["lower"] == bounds["upper"]) == ("reason" not in bounds)
    assert control.only_tightened()
    assert control.history[-1] == (bounds["lower"], bounds["upper"])

    pairs = asked_for(graph, layer)
    lawful = [x for x in all_orders(graph, layer) if all(x[a] < x[b] for a, b in pairs)]
    if lawful and bounds["optimal"]:
        assert all(nodes[a]["x"] < nodes[b]["x"] for a, b in pairs if a in nodes and b in nodes)
    stages = {name: control.stored[name] for name in ("acyclic", "layered")}
    for x in lawful if bounds["lower"] else ():
        assert draw(graph, layer, x, stages).metrics["crossings"] >= bounds["lower"]


@pytest.mark.parametrize(
    ("body", "fewest"),
    [
        ("x [ordering=out]; x->z; x->y; x->y; a1->b1; a1->b3; a3->b1", 0),
        ("x [ordering=out]; x->z; x->y; x->y; a0->b0; a2->b0; a0->b2; a0->b1", 0),
        ("ordering=out; a->b; a->b; a->c", 0),
        ('t [shape=record, label="<f>from|<t>to|<u>user"]; t:f->city; t:t->city; t:u->user', 0),
        (
            "b2 b1 b4 a0 b0 b3 a2 a1; a0 [ordering=out]; a1 [ordering=out];"
            "a0->b4 a0->b2 a1->b0 a2->b0 a1->b1 a0->b0 a0->b3",
            2,
        ),
        ("node [shape=box]; a:sw -> b:ne; a:se -> b:nw", 1),
    ],
)
def test_parallel_edges_ports_and_ordering_are_proved(body, fewest):
    assert lagen.exact_ordering(dot(body)).extras["bounds"] == proved(fewest)
    assert lagen.layout(dot(body), ordering="exact").metrics["crossings"] == fewest


def test_what_the_solver_does_not_count_is_not_called_optimal():
    body = "compound=true; subgraph cluster_0 {x y z} {a b c} -> {x y z}; a -> x [lhead=cluster_0]"
    drawing = lagen.exact_ordering(dot(body))
    bounds = drawing.extras["bounds"]
    assert (bounds["lower"], bounds["upper"]) == (0, drawing.metrics["crossings"])
    assert not bounds["optimal"]
    assert "cluster" in bounds["reason"]
    straight = lagen.exact_ordering(dot("{a b c} -> {x y z} -> t; b -> t"), routing="straight")
    assert "straight" in straight.extras["bounds"]["reason"]
