import pytest

from lagen.formats import Defaults, parse
from lagen.model.graph import Html
from tests.formats.support import attrs, clusters, ends, ids, load, refusal


def test_a_node_takes_the_defaults_of_its_first_mention():
    graph = load("digraph { a; node [shape=box]; b; { node [color=red]; a; c } d }")
    box = {"shape": "box"}
    assert attrs(graph) == {"a": {}, "b": box, "c": box | {"color": "red"}, "d": box}


def test_a_subgraph_inherits_only_what_is_set_before_it():
    graph = load('digraph { color=red; subgraph s {a} subgraph t {color=""} label=title }')
    assert [part.attrs for part in graph.subgraphs] == [{"color": "red"}, {}]


def test_a_subgraph_can_be_opened_again():
    graph = load("graph { subgraph cluster_a { node [k=1]; x } subgraph cluster_a { y } }")
    assert clusters(graph) == {"cluster_a": (["x", "y"], None)}
    assert attrs(graph)["y"] == {"k": "1"}


def test_edges_between_subgraphs_join_all_their_nodes():
    graph = load("digraph { {a {b}} -> {c -> d} -> e }")
    assert ["".join(pair) for pair in ends(graph)] == ["cd", "ac", "ad", "bc", "bd", "ce", "de"]


def test_mere_braces_leave_their_nodes_to_the_subgraph_around_them():
    graph = load("digraph { subgraph cluster_a { a -> {b c} {rank=same d} } }")
    assert [part.nodes for part in graph.subgraphs] == [["a", "b", "c"], ["d"]]


def test_a_strict_graph_merges_edges():
    graph = load("strict graph { a -- b [color=red]; b:n -- a [label=x]; a -- a }")
    assert ends(graph) == [("a", "b"), ("a", "a")]
    assert graph.edges[0].attrs == {"color": "red", "label": "x", "headport": "n"}


def test_strings():
    graph = load('digraph { "a\\"b" "c\\\nd" "e" + "f" "g\\\\" "h\\n" 007 -.5 é <i> "node" }')
    assert ids(graph) == ['a"b', "cd", "ef", "g\\\\", "h\\n", "007", "-.5", "é", "i", "node"]


def test_html_values_are_marked():
    graph = load('digraph { a [label=<<b>x</b>>]; b [label="<b>x</b>"]; c [label=""] }')
    labels = [node.attrs["label"] for node in graph.nodes]
    assert labels == ["<b>x</b>", "<b>x</b>", ""]
    assert [isinstance(label, Html) for label in labels] == [True, False, False]


def test_comments_and_keywords_in_any_case():
    graph = load('# 1 "x.gv"\n/* a */ DiGraph { // b\n NODE [k=v] a -> /* c\n */ b # d\n }')
    assert ends(graph) == [("a", "b")]


def test_a_number_that_runs_into_a_name_is_split_with_a_warning():
    notes = []
    assert ids(load("digraph { 2nd }", notes=notes)) == ["2", "nd"]
    assert "quotes" in notes[0]


def test_several_graphs():
    text, notes = "digraph one { a } graph two { b }", []
    assert [graph.name for graph in parse(text.encode(), source="x")] == ["one", "two"]
    assert load(text, notes=notes).name == "one"
    assert "--select" in notes[0]
    assert load(text, select="two") == load(text, select=2)
    assert "'one', 'two'" in refusal(text, select="3")


def test_latin1_charset():
    text = 'digraph { charset="latin1"; "Åå" }'
    assert ids(load(text.encode("latin1"))) == ids(load(text)) == ["Åå"]


def test_outside_defaults_beat_only_the_top_level_defaults():
    defaults = Defaults({"rankdir": "LR"}, {"shape": "box"}, {"color": "red"})
    text = "digraph { rankdir=BT; node [shape=egg]; a -> b; b [shape=star]; {node [shape=egg] c} }"
    graph = load(text, defaults=defaults)
    assert graph.attrs == {"rankdir": "LR"}
    assert [node.attrs["shape"] for node in graph.nodes] == ["box", "star", "egg"]
    assert graph.edges[0].attrs == {"color": "red"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("digraph {\n a ->\n}", "3:1: expected a node or a subgraph after the edge operator"),
        ("digraph {\n a -- b }", "2:4: expected '->' in a digraph"),
        ("digraph {\n a -> b\n\n", "2:8: expected a statement or '}', found the end of the file"),
        ('digraph {\n a [label="x]\n}', "2:11: this string has no closing quote"),
        ("digraph {\n /* a }", "2:2: this comment has no closing */"),
        ("digraph { a [label=<<b>] }", "1:20: this < has no matching >"),
        ("digraph { a [bold] }", "1:18: expected '=' after the attribute 'bold'"),
        ("digraph { my-node }", "1:13: unexpected '-'"),
        ("digraph { node -> b }", "as a name it needs quotes"),
        ("digrph { a -> b }", "1:1: expected 'graph' or 'digraph'"),
        ("digraph { a } }", "1:15: expected 'graph' or 'digraph'"),
        ("digraph {\n a [width=-1] }", "2:11: width must be finite and not negative"),
        ("digraph { a [height=nan] }", "height must be finite"),
        ('digraph { nodesep="1e999" }', "nodesep must be finite"),
        ('digraph { size="7,-1" }', "size must be finite"),
        ("digraph { a [width=100000] }", "width must be at most"),
    ],
)
def test_errors_name_the_place_and_the_cause(text, message):
    assert message in refusal(text, "x.gv")
