import gzip
import json
import tracemalloc
from pathlib import Path

import pytest

from lagen import Edge, Graph, InputError, Node, Subgraph
from lagen.formats.objects import as_graph
from lagen.model.limits import LIMITS
from tests.formats.samples import SAMPLES
from tests.formats.support import load, refusal
from tests.formats.test_tables import workbook

NAMES = [f"n{number}" for number in range(2000)]


@pytest.mark.parametrize("extension", SAMPLES)
@pytest.mark.parametrize(("name", "enough"), [("NODES", 4), ("EDGES", 2), ("BYTES", 999)])
def test_each_format_keeps_to_the_limits(extension, name, enough, monkeypatch):
    monkeypatch.setenv(f"LAGEN_MAX_{name}", str(enough))
    assert len(load(SAMPLES[extension]).edges) == 2
    monkeypatch.setenv(f"LAGEN_MAX_{name}", "1")
    assert f"LAGEN_MAX_{name} raises the limit" in refusal(SAMPLES[extension])


@pytest.mark.parametrize(
    "text",
    [
        "digraph { {%s} -> {%s} }" % ((" ".join(NAMES),) * 2),
        "graph TD\n" + " --> ".join([" & ".join(NAMES)] * 2),
        json.dumps({"children": [], "edges": [{"sources": NAMES, "targets": NAMES}]}),
    ],
    ids=["dot", "mermaid", "elk"],
)
def test_edges_are_counted_before_they_are_made(text):
    tracemalloc.start()
    try:
        assert "LAGEN_MAX_EDGES" in refusal(text)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "start", "item", "end"),
    [
        ("EDGES", "digraph {", 'a# -> b [label="->"]\n', "}"),
        ("NODES", "<graphml><graph>", '<node id="#"/>\n', "</graph></graphml>"),
        ("EDGES", "<graphml><graph>", '<edge source="a" target="#"/>', "</graph></graphml>"),
        ("NODES", "graph [", " node [ id # ]\n", "]"),
        ("EDGES", "graph [", " edge [ source 0 target # ]\n", "]"),
        ("EDGES", '{"links": [', '{"source": "a#", "target": "b"},', "[1, 2]]}"),
        ("EDGES", "graph TD\n", "  a# --> b\n", ""),
        ("EDGES", "from;to\n", 'a#;"b"\n', ""),
        ("EDGES", "", "a# b\n", ""),
        ("NODES", "digraph G { node [shape=box]; x = y;", 'a# [label="b"]; "a#":p -> {c}\n', "}"),
        ("NODES", "from,to,note\n", 'a#,"b",x y\n', ""),
        ("NODES", "graph TD\n", "  a#[Text]\n", ""),
        ("NODES", '{"nodes": [', '{"id": "a#"},', '"b"]}'),
        ("NODES", '{"links": [', '{"source": "a#", "target": "b"},', "[1, 2]]}"),
        ("EDGES", "[", '["a", #],', "[1, 2]]"),
    ],
)
def test_too_long_a_list_is_refused_before_it_is_read(name, start, item, end, monkeypatch):
    text = start + "".join(item.replace("#", str(number)) for number in range(5000)) + end
    monkeypatch.setenv(f"LAGEN_MAX_{name}", "3000")
    # The readers count with tallies, and would fail if they got as far as the limit.
    monkeypatch.setattr("lagen.model.limits.Tally.add", lambda *_: None)
    monkeypatch.delattr("lagen.model.limits.Tally.expect")
    assert f"LAGEN_MAX_{name} raises the limit" in refusal(text)


@pytest.mark.parametrize(
    ("start", "decoy", "end"),
    [
        ("digraph {", ' a [x="\\"->" y=<<b>--</b>>] /* -> */ {} -> a // ->\n', "a -> b }"),
        (
            '<graphml><graph><node id="a"/><edge source="a" target="a"/>',
            "<!-- <edge /> --><![CDATA[<node />]]>",
            "</graph></graphml>",
        ),
        ("graph [ node [ id 0 ] edge [ source 0 target 0 ]", ' x "node [ id 1 ]"', "]"),
        ("graph TD\na --> b\n", '%% a --> b\na["\na --> b"]\n', ""),
        ("from,to,note\na,b,x\n", "from,to,note\n# a,b\na,,x\n" + 'a,,"\na,b\n"\n', ""),
    ],
    ids=["dot", "graphml", "gml", "mermaid", "csv"],
)
def test_what_only_looks_like_a_node_or_an_edge_is_not_counted(start, decoy, end, monkeypatch):
    monkeypatch.setenv("LAGEN_MAX_NODES", "2")
    monkeypatch.setenv("LAGEN_MAX_EDGES", "1")
    assert len(load(start + decoy * 1500 + end, notes=[]).edges) == 1


