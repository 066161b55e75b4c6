from itertools import pairwise, permutations

import pytest

import lagen
from lagen.layered import job
from lagen.layered.options import LayeredOptions
from tests.layered import guarantees
from tests.layered.support import DIRECTIONS, FLOW, Recorder, dot

LANES = {"Customer": "order; pay; receive", "Sales": "confirm; invoice", "Warehouse": "pick; send"}
STEPS = "order -> confirm -> pick -> invoice -> pay -> send -> receive"


def process(names, more=""):
    lanes = (f"subgraph cluster_{name} {{ label={name}; {LANES.get(name, '')} }}" for name in names)
    return dot(" ".join([*lanes, STEPS, more]))


def assert_lanes(drawing, names):
    lanes = [box for box in drawing.to_dict()["boxes"] if box["role"] == "cluster"]
    assert [lane["label"] for lane in lanes] == list(names)
    axis = FLOW[drawing.direction][0]
    along, across = "xy"[axis], "yx"[axis]
    length, breadth = ("width", "height")[axis], ("height", "width")[axis]
    for one, other in pairwise(lanes):
        assert (one[along], one[length]) == (other[along], other[length])
        assert other[across] - one[across] == pytest.approx((one[breadth] + other[breadth]) / 2)
    assert guarantees.faults(drawing) == []


@pytest.mark.parametrize("names", list(permutations(LANES)))
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_lanes_are_as_long_as_the_drawing_and_meet_in_written_order(direction, names):
    drawing = lagen.layout(process(names), lanes=True, direction=direction)
    assert_lanes(drawing, names)
    across = 2 - FLOW[direction][0]
    assert len({drawing.nodes[name][across] for name in ("order", "pay", "receive")}) == 1


def test_an_empty_lane_is_drawn_and_a_node_without_a_lane_stands_after_the_last():
    names = ["Customer", "Idle", "Sales", "Warehouse"]
    drawing = lagen.layout(process(names, "; order -> audit"), lanes=True)
    assert_lanes(drawing, names)
    assert max(drawing.nodes.values(), key=lambda node: node.x).id == "audit"


def test_lanes_are_not_taken_from_a_layout_or_stages_without_them():
    graph, control = process(LANES), Recorder()
    plain = job.run(graph, LayeredOptions(), control)
    assert_lanes(lagen.layout(graph, plain, lanes=True), LANES)
    with_lanes = Recorder(control.made)
    assert_lanes(job.run(graph, LayeredOptions(lanes=True), with_lanes), LANES)
    assert job.run(graph, LayeredOptions(), Recorder(with_lanes.made)).to_dict() == plain.to_dict()


def test_lanes_say_what_keeps_them_from_being_drawn():
    with pytest.warns(lagen.LagenWarning, match="no clusters to draw as lanes"):
        lagen.layout(dot(STEPS), lanes=True)
    with pytest.raises(lagen.InputError, match="lanes cannot hold pinned nodes"):
        lagen.layout(process(LANES, '; pay [pos="1,1!"]'), lanes=True)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_an_orthogonal_edge_does_not_bend_at_each_border(direction):
    graph = process(LANES, "; confirm -> invoice [label=paid]")
    drawing = lagen.layout(graph, lanes=True, direction=direction, routing="orthogonal")
    assert max(len(edge.points) for edge in drawing.edges[:6]) <= 4
    assert guarantees.faults(drawing, routing="orthogonal") == []
