"""What every layered drawing must satisfy, judged from its geometry alone."""

from itertools import combinations

import numpy as np
import shapely

from benchmarks.harness.geometry import geometry_of, measure


def rectangle(x, y, width, height, shrink=0.01):
    half_width, half_height = width / 2 - shrink, height / 2 - shrink
    return shapely.box(x - half_width, y - half_height, x + half_width, y + half_height)


def node_boxes(drawing):
    return [
        rectangle(*centre, *size)
        for centre, size in zip(drawing.centres, drawing.sizes, strict=True)
    ]


def lines_of(drawing):
    return [shapely.LineString(route) for route in drawing.routes.to_lists()]


def assert_labels_stand_by_their_edges(drawing):
    lines = lines_of(drawing)
    for box in drawing.boxes:
        if box.role == "label":
            distances = shapely.distance(rectangle(*box[2:]), lines)
            assert 0 < distances[box.owner] <= min(12, distances.min() + 1)


def assert_no_edge_strikes_a_title(drawing):
    titles = [rectangle(*box[2:]) for box in drawing.boxes if box.role == "cluster_label"]
    assert not any(shapely.intersects(title, lines_of(drawing)).any() for title in titles)


def assert_no_jogs(drawing):
    for edge, line in zip(drawing.graph.edges, lines_of(drawing), strict=True):
        inner = np.diff(line.simplify(0.05).coords, axis=0)[1:-1]
        assert edge.source == edge.target or (np.hypot(*inner.T) > 7.99).all()


def assert_sound(drawing):
    """No overlap, no edge through a node, no loose end, and the crossings that it reports."""
    figures = measure(geometry_of(drawing))
    assert figures["node_overlaps"] == 0
    assert figures["edges_through_nodes"] == 0
    assert figures["detached_edges"] == 0
    assert figures["crossings"] == drawing.metrics["crossings"]
    assert np.isfinite(drawing.routes.points).all()
    assert min(drawing.extent[:2]) >= -0.01


def assert_labels_have_room(drawing):
    labels = [box for box in drawing.boxes if box.role == "label"]
    assert {box.owner for box in labels} == {
        index for index, edge in enumerate(drawing.graph.edges) if "label" in edge.attrs
    }
    rooms = [rectangle(*box[2:]) for box in labels] + node_boxes(drawing)
    assert not any(one.intersects(other) for one, other in combinations(rooms, 2))


def assert_clusters_hold_their_members(drawing):
    graph = drawing.graph

    def lineage(index):
        return set() if index is None else {index} | lineage(graph.subgraphs[index].parent)

    around = {node.id: set() for node in graph.nodes}
    for index, subgraph in enumerate(graph.subgraphs):
        for name in subgraph.nodes:
            around[name] |= {i for i in lineage(index) if graph.subgraphs[i].is_cluster}
    boxes = {box.owner: rectangle(*box[2:]) for box in drawing.boxes if box.role == "cluster"}
    labels = {b.owner: rectangle(*b[2:]) for b in drawing.boxes if b.role == "cluster_label"}
    assert set(boxes) == set().union(*around.values())
    for node, room in zip(graph.nodes, node_boxes(drawing), strict=True):
        for index, box in boxes.items():
            assert box.contains(room) if index in around[node.id] else box.disjoint(room)
        assert all(label.disjoint(room) for label in labels.values())
    for outer, inner in combinations(sorted(boxes), 2):
        nested = outer in lineage(inner)
        assert (
            boxes[outer].contains(boxes[inner]) if nested else boxes[outer].disjoint(boxes[inner])
        )
        assert outer not in labels or labels[outer].disjoint(boxes[inner])
    assert all(boxes[index].contains(label) for index, label in labels.items())