@pytest.mark.parametrize(
    "text",
    [
        "digraph {" + "{" * 5000,
        "graph [" + "a [" * 5000,
        "<graphml><graph>" + '<node id="a"><graph>' * 5000,
        "graph TD\n" + "subgraph a b\n" * 5000,
        '{"children": [' + "".join(f'{{"id": {n}, "children": [' for n in range(200)) + "]}" * 201,
    ],
    ids=["dot", "gml", "graphml", "mermaid", "elk"],
)
def test_nesting(text):
    assert "LAGEN_MAX_NESTING" in refusal(text)


def test_a_raised_limit_on_nesting_holds(monkeypatch):
    monkeypatch.setenv("LAGEN_MAX_NESTING", "5000")
    assert len(load("digraph {" + "subgraph s {" * 3000 + "a" + "}" * 3001).subgraphs) == 3000
    assert "nested too deeply" in refusal("graph [" + "a [" * 3000 + "]" * 3001)


def test_bytes_count_after_decompression(monkeypatch):
    monkeypatch.setenv("LAGEN_MAX_BYTES", "30000")
    assert "LAGEN_MAX_BYTES" in refusal(gzip.compress(b"a,b\n" * 10_000))
    assert "LAGEN_MAX_BYTES" in refusal(workbook(s=[["a" * 20_000, "b" * 20_000]]))


@pytest.mark.parametrize(
    "text",
    ["a,b" + "\n" * 999, "a,b" + "," * 999, "[" + "[]," * 999, "<graphml>" + "<a/>" * 999],
    ids=["rows", "cells", "json", "xml"],
)
def test_what_is_neither_node_nor_edge_counts_too(text, monkeypatch):
    monkeypatch.setenv("LAGEN_MAX_VALUES", "500")
    assert "LAGEN_MAX_VALUES" in refusal(text)


def test_a_default_counts_for_every_node_that_takes_it(monkeypatch):
    nodes = " ".join(NAMES)
    assert "LAGEN_MAX_BYTES" in refusal(f"graph {{ node [label={'x' * 90_000}] {nodes} }}")
    monkeypatch.setenv("LAGEN_MAX_VALUES", "100000")
    assert "LAGEN_MAX_VALUES" in refusal(f"graph {{ node [{'=1 '.join(NAMES)}=1] {nodes} }}")


@pytest.mark.parametrize("text", ['graph { a [label="%s"] }', "graph { %s }", "from,to\n%s,b"])
def test_label_length(text):
    assert "LAGEN_MAX_LABEL" in refusal(text % ("x" * 100_001))


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (Graph([Node("a", size=(1, float("nan")))]), "node 'a': height must be finite"),
        (Graph([Node("a", {"width": "-1"})]), "node 'a': width must be finite"),
        (Graph([Node(1)]), "must all be text"),
        (Graph([Node("a", {"width": 1})]), "must all be text"),
        (Graph([Node("a"), Node("a")]), "two nodes have the id 'a'"),
        (Graph([Node("a")], [Edge("a", "b")]), "an edge ends at 'b'"),
        (Graph(subgraphs=[Subgraph("s", ["a"])]), "subgraph 's' holds 'a'"),
        (Graph(subgraphs=[Subgraph("s", parent=0)]), "an earlier subgraph"),
        (Graph(attrs={"label": "\0"}), "NUL"),
    ],
)
def test_a_graph_built_by_hand_is_checked(graph, message):
    with pytest.raises(InputError, match=message):
        as_graph(graph)


def test_the_manual_states_every_limit():
    manual = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    for name, (default, _) in LIMITS.items():
        assert f"| `LAGEN_MAX_{name.upper()}` | {default:,}" in manual
