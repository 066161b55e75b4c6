from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import lagen
from lagen import Edge, Graph, Node
from lagen.appearance.measure import measure
from lagen.formats.objects import as_graph
from lagen.kinds import KINDS
from lagen.model.control import Control
from lagen.model.indices import edge_ends
from lagen.model.proxies import add_proxy
from lagen.planar.heuristic import planarize_arrays
from lagen.planar.orthogonal.compaction import Obstacles, compact
from lagen.planar.orthogonal.draw import draw_planarization
from tests.geometry import measure_layout

SHAPES = ["box", "ellipse", "triangle", "diamond", "star", "point", "record"]


def drawn(graph, node_size=None):
    graph = as_graph(graph)
    planarization = planarize_arrays(len(graph.nodes), *edge_ends(graph), effort="fast")
    return draw_planarization(graph, planarization, node_size), planarization


def rectangles(centres, sizes):
    return shapely.box(*(centres - sizes / 2).T, *(centres + sizes / 2).T)


def bends(drawing):
    return len(drawing.routes.points) - 2 * len(drawing.graph.edges)


def assert_faithful(drawing, planarization):
    routes = drawing.routes.to_lists()
    for route in routes:
        assert all((a[0] == b[0]) != (a[1] == b[1]) for a, b in pairwise(route))
    lines = np.array([shapely.LineString(route) for route in routes], object)
    assert shapely.is_simple(lines).all()
    met = []
    for pair in combinations(range(len(lines)), 2):
        common = shapely.intersection(*lines[list(pair)])
        assert common.length == 0
        met += [list(pair)] * len(shapely.get_coordinates(common))
    assert met == sorted(planarization.crossing_edges.tolist())

    labels = np.array([box[2:] for box in drawing.boxes]).reshape(-1, 4)
    boxes = [*rectangles(drawing.centres, drawing.sizes), *rectangles(labels[:, :2], labels[:, 2:])]
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
    for line, *ends in zip(lines, planarization.tails, planarization.heads, strict=True):
        assert set(np.flatnonzero(shapely.intersects(line, boxes))) <= set(ends)


@st.composite
def multigraphs(draw):
    count = draw(st.integers(1, 9))
    sizes = st.none() | st.tuples(st.floats(2, 200), st.floats(2, 200))
    nodes = [
        Node(str(node), {"shape": draw(st.sampled_from(SHAPES))}, draw(sizes))
        for node in range(count)
    ]
    ends = st.integers(0, count - 1).map(str)
    attrs = st.sampled_from([{}, {}, {}, {"label": "a label"}, {"label": "two\\nlines"}])
    edge_count = draw(st.integers(0, 32))
    return Graph(nodes, [Edge(draw(ends), draw(ends), draw(attrs)) for _ in range(edge_count)])


@settings(max_examples=80)
@given(multigraphs())
def test_the_drawing_has_just_the_planned_crossings_and_nothing_overlaps(graph):
    drawing, planarization = drawn(graph)
    assert_faithful(drawing, planarization)
    assert (drawing.sizes == measure(graph, None, "TB").sizes).all()
    labelled = [index for index, edge in enumerate(graph.edges) if edge.attrs]
    assert [box.owner for box in drawing.boxes] == labelled


@settings(max_examples=40)
@given(multigraphs())
def test_edges_leave_each_node_clockwise_as_the_embedding_says(graph):
    drawing, planarization = drawn(graph)
    routes, firsts = drawing.routes, planarization.segment_starts
    tips = {2 * firsts[edge]: routes.of(edge)[0] for edge in range(len(graph.edges))}
    tips |= {2 * firsts[edge + 1] - 1: routes.of(edge)[-1] for edge in range(len(graph.edges))}
    for centre, darts in zip(drawing.centres, planarization.embedding.rotations(), strict=False):
        angles = [np.arctan2(*(tips[dart] - centre)[::-1]) for dart in darts]
        assert (np.diff(angles + angles[:1]) < 0).sum() <= 1


@pytest.mark.parametrize("shape", SHAPES)
def test_edges_end_on_the_outline(shape):
    graph = nx.wheel_graph(14)
    nx.set_node_attributes(graph, shape, "shape")
    drawing, planarization = drawn(graph)
    measures = measure(drawing.graph, None, "TB")
    outline = measures.outlines.of(measures.outline_of[0])
    border = shapely.Polygon(outline) if len(outline) else shapely.Point(0, 0).buffer(0.5, 64)
    for edge, *ends in zip(range(99), planarization.tails, planarization.heads, strict=False):
        tips = (drawing.routes.of(edge)[[0, -1]] - drawing.centres[ends]) / drawing.sizes[ends]
        assert shapely.distance(border.exterior, shapely.points(tips)).max() < 1e-3


