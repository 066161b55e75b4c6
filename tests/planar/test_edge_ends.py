"""Ports, end symbols and end labels in orthogonal drawings."""

import warnings
from collections import Counter
from itertools import combinations
from pathlib import Path
from random import Random

import numpy as np
import pytest
import shapely

import lagen
from lagen import Edge, Graph, Node
from lagen.appearance.measure import measure
from lagen.model.control import Control
from lagen.planar.options import PlanarizeOptions
from lagen.planar.orthogonal.draw import draw_planarization
from lagen.planar.planarize_job import find_planarization
from tests.planar.oracles import graph_of
from tests.planar.test_orthogonal import assert_faithful, bends, rectangles

HERE = Path(__file__).parent
COMPASS = ["n", "ne", "e", "se", "s", "sw", "w", "nw"]
DECORATIONS = [
    {"label": "a label"},
    {"headlabel": "1"},
    {"taillabel": "0..*"},
    {"dir": "both", "arrowtail": "crowodot", "arrowhead": "teetee"},
]


def random_schema(seed):
    """Tables, rows of fields and plain shapes, with loops, parallel edges, ports and labels."""
    random, nodes, ports = Random(seed), [], []
    for name in range(random.randint(1, 8)):
        fields = [f"f{at}" for at in range(random.randint(1, 6))]
        row = "|".join(f"<{field}> {field}" for field in fields)
        cells = "".join(f'<tr><td port="{field}">{field}_id</td></tr>' for field in fields)
        attrs = random.choice(
            [
                {"shape": "record", "label": row},
                {"shape": "record", "label": f"{{top|{{left|{{{row}}}|right}}|bottom}}"},
                {"shape": "Mrecord", "label": f"{{title|{row}}}"},
                {"shape": "plain", "label": lagen.Html(f"<table>{cells}</table>")},
                {"shape": random.choice(["box", "ellipse", "diamond"])},
            ]
        )
        nodes.append(Node(str(name), attrs))
        sided = [f"{field}:{side}" for field in fields for side in "ew"]
        ports.append([*fields * 3, *sided] if "label" in attrs else COMPASS)
    edges = []
    for _ in range(random.randint(1, 2 * len(nodes) + 2)):
        ends, attrs = random.choices(range(len(nodes)), k=2), {}
        for end, key in zip(ends, ("tailport", "headport"), strict=True):
            if random.random() < 0.75:
                attrs[key] = random.choice(ports[end])
        for decoration in DECORATIONS:
            attrs |= decoration if random.random() < 0.25 else {}
        edges += [Edge(*map(str, ends), attrs)] * random.choice([1, 1, 1, 1, 2])
    return Graph(nodes, edges)


def assert_at_ports(drawing):
    measures, index = measure(drawing.graph), {n.id: at for at, n in enumerate(drawing.graph.nodes)}
    degrees = Counter(end for edge in drawing.edges for end in (edge.source, edge.target))
    for tip, ports in (0, measures.tail_ports), (-1, measures.head_ports):
        for edge, port in ports.items():
            drawn = drawing.graph.edges[edge]
            node, route = index[(drawn.source, drawn.target)[tip]], drawing.routes.of(edge)
            point = route[tip] - drawing.centres[node]
            if any(port.size):
                centre = np.array(port[:2]) - np.sign(port.side or 0) * np.array(port.size) / 2
                field = rectangles(centre, np.array(port.size))
                assert field.exterior.distance(shapely.Point(point)) < 1e-3
            else:
                assert np.dot(route[-2 if tip else 1] - route[tip], port.side) > 0
                if degrees[drawing.graph.nodes[node].id] == 1:
                    assert np.hypot(*(point - port[:2])) < 0.05 * drawing.sizes[node].max()


def assert_labels_at_their_ends(drawing, reach=np.inf):
    lines = [shapely.LineString(route) for route in drawing.routes.to_lists()]
    found = set()
    for role, edge, x, y, *size in drawing.boxes:
        box = rectangles(np.array([x, y]), np.array(size))
        assert shapely.distance(box, lines).argmin() == edge
        if role != "label":
            tip = lines[edge].coords[0 if role == "taillabel" else -1]
            assert box.distance(shapely.Point(tip)) < reach
        found.add((role, edge))
    edges = enumerate(drawing.graph.edges)
    assert found == {(key, at) for at, edge in edges for key in edge.attrs if "label" in key}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_ports_and_labels_hold_in_every_combination(seed):
    graph = random_schema(seed)
    planarization = find_planarization(graph, PlanarizeOptions(effort="fast"), Control())
    drawing = draw_planarization(graph, planarization)
    assert_faithful(drawing, planarization)
    assert_at_ports(drawing)
    assert_labels_at_their_ends(drawing)


def test_foreign_keys_join_their_columns():
    drawing = lagen.planarize(lagen.read(HERE.parents[1] / "examples" / "schema.gv"))
    assert_at_ports(drawing)
    assert drawing.metrics["crossings"] == 0 and bends(drawing) <= 4
    assert all(edge.points[0][1] == edge.points[1][1] for edge in drawing.edges)


def test_end_symbols_do_not_touch():
    drawing = lagen.planarize(lagen.read(HERE / "shop.gv"))
    tips = [edge.points[end] for edge in drawing.edges for end in (0, -1)]
    assert min(np.hypot(*np.subtract(*pair)) for pair in combinations(tips, 2)) > 12


@pytest.mark.parametrize("count", range(5, 15))
def test_the_arrowheads_at_a_hub_do_not_touch(count):
    hub = Node("hub", {"shape": "box"})
    leaves = [Node(str(leaf)) for leaf in range(count)]
    drawing = lagen.planarize(Graph([hub, *leaves], [Edge(leaf.id, "hub") for leaf in leaves]))
    bases = [shapely.LineString(edge.points[::-1]).interpolate(11) for edge in drawing.edges]
    assert min(a.distance(b) for a, b in combinations(bases, 2)) > 8


def test_ends_at_one_compass_point_give_way_to_each_other():
    graph = graph_of([(1, 0), (2, 0), (3, 0), (0, 0)])
    graph.nodes[0].attrs["shape"] = "box"
    for edge in graph.edges:
        edge.attrs["headport"] = "n"
    drawing = lagen.planarize(graph)
    assert_at_ports(drawing)
    tips = [edge.points[-1] for edge in drawing.edges] + [drawing.edges[-1].points[0]]
    assert min(np.hypot(*np.subtract(*pair)) for pair in combinations(tips, 2)) > 9.9


def test_end_labels_stay_near_their_ends():
    assert_labels_at_their_ends(lagen.planarize(lagen.read(HERE / "uml.gv")), reach=45)


def test_a_loop_between_two_fields_takes_the_short_way():
    node = Node("task", {"shape": "record", "label": "{task|<id> id|name|<parent> parent}"})
    loop = Edge("task", "task", {"tailport": "parent", "headport": "id"})
    assert bends(lagen.planarize(Graph([node], [loop]))) == 2


def test_a_constraint_goes_before_ports_with_a_warning():
    graph = graph_of([(0, 1), (0, 2), (0, 3)])
    for edge, port in zip(graph.edges, "nes", strict=True):
        edge.attrs["tailport"] = port
    with warnings.catch_warnings(action="error"):
        assert_at_ports(lagen.planarize(graph, constraints={0: {"oriented": [1, 2, 3]}}))
    with pytest.warns(lagen.LagenWarning, match="around '0' does not let all of them reach"):
        lagen.planarize(graph, constraints={0: {"oriented": [3, 2, 1]}})
