import networkx as nx
import numpy as np
import pytest

from lagen import InputError
from lagen.drawing import Drawing
from lagen.formats.networkx_graph import from_networkx, to_networkx
from lagen.model.drawing import Paths
from tests.formats.support import attrs, ends, ids, load


def test_positions_are_keyed_by_the_original_nodes():
    network = nx.Graph([(0, "0"), ((1, 2), 0)])
    graph = from_networkx(network)
    assert (ids(graph), attrs(graph)["0 (2)"]) == (["0 (2)", "0", "(1, 2)"], {"label": "0"})
    drawing = Drawing(graph, np.eye(3, 2), np.ones((3, 2)), Paths.from_lists([]))
    assert list(drawing.pos) == list(network)


def test_parallel_edges_and_data():
    network = nx.MultiDiGraph(name="net")
    network.add_node("a", width=np.float64(80), height=20, pos=(1, 2), seen=True)
    network.add_edges_from([("a", "b", {"weight": np.int64(2)}), ("a", "b", {"weight": np.nan})])
    graph = from_networkx(network)
    assert (graph.name, graph.nodes[0].size, ends(graph)) == ("net", (80, 20), [("a", "b")] * 2)
    assert attrs(graph)["a"] == {"data_pos": "[1, 2]", "seen": "true"}
    assert [edge.attrs for edge in graph.edges] == [{"weight": "2"}, {"data_weight": "nan"}]


def test_a_graph_that_came_from_graphviz_keeps_its_meaning():
    pygraphviz = pytest.importorskip("pygraphviz")
    text = 'digraph { rankdir=LR; node [shape=box]; a [width=2, height=1, label="x\\ny"] }'
    graph = from_networkx(nx.nx_agraph.from_agraph(pygraphviz.AGraph(string=text)))
    assert (graph.attrs, graph.nodes) == (load(text).attrs, load(text).nodes)


def test_the_round_trip_keeps_attributes():
    graph = load(r'digraph { size=4; a [label="x\ly", width=2]; b [label=<z>]; a -> b [key=k] }')
    assert from_networkx(to_networkx(graph)) == graph


@pytest.mark.parametrize("data", [{"width": -1}, {"height": np.inf}, {"fontsize": np.nan}])
def test_impossible_sizes_are_refused_by_name(data):
    network = nx.Graph()
    network.add_node("a", **data)
    with pytest.raises(InputError, match=f"node 'a': {next(iter(data))} must be finite"):
        from_networkx(network)


def test_something_else_is_refused():
    with pytest.raises(InputError, match=r"lagen\.read"):
        from_networkx("graph.gv")
