"""What finished drawings look like, whatever the graph."""

import random
from itertools import combinations

import numpy as np
import pytest
import shapely

import lagen
from lagen import Graph
from tests.layered.checks import rectangle
from tests.layered.diagrams import (
    FEATURES,
    graph_of,
    random_diagram,
    random_graph,
    with_labels,
    with_sizes,
)
from tests.layered.support import (
    DIRECTIONS,
    EFFORTS,
    FLOW,
    ODDITIES,
    ROUTINGS,
    assert_sound,
    dot,
    random_options,
    seeded,
)


@seeded(80)
def test_random_diagrams_are_sound(seed):
    assert_sound(lagen.layout(random_diagram(seed), **random_options(seed)))


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("effort", EFFORTS)
def test_every_feature_at_once_is_sound(effort, direction, routing):
    graph = random_diagram(7, FEATURES)
    drawing = lagen.layout(graph, effort=effort, direction=direction, routing=routing)
    assert drawing.direction == direction
    assert_sound(drawing)


@seeded(24)
def test_odd_diagrams_are_sound(seed):
    graph = random_diagram(seed)
    ODDITIES[seed % len(ODDITIES)](graph, random.Random(seed))
    assert_sound(lagen.layout(graph, **random_options(seed) | {"effort": "fast"}))


def lines_of(drawing):
    return [shapely.LineString(route) for route in drawing.routes.to_lists()]


@seeded(30)
def test_the_reported_crossings_are_those_that_shapely_finds(seed):
    drawing = lagen.layout(random_diagram(seed, [with_sizes, with_labels]), effort="fast")
    edges = zip(drawing.graph.edges, lines_of(drawing), strict=True)
    lines = [line for edge, line in edges if edge.source != edge.target]
    meetings = [
        one.intersection(other).difference(one.boundary) for one, other in combinations(lines, 2)
    ]
    found = sum(shapely.get_num_geometries(place) for place in meetings if not place.is_empty)
    assert drawing.metrics["crossings"] == found


@seeded(30)
def test_points_lie_within_half_a_point_of_the_curves(seed):
    drawing = lagen.layout(random_diagram(seed), effort="fast")
    t = np.linspace(0, 1, 100)[:, None]
    bernstein = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    for edge, line in enumerate(lines_of(drawing)):
        controls = drawing.curves.of(edge)
        assert len(controls) % 3 == 1
        pieces = [bernstein @ controls[i : i + 4] for i in range(0, len(controls) - 1, 3)]
        assert shapely.LineString(np.concatenate(pieces)).hausdorff_distance(line) <= 0.5


@seeded(30)
def test_edges_end_on_the_outline(seed):
    graph, rng = random_diagram(seed, [with_sizes, with_labels]), random.Random(seed)
    norms = {"ellipse": 2, "box": np.inf, "diamond": 1}
    for node in graph.nodes:
        node.attrs["shape"] = rng.choice(list(norms))
    drawing = lagen.layout(graph, effort="fast", routing=rng.choice(["spline", "polyline"]))
    for index, edge in enumerate(graph.edges):
        for node, tip in ((int(edge.source), 0), (int(edge.target), -1)):
            offset = drawing.routes.of(index)[tip] - drawing.centres[node]
            norm = norms[graph.nodes[node].attrs["shape"]]
            radius = np.linalg.norm(2 * offset / drawing.sizes[node], norm)
            assert radius == pytest.approx(1, abs=0.01)


@seeded(30)
def test_loops_parallel_edges_and_two_cycles_can_be_told_apart(seed):
    rng = random.Random(seed)
    graph = graph_of([rng.choices(range(4), k=2) for _ in range(12)])
    drawing = lagen.layout(graph, direction=rng.choice(DIRECTIONS), routing=rng.choice(ROUTINGS))
    lines = lines_of(drawing)
    assert min(line.length for line in lines) > 10
    assert min(one.hausdorff_distance(other) for one, other in combinations(lines, 2)) > 2


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("direction", ["TB", "LR"])
def test_parallel_edges_keep_clear_of_the_next_component(direction, routing):
    graph = graph_of(["ab", *["pq"] * 14, "xy"])
    drawing = lagen.layout(graph, direction=direction, routing=routing)
    assert_sound(drawing)
    assert drawing.metrics["crossings"] == 0


@seeded(30)
def test_the_edges_of_a_dag_follow_the_direction(seed):
    direction = DIRECTIONS[seed % 4]
    graph = random_graph(seed, acyclic=True)
    drawing = lagen.layout(graph, direction=direction, **random_options(seed))
    axis, sign = FLOW[direction]
    for index, edge in enumerate(graph.edges):
        source, target = sign * drawing.centres[[int(edge.source), int(edge.target)], axis]
        assert source < target
        assert np.diff(sign * drawing.routes.of(index)[:, axis]).min() >= -0.01


def random_tree(rng, count, upward_share):
    reach = rng.choice([3, 20, count])
    pairs = [(rng.randrange(max(0, child - reach), child), child) for child in range(1, count)]
    pairs = [pair[::-1] if rng.random() < upward_share else pair for pair in pairs]
    return graph_of(rng.sample(pairs, len(pairs)), rng.sample(range(count), count))


@seeded(18)
def test_trees_have_no_crossings(seed):
    rng = random.Random(seed)
    tree = random_tree(rng, rng.randint(2, 80), [0, 1, 0.5][seed // 3 % 3])
    drawing = lagen.layout(tree, effort=EFFORTS[seed % 3])
    assert drawing.metrics["crossings"] == 0
    assert_sound(drawing)


@pytest.mark.parametrize("upward_share", [0, 1, 0.5])
@pytest.mark.parametrize("effort", ["fast", "default"])
def test_large_trees_have_no_crossings(effort, upward_share):
    tree = random_tree(random.Random(5), 2000, upward_share)
    assert lagen.layout(tree, effort=effort).metrics["crossings"] == 0


def test_a_loop_passes_clear_of_the_label_of_the_loop_inside_it():
    drawing = lagen.layout(dot(r'a -> a [label="two\nlines"]; a -> a'))
    (label,) = drawing.boxes
    assert not any(line.intersects(rectangle(*label[2:], shrink=1)) for line in lines_of(drawing))


def test_an_empty_graph_has_an_empty_drawing():
    drawn = lagen.layout(Graph()).to_dict()
    assert (drawn["nodes"], drawn["edges"], drawn["metrics"]["crossings"]) == ([], [], 0)


@pytest.mark.parametrize("routing", [*ROUTINGS, "straight"])
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_one_node_sits_in_the_corner(direction, routing):
    drawing = lagen.layout(graph_of([], "a"), direction=direction, routing=routing)
    assert drawing.extent == (0, 0, 54, 36)


def test_many_components_are_packed_into_rows():
    pairs = [(f"{part}a", f"{part}{end}") for part in range(150) for end in "bcd"[: part % 4]]
    drawing = lagen.layout(graph_of(pairs, range(100)))
    assert_sound(drawing)
    assert drawing.metrics["crossings"] == 0
    assert 0.25 < drawing.metrics["width"] / drawing.metrics["height"] < 4


def test_a_long_chain_is_one_straight_line():
    drawing = lagen.layout(graph_of([(node, node + 1) for node in range(5000)]), node_size="54x36")
    assert drawing.layers.tolist() == list(range(5001))
    assert np.ptp(drawing.routes.points[:, 0]) == 0
