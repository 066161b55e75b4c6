import random
from itertools import combinations

import networkx
import numpy as np
import pytest
import shapely

import lagen
from lagen import Edge, Graph, Node
from lagen.layered.obstacles.visibility import crossed_boxes, shortest_polyline
from tests.layered import guarantees
from tests.layered.support import ROUTINGS, dot, seeded


def placed(boxes, pairs):
    nodes = [
        Node(str(name), {"x": str(x), "y": str(y), "shape": "box"}, tuple(size))
        for name, (x, y, *size) in enumerate(boxes)
    ]
    return Graph(nodes, [Edge(str(tail), str(head)) for tail, head in pairs])


@seeded(20)
def test_the_search_agrees_with_shapely_and_dijkstra(seed):
    rng = np.random.default_rng(seed)
    corners, points = rng.uniform(0, 100, (8, 2)), rng.uniform(0, 120, (25, 2))
    boxes = np.hstack((corners, corners + rng.uniform(3, 25, (8, 2))))
    visible = networkx.empty_graph(len(points))
    for pair in combinations(range(len(points)), 2):
        line = shapely.LineString(points[list(pair)])
        met = shapely.intersects(line, shapely.box(*boxes.T))
        assert crossed_boxes(points[list(pair)], boxes).tolist() == met.tolist()
        if not met.any():
            visible.add_edge(*pair, weight=line.length)
    expected = networkx.dijkstra_path(visible, 0, 1) if networkx.has_path(visible, 0, 1) else []
    assert shortest_polyline(points, np.zeros(len(points)), boxes) == expected


@pytest.mark.parametrize("routing", ROUTINGS)
@seeded(8)
def test_routes_find_their_way_among_tightly_scattered_boxes(seed, routing):
    rng, boxes = random.Random(seed), []
    while len(boxes) < 25:
        new = np.array([rng.uniform(0, 400), rng.uniform(0, 400), *rng.choices((20, 40, 70), k=2)])
        if all((abs(new - old)[:2] - (new + old)[2:] / 2).max() > 5 for old in boxes):
            boxes.append(new)
    graph = placed(np.array(boxes).tolist(), [rng.sample(range(25), 2) for _ in range(25)])
    drawing = lagen.layout(graph, pins="all", routing=routing)
    assert guarantees.faults(drawing, guarantees.WITH_PINS, routing) == []


@pytest.mark.parametrize("routing", ROUTINGS)
def test_a_route_leaves_a_dead_end_by_its_open_side(routing):
    walls = [(100, 0, 20, 220), (0, -100, 180, 20), (0, 100, 180, 20)]
    graph = placed([(0, 0, 40, 30), (200, 0, 40, 30), *walls], [(0, 1)])
    drawing = lagen.layout(graph, pins="all", routing=routing)
    assert drawing.routes.points[:, 0].min() < -90
    assert guarantees.faults(drawing, guarantees.WITH_PINS, routing) == []


@pytest.mark.parametrize(("head", "bends"), [((200, 0), 0), ((200, 12), 0), ((200, 150), 1)])
def test_an_orthogonal_route_has_no_needless_bend(head, bends):
    graph = placed([(0, 0, 60, 40), (*head, 60, 40)], [(0, 1)])
    assert len(lagen.layout(graph, pins="all", routing="orthogonal").edges[0].points) == 2 + bends


def test_orthogonal_routes_through_one_passage_take_a_track_each():
    rows = [(x, y, 40, 24) for x in (0, 400) for y in (0, 50, 100, 150)]
    graph = placed([*rows, (200, 75, 60, 400)], [(row, 4 + row) for row in range(4)])
    edges = lagen.layout(graph, pins="all", routing="orthogonal").edges
    for one, other in combinations((shapely.LineString(edge.points) for edge in edges), 2):
        assert one.intersection(other.buffer(2)).length < 10


@pytest.mark.parametrize("routing", ROUTINGS)
def test_a_route_leaves_a_records_field_by_an_outer_side(routing):
    graph = dot("""a [shape=record, label="<l> left | <m> middle | <r> right", x=0, y=0]
        b [x=300, y=0]; a:l -> b; a:m -> b""")
    drawing = lagen.layout(graph, pins="all", routing=routing)
    record, (left, middle) = drawing.nodes["a"], (edge.points[0] for edge in drawing.edges)
    assert left[0] < -record.width / 4 < middle[0] < record.width / 4
    assert guarantees.faults(drawing, guarantees.WITH_PINS, routing) == []
