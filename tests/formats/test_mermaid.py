import pytest

from lagen import Edge, LagenWarning
from lagen.appearance.fonts import DEFAULT_FONT
from lagen.formats import parse
from lagen.formats.common.label_text import node_text
from lagen.model.proxies import find_proxies
from tests.formats.support import attrs, clusters, ends, ids, load, refusal


def chart(body):
    return load(f"flowchart TD\n{body}")


@pytest.mark.parametrize(
    ("written", "shape", "label"),
    [
        ("a[Some text]", "box", "Some text"),
        ("a(x)", "box", "x"),
        ("a([x])", "box", "x"),
        ("a[(x)]", "cylinder", "x"),
        ("a((x))", "circle", "x"),
        ("a(((x)))", "doublecircle", "x"),
        ("a{x?}", "diamond", "x?"),
        ("a{{x}}", "hexagon", "x"),
        ("a[/x/]", "parallelogram", "x"),
        ("a[/x\\]", "trapezium", "x"),
        ("a[\\x/]", "invtrapezium", "x"),
        ("a>x]", "cds", "x"),
        ('a["f(x[0]) --> y; z"]', "box", "f(x[0]) --> y; z"),
        ('a["#quot;1#quot; #9829;<br/><b>2</b> &lt; 3"]', "box", '"1" ♥\\n2 < 3'),
        ('a["`**one**\n  _two_`"]', "box", "one\\ntwo"),
        ("a[fa:fa-car Car]", "box", "Car"),
        ('a@{ shape: diam, label: "x, y" }', "diamond", "x, y"),
    ],
)
def test_shapes_and_labels(written, shape, label):
    [node] = chart(written).nodes
    assert (node.id, node.attrs["shape"], node.attrs["label"]) == ("a", shape, label)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("-->", {}),
        ("---", {"dir": "none"}),
        ("---->", {"minlen": "3"}),
        ("-.->", {"style": "dashed"}),
        ("-..-", {"style": "dashed", "minlen": "2", "dir": "none"}),
        ("==>", {"penwidth": "2.5"}),
        ("~~~", {"style": "invis"}),
        ("<-->", {"dir": "both"}),
        (" o--o ", {"dir": "both", "arrowtail": "dot", "arrowhead": "dot"}),
        ("--x", {"arrowhead": "tee"}),
        ("-->|yes|", {"label": "yes"}),
        (' --> |"a|b"| ', {"label": "a|b"}),
        ("-- well-known -->", {"label": "well-known"}),
        ("--no--->", {"label": "no", "minlen": "2"}),
        ("-. maybe .->", {"label": "maybe", "style": "dashed"}),
        (" == sure ==> ", {"label": "sure", "penwidth": "2.5"}),
        (" e1@--> ", {}),
        ("\n  --> ", {}),
    ],
)
def test_links(written, expected):
    graph = chart(f"a{written}b")
    assert (ends(graph), graph.edges[0].attrs) == ([("a", "b")], expected)


def test_chains_groups_and_ids():
    graph = load("graph LR; my-app & 007 --> é.1 --> endpoint; class_a --> style1 %% remark")
    assert graph.attrs == {"rankdir": "LR"}
    assert ends(graph)[:3] == [("my-app", "é.1"), ("007", "é.1"), ("é.1", "endpoint")]
    assert ids(graph)[4:] == ["class_a", "style1"]


def test_subgraphs():
    graph = chart("""
        c --> outer
        subgraph outer [The outside]
            a --> b
            subgraph Two words
                direction LR
                b
            end
        end
        subgraph later
            a --> c
        end""")
    assert clusters(graph) == {
        "cluster_outer": (["a", "outer"], None),
        "cluster_subGraph1": (["b"], "cluster_outer"),
        "cluster_later": (["c"], None),
    }
    assert [part.attrs["label"] for part in graph.subgraphs] == [
        "The outside",
        "Two words",
        "later",
    ]
    assert ids(graph) == ["c", "a", "b", "outer"]
    assert graph.edges[0] == Edge("c", "outer", {"lhead": "cluster_outer"})
    assert find_proxies(graph) == {"outer": 0}
    assert graph.subgraphs[1].attrs["direction"] == "LR"


def shown(body, header="flowchart TD"):
    graph = load(f"{header}\n{body}")
    return [node_text(graph, node) for node in graph.nodes]


@pytest.mark.parametrize("letter", "NGETHLlr")
def test_a_backslash_is_text_except_before_a_small_n(letter):
    assert shown(f'a["C:\\{letter}otes\\nnext"]') == [f"C:\\{letter}otes\nnext"]


