import io
import json
import os
from dataclasses import replace
from unittest.mock import patch
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagen
from lagen.drawing import Drawing
from lagen.formats import writing as export
from lagen.formats.common.vocabulary import from_data, literal, to_data
from lagen.formats.json import layout_json
from lagen.formats.json.layout_json import from_layout_json
from lagen.model.drawing import Box, Paths
from lagen.model.graph import Edge, Graph, Html, Node
from tests.formats.support import attrs, clusters, ends, ids, load

TEXT = r"""strict digraph "my graph" {
    subgraph cluster_outer { label=Outer; subgraph cluster_inner { label=""; a [label="x\ly"] } }
    "b \"2\"" [label=<<b>R&amp;D</b>>, shape=box, owner=me]
    a -> "b \"2\"" [label=uses, color=red]
    label=Title
}"""
B = 'b "2"'


@pytest.fixture
def drawing():
    return Drawing(
        load(TEXT),
        centres=np.array([[50, 60], [50, 162.25]]),
        sizes=np.array([[54.0, 36], [72, 36]]),
        routes=Paths.from_lists([[(50, 78), (50, 144.25)]]),
        curves=Paths.from_lists([[(50, 78), (50, 100), (50, 120), (50, 144.25)]]),
        boxes=(
            Box("cluster", 0, 50, 50, 100, 100),
            Box("cluster", 1, 50, 60, 70, 50),
            Box("cluster_label", 0, 50, 15, 40, 20),
            Box("label", 0, 70, 120, 30, 20),
            Box("title", 0, 50, 190, 40, 20),
        ),
        layers=np.array([0, 1]),
        orders=np.array([0, 0]),
        reversed=np.array([False]),
        extras={"bounds": {"lower": 0, "upper": 0, "optimal": True}},
    )


def pair(tail, head):
    """A drawing of one edge between nodes that show their ids."""
    graph = Graph([Node(end, {"label": literal(end)}) for end in (tail, head)], [Edge(tail, head)])
    routes = Paths.from_lists([[(27, 36), (27, 72)]])
    return Drawing(graph, np.array([[27.0, 18], [27, 90]]), np.array([[54.0, 36]] * 2), routes)


def test_the_layout_json_round_trip(drawing):
    data = json.loads(export.to_bytes(drawing, "json"))
    again = from_layout_json(data, drawing.graph, Drawing)
    assert again.to_dict() == data == drawing.to_dict()
    assert (again.boxes, again.extras) == (drawing.boxes, drawing.extras)
    assert [node["label"] for node in data["nodes"]] == ["x\ny", "R&D"]
    assert (data["nodes"][1]["y"], data["width"], data["height"]) == (162.25, 100, 200)


def test_the_layout_json_is_a_graph_file(drawing):
    data = export.to_bytes(drawing, "json")
    nodes = [replace(n, size=(w, 36)) for n, w in zip(drawing.graph.nodes, (54, 72), strict=True)]
    assert load(data) == replace(drawing.graph, nodes=nodes)
    assert list(nx.node_link_graph(json.loads(data), edges="edges").edges()) == [("a", B)]


def test_dot_has_positions_as_dot_writes_them(drawing):
    graph = load(export.to_bytes(drawing, "dot"))
    assert (graph.name, graph.strict, clusters(graph)) == (
        "my graph",
        True,
        clusters(drawing.graph),
    )
    assert graph.attrs == {"label": "Title", "bb": "0,0,100,200", "lp": "50,10"}
    assert graph.subgraphs[1].attrs == {"bb": "15,115,85,165"}
    placed = {"pos": "50,37.75", "width": "1", "height": "0.5", "fixedsize": "true"}
    assert attrs(graph)[B] == attrs(drawing.graph)[B] | placed
    assert isinstance(attrs(graph)[B]["label"], Html)
    assert graph.edges[0].attrs["pos"].startswith("e,50,55.75 50,122 ")


def test_neato_draws_the_dot_output_in_the_same_place(drawing):
    pygraphviz = pytest.importorskip("pygraphviz")
    graph = pygraphviz.AGraph(string=export.to_bytes(drawing, "dot").decode())
    theirs = [
        line.split() for line in graph.draw(format="plain", prog="nop2").decode().splitlines()
    ]
    ours = [line.split() for line in export.to_bytes(drawing, "plain").decode().splitlines()]
    assert [len(line) for line in ours] == [len(line) for line in theirs]
    for our_line, their_line in zip(ours, theirs, strict=True):
        for our_word, their_word in zip(our_line, their_line, strict=True):
            assert our_word == their_word or float(our_word) == pytest.approx(
                float(their_word), abs=0.03
            )


def test_graphml_keeps_the_graph_and_gives_numbers(drawing):
    data = export.to_bytes(drawing, "graphml")
    network, graph = nx.read_graphml(io.BytesIO(data)), load(data)
    assert network.nodes[B].items() >= {"x": 50, "y": 162.25, "layer": 1, "label": "R&D"}.items()
    assert network.edges["a", B]["points"] == "50.0,78.0 50.0,144.25"
    assert clusters(graph) == clusters(drawing.graph)
    for node in drawing.graph.nodes:
        assert attrs(graph)[node.id].items() >= node.attrs.items()


