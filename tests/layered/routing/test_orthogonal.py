from itertools import product

import numpy as np
import pytest
import shapely

import lagen
from tests.layered.checks import assert_sound, node_boxes
from tests.layered.diagrams import (
    FEATURES,
    graph_of,
    random_diagram,
    random_graph,
    with_clusters,
    with_ports,
    with_sizes,
)

WITHOUT_PORTS = [feature for feature in FEATURES if feature is not with_ports]


def orthogonal(graph, **options):
    drawing = lagen.layout(graph, routing="orthogonal", effort="fast", **options)
    for edge in range(len(graph.edges)):
        steps = abs(np.diff(drawing.routes.of(edge), axis=0))
        assert len(steps)
        assert (steps.min(axis=1) < 2e-3).all()
    assert_sound(drawing)
    return drawing


def assert_no_edges_run_together(drawing):
    lines = [shapely.LineString(route) for route in drawing.routes.to_lists()]
    assert shapely.union_all(lines).length == pytest.approx(shapely.length(lines).sum(), abs=0.01)


def test_edges_cross_exactly_where_the_orders_say_and_never_overlap():
    for seed in range(60):
        graph = random_graph(seed)
        drawing = orthogonal(graph)
        assert "crossings" in drawing.known_metrics
        assert (
            drawing.metrics["crossings"] == lagen.layout(graph, effort="fast").metrics["crossings"]
        )
        assert_no_edges_run_together(drawing)


def test_diagrams_with_labels_clusters_and_flat_edges_have_no_overlap():
    for seed in range(60):
        features = [feature for bit, feature in enumerate(WITHOUT_PORTS) if seed >> bit & 1]
        assert_no_edges_run_together(orthogonal(random_diagram(seed, features)))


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
            shapely.LineString(piece)
            for edge, route in zip(drawing.graph.edges, routes, strict=True)
            for piece in np.stack((route[:-1], route[1:]), axis=1)
            if piece[0, 1] == piece[1, 1] and edge.source != edge.target
        ]
        assert all(a.distance(b) >= 2.99 for i, a in enumerate(level) for b in level[:i])
        for role, _, x, y, width, height in drawing.boxes:
            room = shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            assert role != "cluster_label" or not shapely.intersects(level, room).any()


def test_splines_ortho_chooses_it_and_a_chain_stays_straight():
    drawing = lagen.layout(graph_of(["ab", "bc"], splines="ortho"))
    assert drawing.curves is None
    assert [len(route) for route in drawing.routes.to_lists()] == [2, 2]