@pytest.mark.parametrize(
    ("written", "title"),
    [
        ("one [Fish &amp; chips]", "Fish & chips"),
        ("one [Fish #38; chips]", "Fish & chips"),
        ("one [salt; pepper]", "salt; pepper"),
        ("Fish &amp; chips", "Fish & chips"),
        ('one ["a ] b"]', "a ] b"),
    ],
)
def test_a_semicolon_in_a_title_ends_no_statement(written, title):
    graph = chart(f"subgraph {written}; a; end; a --> b")
    assert ([part.attrs["label"] for part in graph.subgraphs], ids(graph)) == ([title], ["a", "b"])


def test_a_direction_outside_a_subgraph_is_ignored_with_a_warning():
    with pytest.warns(LagenWarning, match="begin with 'flowchart LR'"):
        graph = load("flowchart TB\n direction LR\n a --> b")
    assert graph.attrs["rankdir"] == "TB"


LONG = "a rather long sentence that goes on " * 5 + "and on"


def test_long_labels_are_wrapped_between_words():
    (text,) = shown(f"a[{LONG}]")
    assert text.replace("\n", " ") == LONG
    widths = [DEFAULT_FONT.width_of(line) for line in text.split("\n")]
    assert 100 < min(widths[:-1]) <= max(widths) <= 175
    assert chart(f"a -->|{LONG}| b").edges[0].attrs["label"] == text.replace("\n", "\\n")
    assert shown(f"a[{'x' * 80}]") == ["x" * 80]
    assert shown(f"a[{'字' * 30}]")[0].count("\n") == 2


@pytest.mark.parametrize(
    "configuration",
    [
        '%%{init: {"flowchart": {"wrappingWidth": 5000}}}%%',
        "---\nconfig:\n  markdownAutoWrap: false\n---",
    ],
)
def test_wrapping_follows_the_configuration(configuration):
    assert shown(f"a[{LONG}]", f"{configuration}\nflowchart TD") == [LONG]


def test_styles_and_clicks():
    graph = chart("""
        a(x):::hot --> b --> c
        classDef hot fill:#f96,stroke-width:4px,stroke-dasharray: 5 5;
        class b,c cold
        classDef cold color:rgb(0, 0, 255)
        style c color:red
        linkStyle 1 stroke:green
        click b "https://example.org/?a;b" "Go"
        click c callback""")
    assert attrs(graph)["a"]["style"] == "rounded,dashed,filled"
    assert (attrs(graph)["a"]["fillcolor"], attrs(graph)["a"]["penwidth"]) == ("#ff9966", "4")
    link = {"URL": "https://example.org/?a;b", "tooltip": "Go"}
    assert attrs(graph)["b"] == {"shape": "box", "fontcolor": "#0000ff", **link}
    assert attrs(graph)["c"] == {"shape": "box", "fontcolor": "red"}
    assert [edge.attrs for edge in graph.edges] == [{}, {"color": "green"}]


def test_a_style_adds_its_node_and_a_click_does_not():
    assert ids(chart('style a color:red\nclick b "https://example.org"')) == ["a"]


def test_front_matter_and_directives():
    graph = load("---\ntitle: Plan\n---\n%%{init: {\n'theme': 'dark'}}%%\nflowchart BT\na")
    assert (graph.attrs["label"], graph.attrs["rankdir"], ids(graph)) == ("Plan", "BT", ["a"])


def test_the_flowcharts_of_a_markdown_file():
    blocks = ("graph TD\na", "sequenceDiagram\nx->>y: hi", "flowchart LR\nb")
    text = "# Notes\n" + "".join(f"Text.\n```mermaid\n{block}\n```\n" for block in blocks)
    assert [ids(graph) for graph in parse(text.encode(), source="README.md")] == [["a"], ["b"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph TD\na[open --> b\nb --> c[x]", "2:3: expected text and then ']'"),
        ("graph TD\na -> b", "2:3: expected a link such as -->"),
        ("graph TD\na -->", "2:6: expected a node's id"),
        ("graph TD\nsubgraph s\na", "the subgraph 's' has no 'end'"),
        ("graph TD\na\nend", "3: this 'end' closes no subgraph"),
        ("graph TD\nlinkStyle 0 stroke:red", "2: there is no link '0'"),
        ("graph XY\na", "1:7: expected a direction"),
        ("sequenceDiagram\na->>b: hi", "no other Mermaid diagram is read"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, message):
    assert message in refusal(text, "x.mmd")
