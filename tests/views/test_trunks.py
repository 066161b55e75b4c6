"""Bundled and stacked drawings, judged from their geometry."""

from itertools import combinations, pairwise

import networkx
import numpy as np
import pytest
import shapely

import lagen
from benchmarks import views as benchmark
from benchmarks.harness import generated
from benchmarks.harness.geometry import geometry_of, measure
from benchmarks.harness.trunks import trunk_crossings
from lagen.kinds import KINDS
from lagen.layered.options import LayeredOptions
from lagen.model.control import Control
from tests.layered import guarantees
from tests.layered.checks import assert_clusters_hold_their_members, assert_labels_have_room
from tests.layered.diagrams import graph_of, random_diagram, random_graph
from tests.layered.rich_diagrams import rich_diagram

VIEWS = [
    {"bundle": True},
    {"bundle": True, "aspect": "1:3"},
    {"bundle": True, "aspect": "1:3", "routing": "orthogonal"},
    {"bundle": True, "aspect": "3:1", "direction": "LR"},
    {"bundle": True, "positioning": "brandes-koepf", "routing": "polyline", "direction": "BT"},
]


def assert_nothing_overlaps(drawing):
    figures = measure(geometry_of(drawing))
    assert figures["node_overlaps"] == figures["edges_through_nodes"] == 0
    assert figures["detached_edges"] == 0


def assert_lines_lead_only_to_neighbours(drawing):
    """Edges that run together have a common end, and no way along the lines joins two strangers."""
    edges = [edge for edge in drawing.edges if edge.source != edge.target]
    lines = [shapely.LineString(edge.points) for edge in edges]
    for (one, a), (other, b) in combinations(zip(edges, lines, strict=True), 2):
        if not {one.source, one.target} & {other.source, other.target}:
            assert a.intersection(b).length < 0.01
    ways = networkx.DiGraph()
    for edge in edges:
        ways.add_edges_from(pairwise([("from", edge.source), *edge.points, ("to", edge.target)]))
    neighbours = networkx.Graph([(edge.source, edge.target) for edge in edges])
    for source in {edge.source for edge in edges}:
        reached = {y for x, y in networkx.descendants(ways, ("from", source)) if x == "to"}
        assert reached - {source} <= set(neighbours[source])


@pytest.mark.parametrize("seed", range(60))
def test_trunks_suggest_no_edge_and_cross_as_reported(seed):
    graph = random_graph(seed, 30, acyclic=seed % 2 == 0)
    drawing = lagen.layout(graph, effort="fast", **VIEWS[seed % len(VIEWS)])
    assert_nothing_overlaps(drawing)
    assert_lines_lead_only_to_neighbours(drawing)
    assert drawing.metrics["crossings"] == trunk_crossings(drawing)
    for edge in drawing.edges:
        assert not edge.curve or (len(edge.curve) % 3, edge.curve[-1]) == (1, edge.points[-1])


@pytest.mark.parametrize("seed", range(90))
def test_any_diagram_can_be_bundled_and_stacked(seed):
    view = [*VIEWS, {"bundle": False, "aspect": "1:3"}][seed % 6]
    drawing = lagen.layout(random_diagram(seed), effort="fast", **view)
    assert_nothing_overlaps(drawing)
    assert_labels_have_room(drawing)
    assert_clusters_hold_their_members(drawing)


@pytest.mark.parametrize("seed", range(60))
def test_views_of_diagrams_with_lanes_pins_and_edges_to_clusters(seed):
    graph, options = rich_diagram(seed, pins=seed % 7 == 0)
    views = {"simplify": True}, {"around": "0", "depth": 2}, {"overview": 5}, {"bundle": True}
    picture = guarantees.Picture(lagen.layout(graph, **options, **views[seed % 4]))
    assert not [*guarantees.nodes_are_apart(picture)]
    assert not [*guarantees.no_edge_passes_through_a_node(picture)]
    assert not [*guarantees.edges_end_on_their_outlines(picture)]


