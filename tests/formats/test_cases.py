"""Files as other programs write them, each with the graph that its author means."""

import enum
import io
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import lagen
from lagen.formats.common.label_text import node_text
from tests.formats.support import clusters, ends, ids, load, refusal
from tests.formats.test_tables import workbook

CASES = Path(__file__).with_name("cases")
TRIANGLE, NUMBERED, GREEK = "a>b a>c b>c", "0>1 0>2 1>2", "alpha>beta beta>gamma"
MEANT = {
    "pandas_parent_float.csv": "1>2 1>3 2>4",
    "sql_null.csv": "Root>Books Root>Music",
    "r_na.csv": "ceo>cto ceo>cfo",
    "org2.csv": "Boss>Lead Lead>Dev",
    "matrix_pandas.csv": TRIANGLE,
    "matrix_numpy.csv": NUMBERED,
    "matrix_space.txt": NUMBERED,
    "matrix.json": NUMBERED,
    "pandas_noname.csv": TRIANGLE,
    "table.md": "a>b b>c",
    "mm.mtx": "2>1 3>2 4>3",
    "trivial.tgf": GREEK,
    "pajek.net": GREEK,
    "cy_flat.json": "a>b",
    "cy_elements.json": "a>b",
    "graphlib.json": "a>b",
    "d3_tree.json": "top>x x>y top>z",
    "d3_stratify.json": "top>x",
    "adjdict.json": TRIANGLE,
    "nx_adj.json": TRIANGLE,
    "pandas_lines.jsonl": TRIANGLE,
    "reactflow.json": "Start>Stop",
    "igraph_name.graphml": "Oslo>Bergen",
    "neo.graphml": "Oslo>Bergen",
    "bare.gml": "A>B",
}


def shown(graph):
    """The edges by their ends' labels, and then the nodes that have none."""
    texts = {node.id: node_text(graph, node) for node in graph.nodes}
    lone = [texts[name] for name in texts if not any(name in pair for pair in ends(graph))]
    return " ".join([*(f"{texts[tail]}>{texts[head]}" for tail, head in ends(graph)), *lone])


@pytest.mark.parametrize("name", MEANT)
@pytest.mark.parametrize("keeps_name", [True, False])
def test_a_file_gives_the_graph_that_is_meant(name, keeps_name):
    assert shown(load((CASES / name).read_bytes(), name if keeps_name else "input")) == MEANT[name]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("id,parent\nUS,NA\nNA,NULL\n", "NA>US"),
        ("id,parent\n1.0,\n1,1.0\n", "1.0>1"),
        ("id;name;Reports To\n2;b;1,0\n1;a;\\N\n", "a>b"),
        ("source,target\nNA,NULL\n", "NA>NULL"),
        ('"a" "b"\n"a" 0 1\n"b" 0 0\n', "a>b"),
        ("node;b;a\na;;0\nb;;TRUE\n", "b>a"),
        (",A,B,Total\na,NaN,1,1\nb,0,0,0\nTotal,0,1,1\n", "A>B"),
        ("id,parent\n1.0,\n2.0,1\n", "1.0>2.0"),
        ("a,b,c\n0,1,0\n0,0,0\n0,0,0\n", "a>b c"),
        (",0,1,2\n0,0,1,0\n1,0,0,1\n2,0,0,0\n", "0>1 1>2"),
        (",x,y\na,1,0\nb,1,1\n", "a>x b>x b>y"),
        ("1,2,5\n2,3,1\n1,3,2\n", "1>2 2>3 1>3"),
        ("0 1\n1 2\n", "0>1 1>2"),
        ("[[0, 1], [1, 2]]", "0>1 1>2"),
        ("0,1\na,b\nb,c\n", "a>b b>c"),
        ("| Werk | Kunde |\n|:-|-:|\n| a | b |\n", "a>b"),
        (" src | dst \n-----+-----\n a   | b\n(1 row)\n", "a>b"),
        ("+---+---+\n| p | q |\n+---+---+\n| a | b |\n+---+---+\n", "a>b"),
        ('{"name": "a", "children": [{"name": "a"}, {"name": "a"}]}', "a>a a>a"),
        ('[{"id": "b", "parentIds": ["a", "c"]}, {"id": "a", "parentIds": []}]', "a>b c>b"),
        ('[{"id": 1, "parent": null}, {"id": 2, "parent": 1.0}]', "1>2"),
        ('{"a": {"b": 2}, "b": {"c": {"weight": 1}}}', "a>b b>c"),
        ('{"1": [2], "2": [0]}', "1>2 2>0"),
        ('{"nodes": [{"key": "a", "attributes": {"label": "A"}}], "edges": []}', "A"),
        (
            '{"id": "0", "properties": {"name": "A"}}\n{"id": "1"}\n'
            '{"id": "0", "start": {"id": "0"}, "end": {"id": "1"}}',
            "A>1",
        ),
        ("*Vertices 4\n*Arcslist\n1 2 3\n*Edges\n3 1\n", "1>2 1>3 3>1 4"),
        ('*Vertices 2\n1 "x"\n2 "x"\n*Matrix\n0 1\n0 0\n', "x>x"),
        ("%%MatrixMarket matrix array real general\n1 2\n0\n2.5", "r1>c2 c1"),
    ],
)
def test_their_relatives(text, meant):
    assert shown(load(text)) == meant


def test_a_gap_among_the_targets_does_not_double_the_nodes():
    assert ids(load("source,target\n1,2.0\n2,3.0\n3,\n", notes=[])) == ["1", "2", "3"]


