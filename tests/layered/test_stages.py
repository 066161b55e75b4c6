"""Stored stages: going on from them, describing them and drawing them."""

import json
import random

import pytest

import lagen
from lagen import Graph
from lagen.layered.job import describe_stage, draw_stage, run
from lagen.layered.options import LayeredOptions
from tests.layered.diagrams import random_diagram
from tests.layered.support import DIRECTIONS, Recorder, assert_sound, changed, dot, seeded

STAGES = ["acyclic", "layered", "ordered", "positioned", "routed"]
FAST = LayeredOptions(effort="fast")


def recorded(graph, options, stages=None, previous=None):
    control = Recorder(stages, previous)
    return run(graph, options, control), control.made


def beginnings(stages):
    return [{name: stages[name] for name in STAGES[:count]} for count in range(1, 6)]


def a_change(seed):
    graph = random_diagram(seed)
    return changed(graph, random.Random(seed)), lagen.layout(graph, effort="fast").to_dict()


def assert_resumes(graph, options, previous=None):
    drawing, stages = recorded(graph, options, previous=previous)
    assert list(stages) == STAGES
    for stored in beginnings(stages):
        resumed, made = recorded(graph, options, stored, previous)
        assert resumed.to_dict() == drawing.to_dict()
        assert set(made) & set(stored) <= {"routed"}


@seeded(12)
def test_going_on_from_any_stage_gives_the_same_drawing(seed):
    assert_resumes(random_diagram(seed), FAST)


@seeded(12)
def test_going_on_with_a_stable_or_improving_layout_gives_the_same_drawing(seed):
    graph, previous = a_change(seed)
    mode = "stable" if seed % 3 else "improve"
    assert_resumes(graph, LayeredOptions(effort="fast", **{mode: True}), previous)


@seeded(20)
def test_going_on_with_other_sizes_or_another_direction_is_sound(seed):
    graph, rng = random_diagram(seed), random.Random(seed)
    size = rng.choice([None, (40, 40), (120, 20)])
    other = LayeredOptions(effort="fast", node_size=size, direction=rng.choice(DIRECTIONS))
    stages = recorded(graph, FAST)[1]
    for stored in beginnings(stages)[1:4]:
        drawing = recorded(graph, other, stored)[0]
        assert drawing.direction == other.direction
        assert_sound(drawing)


def test_turning_upside_down_makes_room_for_a_cluster_label_anew():
    graph = dot("subgraph cluster_p {label=p; a}")
    upward = LayeredOptions(effort="fast", direction="BT")
    assert_sound(recorded(graph, upward, recorded(graph, FAST)[1])[0])


@seeded(12)
def test_a_plain_job_can_go_on_from_the_stages_of_a_stable_one_and_back(seed):
    graph, previous = a_change(seed)
    stable = LayeredOptions(effort="fast", stable=True)
    for first, second in ((stable, FAST), (FAST, stable)):
        for stored in beginnings(recorded(graph, first, previous=previous)[1])[:4]:
            assert_sound(recorded(graph, second, stored, previous)[0])


@seeded(12)
def test_every_stage_is_described_and_drawn(seed):
    graph, previous = a_change(seed)
    options = LayeredOptions(effort="fast", stable=seed % 2 == 0)
    drawing, stages = recorded(graph, options, previous=previous)
    told = {name: describe_stage(graph, options, name, stages) for name in STAGES}
    json.dumps(told, allow_nan=False)
    assert len(told["acyclic"]["edges"]) == len(graph.edges)
    final = drawing.to_dict()["nodes"]
    for name, fields in (("positioned", ["id", "layer", "order"]), ("routed", ["id", "x", "y"])):
        for node, expected in zip(told[name]["nodes"], final, strict=True):
            assert [node[field] for field in fields] == [expected[field] for field in fields]
    for name in STAGES[:4]:
        assert_sound(draw_stage(graph, options, name, stages))
    routed = draw_stage(graph, options, "routed", stages)
    assert routed.routes.to_lists() == drawing.routes.to_lists()


def test_the_first_stages_tell_what_was_reversed_and_where_nodes_lie():
    graph = dot("a -> b -> c -> a")
    stages = recorded(graph, FAST)[1]
    told = {name: describe_stage(graph, FAST, name, stages) for name in STAGES}
    assert [edge["reversed"] for edge in told["acyclic"]["edges"]] == [False, False, True]
    assert [node["layer"] for node in told["layered"]["nodes"]] == [0, 1, 2]
    assert told["ordered"]["crossings"] == 0
    marked = draw_stage(graph, FAST, "acyclic", stages).graph.edges
    assert [bool(edge.attrs) for edge in marked] == [False, False, True]


@pytest.mark.parametrize("name", STAGES)
def test_an_empty_graph_has_every_stage(name):
    stages = recorded(Graph(), FAST)[1]
    assert not any(describe_stage(Graph(), FAST, name, stages).values())
    assert draw_stage(Graph(), FAST, name, stages).to_dict()["nodes"] == []
