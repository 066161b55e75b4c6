import networkx
import numpy as np
import pytest

import lagen
from lagen.errors import CancelledError
from lagen.layered.obstacles import router
from lagen.layered.options import LayeredOptions
from lagen.layered.pinning import placement
from lagen.layered.pipeline import run
from lagen.model.control import Control
from tests.layered import guarantees
from tests.layered.diagrams import random_graph
from tests.layered.support import ROUTINGS, dot

PINNED = 'a [pos="0,0!"]; b [pos="3,0!"]; c [pos="3,2!"]; a -> b -> c; a -> d -> c'


def offset(drawing, tail, head):
    return np.subtract(drawing.nodes[head][1:3], drawing.nodes[tail][1:3]).tolist()


@pytest.mark.parametrize("routing", ROUTINGS)
def test_a_marked_pos_is_in_inches_with_y_upward_and_a_free_node_lies_between(routing):
    drawing = lagen.layout(dot(PINNED), routing=routing)
    assert (offset(drawing, "a", "b"), offset(drawing, "b", "c")) == ([216, 0], [0, -144])
    x, y = offset(drawing, "a", "d")
    assert 0 < x < 216
    assert -144 < y < 0
    assert guarantees.faults(drawing, guarantees.WITH_PINS, routing) == []


@pytest.mark.parametrize(
    ("body", "pins", "expected"),
    [
        ('inputscale=72; a [pos="0,0!"]; b [pos="100,50!"]', "marked", [100, -50]),
        ('node [pin=true]; a [pos="0,0"]; b [pos="2,1"]', "marked", [144, -72]),
        ('a [pos="0,0"]; b [pos="100,50"]', "all", [100, -50]),
        ("a [x=0, y=0]; b [x=100, y=50]", "all", [100, 50]),
        ('a [pos="0,0"]; b [pos="100,50"]', "marked", [0, 72]),
        ('a [pos="0,0!"]; b [pos="2,1!"]', "none", [0, 72]),
    ],
)
def test_which_nodes_are_pinned_and_in_what_unit(body, pins, expected):
    assert offset(lagen.layout(dot(f"{body}; a -> b"), pins=pins), "a", "b") == expected


def test_the_pos_of_networkx_nodes_is_read():
    graph = networkx.DiGraph([(0, 1)])
    networkx.set_node_attributes(graph, {0: (0, 0), 1: np.array([120.0, 30.0])}, "pos")
    assert offset(lagen.layout(graph, pins="all"), 0, 1) == [120, -30]


def test_one_pin_moves_the_layered_drawing_as_it_is():
    graph = random_graph(4)
    plain = lagen.layout(graph)
    graph.nodes[2].attrs |= {"x": "-40", "y": "10", "pin": "true"}
    pinned = lagen.layout(graph)
    move = np.array((-40, 10)) - plain.centres[2]
    assert np.allclose(pinned.centres, plain.centres + move)
    assert np.allclose(pinned.routes.points, plain.routes.points + move)


@pytest.mark.filterwarnings("error:no node has a position")
@pytest.mark.parametrize("name", ["json", "dot", "graphml"])
def test_a_saved_drawing_can_be_routed_again_with_its_nodes_in_place(name, tmp_path):
    earlier = lagen.layout(random_graph(7))
    earlier.save(path := tmp_path / f"drawing.{name}")
    later = lagen.layout(lagen.read(path, positions=True), pins="all", routing="orthogonal")
    assert np.ptp(later.centres - earlier.centres, axis=0).max() < 0.02
    assert guarantees.faults(later, guarantees.WITH_PINS, "orthogonal") == []


def test_in_a_stable_layout_the_free_nodes_stay_too():
    earlier = lagen.layout(dot(PINNED))
    later = lagen.layout(dot(f"{PINNED}; a -> e -> c; d -> f"), earlier)
    assert offset(later, "a", "d") == pytest.approx(offset(earlier, "a", "d"), abs=0.01)
    assert guarantees.faults(later, guarantees.WITH_PINS) == []


@pytest.mark.parametrize("pos", ["1!", "a,b!", "nan,0!", "1e30,0!"])
def test_a_bad_position_names_its_node(pos):
    with pytest.raises(lagen.InputError, match="node 'a': its position must be two numbers"):
        lagen.layout(dot(f'a [pos="{pos}"]'))


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ('a [pos="0,0!"]; b [pos="0,0!"]; a -> b', "pinned nodes 'a' and 'b' overlap"),
        (
            'subgraph cluster_s { a [pos="0,0!"]; c [pos="4,0!"] } b [pos="2,0!"]',
            "stretch 'cluster_s' over something",
        ),
        ("a -> b", "no node has a position"),
    ],
)
@pytest.mark.parametrize("routing", ROUTINGS)
def test_pins_that_cannot_be_drawn_well_are_named(body, warning, routing):
    with pytest.warns(lagen.LagenWarning, match=warning):
        drawing = lagen.layout(dot(body), pins="all", routing=routing)
    assert np.isfinite(drawing.routes.points).all()


def test_a_free_node_makes_way_without_turning_its_edge_around():
    row = "; ".join(f'w{at} [pos="{at * 0.9},1!"]' for at in range(-3, 4))
    drawing = lagen.layout(dot(f'{row}; b [pos="0,0!"]; top [pos="0,1.6!"]; top -> a -> b'))
    assert drawing.nodes["top"].y < drawing.nodes["a"].y < drawing.nodes["b"].y


def scattered(count):
    """Twice as many edges as nodes, with a loop and a port. Every fifth node is pinned."""
    pins = [f'{n} [pos="{n * 7 % 23},{n * 11 % 19}!"]' for n in range(0, count, 5)]
    edges = [f"{n // k} -> {n}" for n in range(1, count) for k in (2, 3)]
    return dot("; ".join([*pins, *edges, "3 -> 3", "4:e -> 9"]))


@pytest.mark.parametrize("routing", ["spline", "polyline", "orthogonal"])
def test_a_spent_time_limit_ends_the_search_for_routes(routing, monkeypatch):
    monkeypatch.delattr(router.Router, "_search")
    with pytest.warns(lagen.LagenWarning, match="time limit"):
        drawing = lagen.layout(scattered(60), routing=routing, time_limit=0)
    assert offset(drawing, "0", "5") == [12 * 72, -17 * 72]
    for edge in drawing.edges:
        for name, point in ((edge.source, edge.points[0]), (edge.target, edge.points[-1])):
            node = drawing.nodes[name]
            assert (abs(np.subtract(point, node[1:3])) <= np.array(node[3:5]) / 2 + 0.01).all()
        if routing == "orthogonal" and edge.source != edge.target:
            assert abs(np.diff(edge.points, axis=0)).min(axis=1).max() < 0.01


def test_a_diagram_keeps_clear_of_its_nodes_whatever_the_time_limit():
    drawing = lagen.layout(scattered(20), time_limit=0)
    assert guarantees.faults(drawing, guarantees.WITH_PINS, "spline") == []


@pytest.mark.parametrize(
    ("module", "name"), [(placement, "_nearest_free"), (router, "shortest_polyline")]
)
def test_a_cancel_is_heard_after_one_node_or_one_search(module, name, monkeypatch):
    control, calls, step = Control(), [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(control.cancel()) or step(*given))
    with pytest.raises(CancelledError):
        run(scattered(20), LayeredOptions(), control)
    assert len(calls) == 1
