"""The typed members of a drawing say what its JSON says."""

import networkx
import pytest

import lagen
from tests.layered.diagrams import random_diagram


@pytest.mark.filterwarnings("ignore::lagen.LagenWarning")
@pytest.mark.parametrize("draw", [lagen.layout, lagen.planarize])
@pytest.mark.parametrize("seed", range(5))
def test_nodes_and_edges_are_those_of_the_json(draw, seed):
    drawing = draw(random_diagram(seed), effort="fast")
    data = drawing.to_dict()
    for node, item in zip(drawing.nodes.values(), data["nodes"], strict=True):
        assert node[:7] == tuple(item.get(name) for name in node._fields[:7])
    for edge, item in zip(drawing.edges, data["edges"], strict=True):
        assert edge[:2] == (item["source"], item["target"])
        assert [*map(list, edge.points)] == item["points"]
        assert [*map(list, edge.curve)] == item.get("curve", [])
        assert edge.reversed == item.get("reversed", False)
    assert drawing.bounds is None


def test_networkx_gets_its_own_nodes_back_with_every_parallel_edge():
    graph = networkx.MultiDiGraph([(1, "1"), (1, "1"), ("1", (2, 3))])
    graph.nodes[1]["color"] = "red"
    drawing = lagen.layout(graph)
    drawn = drawing.to_networkx()
    assert list(drawn) == list(drawing.nodes) == list(graph)
    assert list(drawn.edges) == list(graph.edges)
    assert drawn.nodes[1]["color"] == "red"
    assert dict(drawn.nodes(data="pos")) == drawing.pos
    assert dict(drawn.nodes(data="y")) == {key: node.y for key, node in drawing.nodes.items()}
    assert [points for *_, points in drawn.edges(data="points")] == [
        e.points for e in drawing.edges
    ]


def test_an_empty_drawing_has_no_nodes_and_edges():
    drawing = lagen.layout(lagen.Graph())
    assert (drawing.nodes, drawing.edges, len(drawing.to_networkx())) == ({}, [], 0)
