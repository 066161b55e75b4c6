import json

import networkx as nx
import pytest

from tests.formats.support import attrs, ends, ids, load, refusal

PATH = nx.DiGraph([("a", "b"), ("b", "c")])


@pytest.mark.parametrize(
    "value",
    [
        nx.node_link_data(PATH, edges="edges"),
        nx.node_link_data(nx.MultiDiGraph(PATH), edges="links"),
        {
            "nodes": [{"name": name} for name in "abc"],
            "links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}],
        },
        {"Nodes": ["a", "b", "c"], "Edges": [{"From": "a", "To": "b"}, {"From": "b", "To": "c"}]},
        {"graph": {"nodes": {"a": {}, "b": {}, "c": {}}, "edges": [["a", "b"], ["b", "c"]]}},
        [["a", "b"], {"source": "b", "target": "c"}],
        nx.cytoscape_data(PATH),
    ],
)
def test_the_usual_shapes_of_node_link_data(value):
    graph = load(json.dumps(value))
    assert (graph.directed, ids(graph), ends(graph)) == (True, list(PATH), list(PATH.edges))


def test_numbers_keep_their_spelling():
    graph = load('{"edges": [[1, 1.0], [1.00, "007"], [1e3, 12345678901234567890]]}')
    assert ids(graph) == ["1", "1.0", "1.00", "007", "1e3", "12345678901234567890"]


def test_data_that_only_shares_a_name_with_an_attribute_is_set_aside():
    node = {"id": "a", "group": 1, "height": 180, "color": "red", "label": "\\N", "x": None}
    edge = {"source": "a", "target": "a", "weight": -1, "dir": "north", "minlen": 2}
    graph = load(json.dumps({"graph": {"size": 1}, "nodes": [node], "links": [edge]}))
    kept = {"data_group": "1", "data_height": "180", "color": "red", "label": "\\\\N"}
    assert (graph.attrs, attrs(graph)) == ({"data_size": "1"}, {"a": kept})
    assert graph.edges[0].attrs == {"data_weight": "-1", "data_dir": "north", "minlen": "2"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"nodes": [\n{"id": "a"},]}', "x.json:2:"),
        ('{"nodes": [{"id": 1, "x": {}},\n{"id": "1"}]}', "2: two nodes have the id '1'"),
        ('{"nodes": [{"id": "}"},\n{"x": 1}]}', "2: a node's id is missing"),
        (
            '{"nodes": ["a"], "links": [\n\n{"source": "a", "target": "b"}]}',
            "3: an edge ends at 'b'",
        ),
        ('{"edges": [\n{"source": "a"}]}', "2: an edge needs 'source' and 'target'"),
        ('{"edges": [[1, 2]], "links": [[2, 3]]}', "both 'edges' and 'links'"),
        ('{"edges": [], "edges": []}', "1: an object has the key 'edges' twice"),
        ('{"nodes": ["a"], "arcs": [["a", "a"]]}', "not as 'arcs'"),
        ('{"nodes": 3}', "'nodes' must be a list"),
        ('{"name": "x"}', "expected 'nodes'"),
        ('{"nodes": [{"id": "a", "width": NaN}]}', "node 'a': width must be finite"),
        ('{"children": [{"id": "a", "width": 1, "height": -2}]}', "node 'a': height must be"),
        ('{"nodes": ["a\\u0000"]}', "NUL"),
        ('{"nodes": ["\\ud800"]}', "surrogate"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_line_and_the_cause(text, message):
    assert message in refusal(text, "x.json")
