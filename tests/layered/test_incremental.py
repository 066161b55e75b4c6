"""Layouts that start from an earlier drawing."""

import json
import random
from itertools import combinations

import numpy as np
import pytest

import lagen
from lagen import Edge, Graph, Node
from lagen.layered import phases
from tests.layered.diagrams import graph_of, random_diagram, random_graph
from tests.layered.support import (
    DIRECTIONS,
    assert_sound,
    changed,
    dot,
    layers_of,
    nodes_of,
    random_options,
    seeded,
)


def dependencies(seed, count=150):
    rng = random.Random(seed)
    return graph_of([(rng.randrange(node), node) for node in range(1, count) for _ in "ab"])


@seeded(25)
def test_an_unchanged_graph_gives_the_same_json(seed):
    graph = random_diagram(seed)
    before = json.loads(json.dumps(lagen.layout(graph, effort="fast").to_dict()))
    after = lagen.layout(graph, before, seed=seed + 1).to_dict()
    assert json.loads(json.dumps(after)) == before


@seeded(60)
def test_a_series_of_changes_stays_sound(seed):
    graph, rng, options = random_diagram(seed), random.Random(seed), random_options(seed)
    drawing = lagen.layout(graph, **options | {"effort": "fast"})
    for _ in range(2):
        graph = changed(graph, rng)
        drawing = lagen.layout(graph, drawing, **options)
        assert_sound(drawing)


@seeded(30)
def test_any_earlier_drawing_of_the_same_names_gives_a_sound_one(seed):
    earlier = lagen.layout(random_diagram(-1 - seed * 7), effort="fast")
    assert_sound(lagen.layout(random_diagram(seed), earlier, improve=seed % 3 == 0))


@seeded(20)
def test_a_dag_has_no_reversed_edge_whatever_it_was_before(seed):
    earlier = lagen.layout(random_graph(seed), effort="fast")
    drawing = lagen.layout(random_graph(seed, acyclic=True), earlier, improve=seed % 2 == 0)
    assert not drawing.reversed.any()


@seeded(4)
def test_a_small_change_keeps_order_and_place(seed):
    graph, options = dependencies(seed), {"direction": DIRECTIONS[seed % 4], "effort": "fast"}
    earlier, later = lagen.layout(graph, **options), changed(graph, random.Random(seed))
    before, after = nodes_of(earlier), nodes_of(lagen.layout(later, earlier, **options))
    fresh = nodes_of(lagen.layout(later, seed=1, **options))
    names = [name for name in before if name in after]
    kept = [
        (before[a]["order"] < before[b]["order"]) == (after[a]["order"] < after[b]["order"])
        for a, b in combinations(names, 2)
        if before[a]["layer"] == before[b]["layer"] and after[a]["layer"] == after[b]["layer"]
    ]

    def median_move(nodes):
        moves = [[nodes[name][axis] - before[name][axis] for axis in "xy"] for name in names]
        return np.median(np.linalg.norm(moves, axis=1))

    assert np.mean(kept) >= 0.95
    assert median_move(after) <= median_move(fresh) / 4


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_removing_an_edge_moves_no_node_of_any_component(direction):
    body = "a -> {b c d}; b -> e; p -> {q r}; q -> s; lone"
    earlier = lagen.layout(dot(f"{body}; c -> e"), direction=direction)
    assert nodes_of(lagen.layout(dot(body), earlier, direction=direction)) == nodes_of(earlier)


def test_a_graph_that_is_edited_in_place_can_follow_its_own_drawing():
    graph = dot("a -> b -> c")
    earlier = lagen.layout(graph)
    graph.nodes.append(Node("d"))
    graph.edges.append(Edge("c", "d"))
    earlier = lagen.layout(graph, earlier)
    assert earlier.layers.tolist() == [0, 1, 2, 3]
    graph.edges[2].attrs["minlen"] = "2"
    assert lagen.layout(graph, earlier).layers.tolist() == [0, 1, 2, 4]


def test_a_new_edge_that_closes_a_cycle_is_the_one_reversed():
    earlier = lagen.layout(dot("a -> b -> c"))
    drawing = lagen.layout(dot("c -> a -> b -> c"), earlier)
    assert layers_of(drawing) == layers_of(earlier)


def test_an_earlier_drawing_of_other_nodes_or_of_none_is_passed_over():
    graph = dependencies(0, 20)
    for earlier in (Graph(), Graph([Node("x"), Node("y")], [Edge("x", "y")])):
        assert lagen.layout(graph, lagen.layout(earlier)).to_dict() == lagen.layout(graph).to_dict()


@pytest.mark.parametrize("previous", [{}, {"nodes": [{"id": "a", "layer": 0}]}, {"nodes": 3}])
def test_an_earlier_drawing_that_is_none_is_refused(previous):
    with pytest.raises(lagen.InputError, match="previous layout"):
        lagen.layout(dot("a -> b"), previous)


@pytest.mark.parametrize("value", [float("nan"), 1e300, None, "left"])
def test_an_earlier_drawing_with_impossible_numbers_is_refused(value):
    for spoil in (
        lambda drawn: drawn["nodes"][1].update(x=value),
        lambda drawn: drawn["edges"][2].update(points=[[0, 0], [value, 200]]),
    ):
        previous = lagen.layout(dot("a -> b -> c; a -> c")).to_dict()
        spoil(previous)
        with pytest.raises(lagen.InputError, match="previous layout"):
            lagen.layout(dot("a -> b -> c; a -> c; d"), previous)