@pytest.mark.parametrize("text", ["1,2,0\n0,3,0\n0,1,2\n", "[[1,2,0],[0,3,0],[0,1,2]]"])
def test_what_may_be_a_matrix_or_a_list_names_the_flag(text):
    assert "--format matrix or --format edgelist" in refusal(text)
    assert ends(load(text, format="edgelist")) == [("1", "2"), ("0", "3"), ("0", "1")]
    assert shown(load(text, format="matrix")) == "0>0 0>1 1>1 2>1 2>2"


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("size", [4, 9, 510])
def test_what_networkx_numpy_and_scipy_write(directed, size):
    network = nx.gnm_random_graph(size, size + 2, seed=size, directed=directed)
    nx.set_edge_attributes(network, {edge: 1 + sum(edge) / 2 for edge in network.edges}, "weight")
    matrix = nx.to_numpy_array(network)

    def written(write):
        write(file := io.BytesIO())
        return file.getvalue()

    files = {
        "gexf": written(lambda file: nx.write_gexf(network, file)),
        "pajek": written(lambda file: nx.write_pajek(network, file)),
        "mtx": written(
            lambda file: scipy.io.mmwrite(
                file,
                scipy.sparse.coo_array(matrix),
                symmetry="general" if directed else "symmetric",
            )
        ),
        "numpy": written(lambda file: np.savetxt(file, matrix, "%g")),
        "adjacency": json.dumps(nx.adjacency_data(network)),
        **({"pandas": nx.to_pandas_adjacency(network).to_csv()} if size < 99 else {}),
    }
    kind = tuple if directed else frozenset
    for name, content in files.items():
        graph, first = load(content), int(name == "mtx")
        found = [
            (kind(int(end) - first for end in (e.source, e.target)), float(e.attrs["weight"]))
            for e in graph.edges
        ]
        assert (graph.directed, len(graph.nodes), len(found)) == (directed, size, size + 2), name
        assert dict(found) == {kind(e): w for *e, w in network.edges(data="weight")}, name


def test_groups_and_sizes():
    graph = load((CASES / "reactflow.json").read_bytes())
    assert (clusters(graph), graph.nodes[0].size) == ({"cluster_g": (["1"], None)}, (150, 40))
    assert graph.nodes[1].attrs["fillcolor"] == "red"
    assert load((CASES / "graphlib.json").read_bytes()).nodes[0].size == (50, 20)
    nested = '<node id="g"><nodes><node id="a"/></nodes></node><node id="b" pid="g"/>'
    graph = load(f"<gexf><graph><nodes>{nested}</nodes></graph></gexf>")
    assert clusters(graph) == {"cluster_g": (["a", "b"], None)}


def test_workbooks_with_a_format_in_the_last_column_or_a_matrix():
    assert len(load((CASES / "lastcol.xlsx").read_bytes()).edges) == 1000
    assert shown(load(workbook(s=[[None, "a", "b"], ["a", None, 1], ["b", 0, None]]))) == "a>b"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 3\n", ":3: bad Matrix Market"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 9999999999\n", "LAGEN_MAX_EDGES"),
        ("*Vertices 2\n*Arcs\n1 3\n", ":3: expected a vertex from 1 to 2"),
        (",a,b\na,0,1\nb,#DIV/0!,0\n", ":3: the matrix holds '#DIV/0!'"),
        ("a,,b,c\n0,a,1,0\n0,b,0,1\n0,c,0,0\n", "not its first column"),
        ("*Vertices 999999999\n", "LAGEN_MAX_NODES"),
        (
            '<gexf><graph><edges>\n<edge source="a" target="a"/></edges></graph></gexf>',
            ":2: an edge",
        ),
        ('{"source": "a", "target": "b"}\n{"source": "a"}', ":2: an edge needs"),
        ('{"source": "a", "target": "b"}\n{"source": }', ":2:12: bad JSON"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, message):
    assert message in refusal(text)


def test_data_frames_with_missing_values():
    tree = pd.DataFrame({"id": [1, 2, 3], "parent": [None, 1, 1], "name": ["top", None, "z"]})
    assert (
        shown(lagen.layout(tree).graph) == shown(lagen.read(tree.set_index("id"))) == "top>2 top>z"
    )
    links = pd.DataFrame({"p": ["a", "b", None], "q": ["b", pd.NA, "c"], "weight": [np.nan, 1, 2]})
    with pytest.warns(lagen.LagenWarning, match="line 3 and 1 more: no target or source"):
        graph = lagen.read(links, source_column="p", target_column="q")
    assert (shown(graph), graph.edges[0].attrs) == ("a>b c", {})
    assert shown(lagen.read(nx.to_pandas_adjacency(nx.DiGraph(["ab", "ac", "bc"])))) == TRIANGLE
    assert shown(lagen.read(pd.DataFrame([(5, 6), (6, 7)]))) == "5>6 6>7"


def test_positions_are_keyed_by_members_of_a_text_enumeration():
    kind = enum.Enum("Kind", {"A": "a", "B": "b"}, type=str)
    positions = lagen.layout(nx.DiGraph([(kind.A, kind.B)])).pos
    assert [type(key) for key in positions] == [kind, kind]


def test_ids_that_differ_only_in_normal_form_get_a_warning():
    notes = []
    assert len(load("from,to\ncaf\xe9,x\ncafe\u0301,x\n", notes=notes).nodes) == 3
    assert "normal form" in notes[0]