def test_elk_positions_are_relative_to_the_parent(drawing):
    data = export.to_bytes(drawing, "elk")
    root = json.loads(data)
    inner = root["children"][1]["children"][0]
    assert [(part["x"], part["y"]) for part in (inner, *inner["children"])] == [(15, 35), (8, 7)]
    assert root["edges"][0]["sections"][0]["endPoint"] == {"x": 50, "y": 144.25}
    graph = load(data)
    assert (clusters(graph), ends(graph)) == (clusters(drawing.graph), [("a", B)])
    assert graph.edges[0].attrs["label"] == "uses"


@given(st.text('a \\"<>&;\n\té-', max_size=6))
def test_any_id_comes_back(name):
    for format in ("json", "graphml", "elk", "dot"):
        if format != "dot" or "\\" not in name or not set(name) & set("<>"):
            assert ids(load(export.to_bytes(pair(name, "z"), format))) == [name, "z"]
    assert len(load(export.to_bytes(pair(name, "z"), "dot")).nodes) == 2
    assert export.to_bytes(pair(name, "z"), "plain").count(b"\n") == 5


def test_control_characters_leave_xml_well_formed():
    root = ElementTree.fromstring(export.to_bytes(pair("a\x01", "a\x02"), "graphml"))
    assert [node.get("id") for node in root.findall(".//{*}node")] == ["a␁", "a␂"]


@given(
    st.dictionaries(
        st.sampled_from(["label", "size", "data_size", "weight", "data_weight", "data_x", "k"]),
        st.sampled_from(["1", "-1", "a\\lb", "&amp;", Html("<b>x</b>")]),
    )
)
def test_attributes_survive_as_data(attributes):
    assert from_data(to_data(attributes)) == attributes


@pytest.mark.parametrize("format", ["json", "dot", "graphml", "elk"])
def test_the_empty_drawing(format):
    empty = Drawing(Graph(), np.empty((0, 2)), np.empty((0, 2)), Paths.from_lists([]))
    assert load(export.to_bytes(empty, format)).nodes == []


def test_the_extension_names_the_format():
    names = ("a.SVG", "a.b.gv", "a.elk.json", "a.json")
    assert [export.format_of(name) for name in names] == ["svg", "dot", "elk", "json"]
    with pytest.raises(
        lagen.InputError, match=r"a\.jpg: unknown extension \.jpg; choose from \.svg"
    ):
        export.format_of("a.jpg")


def test_a_missing_folder_is_named(drawing, tmp_path):
    with pytest.raises(lagen.InputError, match="missing does not exist"):
        drawing.save(tmp_path / "missing" / "a.dot")


def test_saving_keeps_links_and_permissions(drawing, tmp_path):
    file, link = tmp_path / "a.dot", tmp_path / "link.dot"
    file.touch(0o600)
    link.symlink_to(file)
    drawing.save(link)
    assert file.read_bytes() == export.to_bytes(drawing, "dot")
    assert (link.is_symlink(), file.stat().st_mode & 0o777) == (True, 0o600)


def test_a_failed_save_leaves_the_old_file(drawing, tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, os.strerror(28))

    (file := tmp_path / "a.dot").write_text("old")
    monkeypatch.setattr(type(file), "write_bytes", fill_the_disk)
    with pytest.raises(lagen.LagenError, match="No space left"):
        drawing.save(file)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old")


MILLIONTHS = st.integers(-(10**15), 10**15).map(lambda whole: whole / 1e6)
COORDINATES = MILLIONTHS | st.sampled_from([0.0, -0.0, 1e-4, 1e-6, 0.1, 10.0, 1e9, 1 / 3, 999.9999])
PATHS = st.lists(st.tuples(COORDINATES, COORDINATES), max_size=3)


@given(st.lists(st.tuples(PATHS, PATHS), max_size=5), st.booleans())
def test_json_in_pieces_is_the_same_text(paths, is_curved):
    edges = [Edge("\1", "\1", {"label": "x"} if n % 2 else {}) for n in range(len(paths))]
    routes, curves = (Paths.from_lists(pair[side] for pair in paths) for side in (0, 1))
    drawn = Drawing(
        Graph([Node("\1")], edges),
        *np.ones((2, 1, 2)),
        routes,
        curves if is_curved else None,
        reversed=np.arange(len(edges)) % 3 == 0,
        known_metrics={"crossings": 0},
    )
    whole = layout_json.to_json(drawn)
    with patch.multiple(layout_json, _MANY_POINTS=0, _EDGES_AT_ONCE=2):
        assert b"".join(layout_json.to_json(drawn)) == whole


def test_json_in_pieces_is_saved_whole(drawing, tmp_path, monkeypatch):
    whole = export.to_bytes(drawing, "json")
    monkeypatch.setattr(layout_json, "_MANY_POINTS", 0)
    drawing.save(tmp_path / "a.json")
    assert (tmp_path / "a.json").read_bytes() == whole == export.to_bytes(drawing, "json")