@pytest.mark.parametrize(
    ("graph", "fewest"),
    [
        (nx.grid_2d_graph(4, 5), 0),
        (nx.balanced_tree(3, 3), 0),
        (nx.cycle_graph(3), 1),
        (nx.complete_graph(4), 4),
        (nx.cubical_graph(), 4),
        (nx.octahedral_graph(), 12),
        (nx.star_graph(11), 11 - 4),
    ],
)
def test_bends_are_the_known_minimum(graph, fewest):
    assert bends(drawn(graph)[0]) == fewest


def test_a_grid_is_drawn_as_one():
    drawing, _ = drawn(nx.grid_2d_graph(5, 5), (40, 40))
    for axis in drawing.centres.T:
        assert np.diff(np.unique(axis)).tolist() == [68] * 4


def test_the_leaves_of_a_hub_stand_side_by_side():
    drawing, _ = drawn(nx.star_graph(20), (54, 36))
    assert drawing.metrics["area"] < 2 * 21 * (54 + 28) * (36 + 28)


def test_a_hub_keeps_its_forced_size():
    drawing, planarization = drawn(nx.complete_bipartite_graph(2, 70), (54, 36))
    assert (drawing.sizes == (54, 36)).all()
    assert_faithful(drawing, planarization)


def test_clusters_are_not_dropped_silently():
    with pytest.warns(lagen.LagenWarning, match="no clusters"):
        drawn(Graph([Node("a")], subgraphs=[lagen.Subgraph("cluster", ["a"])]))


def test_an_empty_graph_is_an_empty_drawing():
    assert drawn(Graph())[0].to_dict()["nodes"] == []


@pytest.mark.parametrize("seed", range(5))
def test_compaction_reaches_the_optimum_of_its_linear_program(seed):
    random, count = np.random.default_rng(seed), 25
    along = random.integers(1, 20, (count, 1)) * np.array([-1.0, 1.0])
    across = random.uniform(0, 100, (count, 1)) + np.array([0, 15])
    rows, least, spans = [], [], []
    for a, b in combinations(range(count), 2):
        if abs(across[a, 0] - across[b, 0]) < 15:
            rows.append(np.eye(count, dtype=int)[b] - np.eye(count, dtype=int)[a])
            least.append(along[a, 1] - along[b, 0])
            spans += [(a, b, 1)] * random.integers(0, 2)
    lines = np.arange(count)
    spans, stop = np.array(spans), Control().stop
    positions = compact(100 * lines, Obstacles(lines, along, across), spans, stop)
    pull = np.bincount(spans[:, :2].ravel(), [-1, 1] * len(spans), count)
    assert (np.array(rows) @ positions >= least).all()
    assert pull @ positions == round(linprog(pull, -np.array(rows), -np.array(least)).fun)


@pytest.mark.parametrize("collection", ["rome", "north"])
def test_the_geometry_has_the_reported_crossings(corpus, collection):
    for path in sorted((corpus / collection).iterdir()):
        drawing, planarization = drawn(lagen.read(path), (54, 36))
        verdict = measure_layout(drawing.to_dict())
        assert verdict["crossings"] == planarization.crossing_count, path.name
        defects = "node_overlaps", "edges_through_nodes", "detached_edges"
        assert not any(verdict[defect] for defect in defects), path.name


@pytest.mark.filterwarnings("ignore:an orthogonal drawing shows no clusters")
@pytest.mark.parametrize("kind", ["planarize", "insert", "crossing-number"])
def test_an_edge_to_a_group_ends_at_a_box_with_its_title(kind):
    group = lagen.Subgraph("cluster_g", ["a"], {"label": "Title"})
    graph = Graph([Node("a"), Node("b")], [Edge("b", "g")], subgraphs=[group])
    add_proxy(graph, "g", 0)
    options = KINDS[kind].options.from_dict({"edge": ["a", "b"]} if kind == "insert" else {})
    drawing = KINDS[kind].engine.run(graph, options, Control())
    assert drawing.nodes["g"].attrs["label"] == "Title" and drawing.nodes["g"].width > 20
    assert KINDS[kind].engine.result_graph(graph, options) == drawing.graph