@pytest.mark.parametrize("seed", range(15))
def test_stacking_adds_no_crossing(seed):
    graph = random_graph(seed, 40, acyclic=True)
    plain = lagen.layout(graph, effort="fast")
    stacked = lagen.layout(graph, effort="fast", aspect="1:4", bundle=False)
    assert measure(geometry_of(stacked))["crossings"] <= plain.metrics["crossings"]


@pytest.mark.parametrize("direction", ["TB", "LR"])
@pytest.mark.parametrize("ratio", [16 / 9, 1, 0.5])
@pytest.mark.parametrize("shape", ["fan", "isolated", "tree"])
def test_a_wide_graph_takes_the_shape_of_its_page(shape, ratio, direction):
    graph = {
        "fan": networkx.star_graph(150),
        "isolated": networkx.empty_graph(150),
        "tree": networkx.balanced_tree(5, 3),
    }[shape]
    metrics = lagen.layout(graph, aspect=ratio, direction=direction).metrics
    assert 1 / 2 < metrics["width"] / metrics["height"] / ratio < 2
    assert metrics["crossings"] == 0


def test_a_neighbourhood_of_sixty_fits_a_screen_unasked():
    users = [(f"a-package-that-uses-{n}", "x") for n in range(40)]
    graph = graph_of(users + [("x", f"libsomething{n}") for n in range(19)])
    metrics = lagen.layout(graph, around="x").metrics
    assert metrics["width"] < 1.2 * 1920 and metrics["height"] < 1.2 * 1080


def test_concentrate_joins_only_edges_that_look_alike():
    graph = graph_of(["ab", "ab", "ba", "ab"], concentrate="true")
    graph.edges[3].attrs["color"] = "red"
    first, twin, reverse, red = (edge.points for edge in lagen.layout(graph).edges)
    assert np.allclose([twin, reverse[::-1]], first, atol=0.01)
    assert shapely.LineString(first).distance(shapely.LineString(red)) > 5
    first, twin, *_ = (edge.points for edge in lagen.layout(graph, bundle=False).edges)
    assert not np.allclose(first[0], twin[0], atol=1)


@pytest.mark.parametrize("seed", range(15))
def test_concentrate_saves_ink_and_adds_few_crossings(seed):
    graph = graph_of(networkx.gnm_random_graph(14, 40, seed).edges)
    plain = lagen.layout(graph, effort="fast")
    graph.attrs["concentrate"] = "true"
    drawing = lagen.layout(graph, effort="fast")
    assert_nothing_overlaps(drawing)
    assert drawing.metrics["crossings"] <= 1.25 * plain.metrics["crossings"]
    lines = shapely.MultiLineString([edge.points for edge in drawing.edges])
    assert lines.buffer(0.5, quad_segs=1).area < 0.9 * lines.length


def test_a_view_resumes_from_its_stages_and_stays_stable():
    graph, options = generated.dependencies(120), LayeredOptions(simplify=True, aspect="1:1")
    engine, control, stages = KINDS["layered"].engine, Control(), {}
    control.stage = lambda name, data, seconds: stages.update({name: data})
    drawing = engine.run(graph, options, control)
    assert engine.run(graph, options, Control(stages)).to_dict() == drawing.to_dict()
    for name in stages:
        assert len(engine.draw_stage(graph, options, name, stages).edges) == len(drawing.edges)
    graph.nodes.append(lagen.Node("new"))
    graph.edges.append(lagen.Edge("new", graph.nodes[-2].id))
    later = lagen.layout(graph, drawing, simplify=True, aspect="1:1")
    assert_nothing_overlaps(later)
    assert_lines_lead_only_to_neighbours(later)
    moves = np.hypot(*(later.centres[:-1] - drawing.centres).T)
    assert np.median(moves) < 0.1 * drawing.metrics["width"]


@pytest.mark.parametrize("name", benchmark.QUICK)
def test_the_targets_for_crossings_and_area(corpus, name):
    assert "over" not in str(benchmark.simplified(corpus, name))
