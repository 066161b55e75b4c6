from itertools import combinations, product

import numpy as np
import pytest
import shapely

import lagen
from tests.layered.checks import assert_no_jogs, assert_sound, lines_of, node_boxes
from tests.layered.diagrams import (
    FEATURES,
    graph_of,
    random_diagram,
    random_graph,
    with_clusters,
    with_ports,
    with_sizes,
)
from tests.layered.support import dot

WITHOUT_PORTS = [feature for feature in FEATURES if feature is not with_ports]


def orthogonal(graph, **options):
    drawing = lagen.layout(graph, routing="orthogonal", effort="fast", **options)
    for edge in range(len(graph.edges)):
        steps = abs(np.diff(drawing.routes.of(edge), axis=0))
        assert len(steps)
        assert (steps.min(axis=1) < 2e-3).all()
    assert_sound(drawing)
    return drawing


def ends_of(edge):
    return {edge.source, edge.target}


def assert_no_edges_run_together(drawing):
    """Only edges with a common end may share a bus."""
    edges, lines = drawing.graph.edges, lines_of(drawing)
    for one, other in combinations(range(len(edges)), 2):
        if not ends_of(edges[one]) & ends_of(edges[other]):
            assert lines[one].buffer(0.05, cap_style="flat").intersection(lines[other]).length < 3


def bends(drawing):
    return [len(line.simplify(0.05).coords) - 2 for line in lines_of(drawing)]


def test_edges_cross_exactly_where_the_orders_say_and_never_overlap():
    for seed in range(60):
        graph = random_graph(seed)
        drawing = orthogonal(graph)
        assert "crossings" in drawing.known_metrics
        assert (
            drawing.metrics["crossings"] == lagen.layout(graph, effort="fast").metrics["crossings"]
        )
        assert_no_edges_run_together(drawing)


def test_diagrams_with_labels_clusters_and_flat_edges_have_no_overlap_and_no_jog():
    for seed in range(60):
        features = [feature for bit, feature in enumerate(WITHOUT_PORTS) if seed >> bit & 1]
        drawing = orthogonal(random_diagram(seed, features))
        assert_no_edges_run_together(drawing)
        assert_no_jogs(drawing)


@pytest.mark.parametrize("size", [2, 3, 12])
def test_symmetrical_crossings_do_not_overlap(size):
    graph = graph_of(list(product(range(size), range(size, 2 * size))))
    drawing = orthogonal(graph, node_size=(54, 36))
    assert drawing.metrics["crossings"] == (size * (size - 1) // 2) ** 2
    assert_no_edges_run_together(drawing)


def test_edges_end_on_the_outline():
    for shape, norm in (("box", np.inf), ("ellipse", 2), ("diamond", 1)):
        graph = graph_of(["ab", "ac", "ad", "ab", "bb", "cd"], rankdir="LR")
        for node in graph.nodes:
            node.attrs["shape"] = shape
        drawing, index = orthogonal(graph), "abcd".index
        for edge, route in zip(graph.edges, drawing.routes.to_lists(), strict=True):
            nodes = [index(edge.source), index(edge.target)]
            tips = (np.array([route[0], route[-1]]) - drawing.centres[nodes]) / drawing.sizes[nodes]
            assert np.linalg.norm(tips, norm, axis=1) == pytest.approx(0.5, abs=1e-3)


def test_edges_reach_their_ports_without_entering_their_nodes():
    for seed in range(40):
        graph = random_diagram(seed, [with_ports, *WITHOUT_PORTS[1 : seed % 6]])
        for node in graph.nodes:
            node.attrs["shape"] = "box"
        drawing = orthogonal(graph)
        insides = shapely.union_all(node_boxes(drawing)).buffer(-0.1)
        assert shapely.MultiLineString(drawing.routes.to_lists()).disjoint(insides)


def test_a_loop_between_any_two_ports_has_a_width():
    for ports in product(["", "n", "ne", "e", "se", "s", "sw", "w", "nw"], repeat=2):
        graph = graph_of(["aa"])
        graph.edges[0].attrs.update(tailport=ports[0], headport=ports[1])
        steps = np.diff(orthogonal(graph).routes.points, axis=0)
        assert abs(steps).max(axis=1).min() > 0


def test_tracks_are_apart_and_clear_of_cluster_labels():
    for seed in range(20):
        drawing = orthogonal(random_diagram(seed, [with_sizes, with_clusters]), direction="TB")
        routes = map(np.array, drawing.routes.to_lists())
        level = [
            (ends_of(edge), shapely.LineString(piece))
            for edge, route in zip(drawing.graph.edges, routes, strict=True)
            for piece in np.stack((route[:-1], route[1:]), axis=1)
            if piece[0, 1] == piece[1, 1] and edge.source != edge.target
        ]
        for (ends, one), (other_ends, other) in combinations(level, 2):
            assert one.distance(other) >= 2.9 or ends & other_ends
        level = [line for _, line in level]
        for role, _, x, y, width, height in drawing.boxes:
            room = shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            assert role != "cluster_label" or not shapely.intersects(level, room).any()


def test_splines_ortho_chooses_it_and_a_chain_stays_straight():
    drawing = lagen.layout(graph_of(["ab", "bc"], splines="ortho"))
    assert drawing.curves is None
    assert [len(route) for route in drawing.routes.to_lists()] == [2, 2]


def test_edges_between_boxes_that_face_each_other_do_not_bend():
    graph = dot("node[shape=box]; q->a[label=yes]; q->b[label=no]; a->z; b->z")
    assert bends(orthogonal(graph)) == [0, 0, 0, 0]


def test_a_side_port_leads_round_one_corner():
    graph = dot("node[shape=box]; q[shape=diamond]; q:s->a:n[label=yes]; q:e->b:n[label=no]")
    assert bends(lagen.layout(graph, routing="orthogonal")) == [0, 1]


@pytest.mark.parametrize("edges", ["r->{a b c d}; a->{e f}", "{a b c d}->r; {e f}->a"])
def test_siblings_share_one_bus_from_the_middle_of_their_parent(edges):
    drawing = orthogonal(dot(f"node[shape=box]; r; {edges}"))
    routes = np.array(drawing.routes.to_lists()[:4])[:, :: 1 if edges[0] == "r" else -1]
    assert routes[:, :2, 0] == pytest.approx(drawing.centres[0, 0], abs=0.05)
    assert np.ptp(routes[:, 1:3, 1]) < 0.05
    assert drawing.metrics["crossings"] == 0


@pytest.mark.parametrize("odd", ["color=red", "dir=back", "taillabel=1"])
def test_an_edge_that_looks_different_stays_off_the_bus(odd):
    *others, last = lines_of(orthogonal(dot(f"node[shape=box]; r->{{a b c}}; r->d[{odd}]")))
    assert others[0].distance(others[2]) < 0.05
    assert shapely.distance(others, last).min() > 3


def test_edges_to_different_ports_of_one_node_stay_apart():
    drawing = orthogonal(dot('t[shape=record, label="<a>a|<b>b|<c>c"]; x->t:a; y->t:c'))
    assert shapely.distance(*lines_of(drawing)) > 10
