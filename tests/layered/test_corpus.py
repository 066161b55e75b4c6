"""The public benchmark graphs, judged from the layout JSON."""

import networkx
import pytest

import lagen
from benchmarks.harness.geometry import geometry_of, measure
from tests.geometry import measure_layout

# GEOS takes minutes over millions of crossings.
MOST_CROSSINGS_JUDGED = 200_000


@pytest.mark.parametrize(
    ("folder", "effort"), [("north", "default"), ("rome", "default"), ("large", "fast")]
)
def test_every_graph_is_drawn_without_a_defect(corpus, folder, effort):
    paths = sorted((corpus / folder).iterdir())
    assert paths
    for path in paths:
        graph = lagen.read(path)
        drawing = lagen.layout(graph, effort=effort, node_size=(54, 36))
        crossings = drawing.metrics["crossings"]
        is_judged = crossings <= MOST_CROSSINGS_JUDGED
        figures = measure_layout(drawing.to_dict()) if is_judged else measure(geometry_of(drawing))
        defects = ["node_overlaps", "edges_through_nodes", "detached_edges"]
        if networkx.is_directed_acyclic_graph(
            networkx.DiGraph((edge.source, edge.target) for edge in graph.edges)
        ):
            defects.append("edges_not_downward")
        assert {name: figures[name] for name in defects} == dict.fromkeys(defects, 0), path.name
        assert figures["crossings"] == pytest.approx(crossings, rel=1e-3), path.name