@seeded(40)
def test_improving_never_adds_crossings(seed):
    graph = random_diagram(seed) if seed % 2 else random_graph(seed, 40)
    earlier = lagen.layout(graph)
    drawing = lagen.layout(graph, earlier, improve=True, seed=seed + 1)
    assert drawing.metrics["crossings"] <= earlier.metrics["crossings"]
    assert_sound(drawing)


def test_improving_a_hasty_drawing_saves_crossings():
    graph = dependencies(0, 60)
    earlier = lagen.layout(graph, effort="fast")
    improved = lagen.layout(graph, earlier, improve=True)
    assert improved.metrics["crossings"] < earlier.metrics["crossings"]


@pytest.mark.parametrize("crossed", ["", "{x y} -> {p q s}; x -> r"])
def test_new_leaves_come_one_row_below_their_parent_and_as_written(crossed):
    drawing = lagen.layout(dot(f"{crossed}; r -> a -> far -> further; r -> b".strip(";")))
    for leaves in "bc", "bcd":
        body = f"{crossed}; r -> a -> far -> further; r -> {{{' '.join(leaves)}}}"
        drawing = lagen.layout(dot(body.strip(";")), drawing)
        nodes = nodes_of(drawing)
        assert {nodes[name]["layer"] for name in leaves} == {nodes["r"]["layer"] + 1}
        assert sorted(leaves, key=lambda name: nodes[name]["x"]) == list(leaves)


def test_a_long_line_of_stable_layouts_stays_near_a_fresh_one():
    graph, rng = dependencies(0, 40), random.Random(0)
    drawing = lagen.layout(graph)
    for step in range(1, 31):
        graph = changed(graph, rng, 2)
        drawing = lagen.layout(graph, drawing)
        if step % 10 == 0:
            stable, fresh = drawing.metrics, lagen.layout(graph).metrics
            assert stable["crossings"] <= 1.2 * fresh["crossings"] + 1
            assert stable["area"] <= 1.25 * fresh["area"]


@seeded(4)
def test_improving_does_not_mirror(seed):
    graph = dependencies(seed, 50)
    earlier = lagen.layout(graph, effort="fast")
    improved = lagen.layout(graph, earlier, improve=True)
    assert np.corrcoef(earlier.centres[:, 0], improved.centres[:, 0])[0, 1] > 0


@seeded(12)
def test_a_drawing_and_its_json_lead_to_the_same_layout(seed):
    graph = random_diagram(seed) if seed % 2 else dependencies(seed, 80)
    earlier, later = lagen.layout(graph, effort="fast"), changed(graph, random.Random(seed))
    stored = json.loads(json.dumps(earlier.to_dict()))
    assert lagen.layout(later, earlier).to_dict() == lagen.layout(later, stored).to_dict()


@pytest.mark.parametrize("routing", ["spline", "polyline"])
def test_removing_an_edge_from_a_crossed_drawing_adds_no_crossing_and_moves_no_node(routing):
    graph = dependencies(0)
    earlier = lagen.layout(graph, routing=routing)
    later = lagen.layout(Graph(graph.nodes, graph.edges[:-1]), earlier, routing=routing)
    assert later.metrics["crossings"] <= earlier.metrics["crossings"]
    assert later.orders.tolist() == earlier.orders.tolist()


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_new_outer_layer_goes_into_a_tall_gap_of_a_wide_drawing(direction):
    pairs = [(f"a{i}", f"b{i}") for i in range(100)] + [(f"b{i}", "sink") for i in range(100)]
    pairs += [("source", f"a{i}") for i in range(100)]
    earlier = lagen.layout(graph_of(pairs), direction=direction)
    added = ("new", "source") if direction in ("TB", "LR") else ("sink", "new")
    later = lagen.layout(graph_of([*pairs, added]), earlier, direction=direction)
    assert_sound(later)
    assert (later.centres[:-1] != earlier.centres).any(axis=1).sum() == 1


def test_a_large_graph_is_compared_with_a_fresh_layout_only_now_and_then(monkeypatch):
    graph, rng = dependencies(0, 560), random.Random(0)
    drawing = lagen.layout(graph, effort="fast").to_dict() | {"stable_steps": 20}
    fresh_orders, order_layers = [], phases.order_layers
    monkeypatch.setattr(
        phases, "order_layers", lambda *given: fresh_orders.append(1) or order_layers(*given)
    )

    def step(previous):
        later = changed(graph, rng, 1)
        return lagen.layout(later, previous, effort="fast").to_dict()

    drawing = step(step(drawing))
    reference = drawing["stable_reference"]
    assert len(fresh_orders) == 1 and reference["change"] > 0
    for count, outdated in enumerate(({"change": 1}, {"crossings": 9}, {"area": 9}, {"edges": 0})):
        later = step(drawing | {"stable_reference": reference | outdated})
        assert len(fresh_orders) == 2 + count and later["stable_reference"]["change"] == 0
