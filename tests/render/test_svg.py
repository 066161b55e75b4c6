from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lagen import Edge, Graph, Node
from lagen.appearance.support import DRAWN, unsupported
from lagen.errors import InputError
from lagen.model.drawing import Box, Paths
from tests.render.pictures import column, groups, one_node, svg_of, texts

AWKWARD = "\"><script>alert(1)</script> & '$x$'"


def test_every_node_edge_and_cluster_is_a_group_that_names_it():
    boxes = (Box("cluster", 1, 27, 18, 60, 44), Box("cluster", 0, 27, 18, 80, 60))
    svg = svg_of(column("subgraph cluster_a { subgraph cluster_b { a } } a -> b", None, boxes))
    assert [g.get("data-id") for g in groups(svg, "node")] == ["a", "b"]
    assert [g.get("data-id") for g in groups(svg, "cluster")] == ["cluster_a", "cluster_b"]
    assert [(g.get("data-source"), g.get("data-target")) for g in groups(svg, "edge")] == [
        ("a", "b")
    ]
    assert groups(svg, "node")[1].find("{*}ellipse").get("cy") == "134"


def test_an_empty_graph_is_a_picture_too():
    assert float(svg_of("").get("viewBox").split()[2]) > 0


def test_invisible_things_keep_their_room_and_show_nothing():
    hidden = svg_of("b [style=invis]; a -> b [style=invis, label=x]")
    assert (texts(hidden), groups(hidden, "edge")) == (["a"], [])
    assert hidden.get("viewBox").split()[3] == svg_of("b; a").get("viewBox").split()[3]


def test_edges_without_routes_are_left_out():
    assert not groups(svg_of(replace(column("a -> b"), routes=Paths.from_lists([[]]))), "edge")


def test_curves_are_drawn_where_there_are_any():
    curves = Paths.from_lists([[(27, 36), (60, 60), (60, 90), (27, 116)], []])
    svg = svg_of(replace(column("a -> b -> c"), curves=curves))
    assert ["C" in g.find("{*}path").get("d") for g in groups(svg, "edge")] == [True, False]


@pytest.mark.parametrize(
    ("attrs", "fill", "stroke"),
    [
        ("", "none", "#000000"),
        ("fillcolor=red", "none", "#000000"),
        ("style=filled", "#d3d3d3", "#000000"),
        ("style=filled, color=red", "#ff0000", "#ff0000"),
        ("style=filled, color=red, fillcolor=blue", "#0000ff", "#ff0000"),
        ("shape=point", "#000000", "#000000"),
        ("peripheries=0", "none", None),
        ("color=transparent", "none", "none"),
    ],
)
def test_node_colours(attrs, fill, stroke):
    ellipse = svg_of(f"a [{attrs}]").find(".//{*}ellipse")
    assert (ellipse.get("fill"), ellipse.get("stroke")) == (fill, stroke)


@pytest.mark.parametrize(
    ("attrs", "fill", "stroke"),
    [
        ("", "none", "#000000"),
        ("bgcolor=red", "#ff0000", "#000000"),
        ("style=filled; color=red; pencolor=blue", "#ff0000", "#0000ff"),
        ("style=filled; bgcolor=red; fillcolor=blue; peripheries=0", "#0000ff", None),
    ],
)
def test_cluster_colours(attrs, fill, stroke):
    drawing = column(f"subgraph cluster_a {{ a; {attrs} }}", None, (Box("cluster", 0, 0, 0, 9, 9),))
    box = groups(svg_of(drawing), "cluster")[0].find("{*}polygon")
    assert (box.get("fill"), box.get("stroke")) == (fill, stroke)


def test_gradients_stripes_and_opacity():
    svg = svg_of(
        'node [shape=box]; a [style=filled, fillcolor="red:blue"];'
        'b [style=striped, fillcolor="red:#00ff0080:blue"]'
    )
    blended, striped = (g.findall("{*}polygon") for g in groups(svg, "node"))
    assert blended[0].get("fill") == f"url(#{svg.find('.//{*}linearGradient').get('id')})"
    assert [part.get("fill") for part in striped] == ["#ff0000", "#00ff00", "#0000ff", "none"]
    assert striped[1].get("fill-opacity") == "0.502"


def test_size_scales_the_picture_down_and_with_a_mark_up():
    sizes = [
        svg_of(f'size="{size}"; pad=0; a [width=2]').get("width") for size in ("1", "4,4", "4,4!")
    ]
    assert sizes == ["72pt", "144pt", "288pt"]


def test_a_named_font_is_held_to_its_measured_width():
    (text,) = svg_of('a [fontname="Helvetica-BoldOblique", fontsize=20]').findall(".//{*}text")
    assert text.get("font-family").startswith("'Helvetica','Arial'")
    assert (text.get("font-weight"), text.get("font-style")) == ("bold", "italic")
    assert float(text.get("textLength")) == pytest.approx(20 * 0.556, abs=0.1)


def test_tooltips_links_ids_and_classes():
    svg = svg_of(
        r'a [URL="https://example.org/\N", target=_top, tooltip="1\n2", id=x, class="k l"]'
    )
    (node,) = groups(svg, "node")
    assert (node.get("id"), node.get("class"), node.find("{*}title").text) == (
        "x",
        "node k l",
        "1\n2",
    )
    link = node.find("{*}a")
    assert (link.get("href"), link.get("target")) == ("https://example.org/a", "_top")


def test_a_cells_link_is_not_nested_in_its_nodes():
    cells = '<td href="inner">a</td><td title="tip">b</td><td>c</td>'
    svg = svg_of(f"a [href=outer, label=<<table><tr>{cells}</tr></table>>]")
    links = svg.findall(".//{*}a")
    assert not any(link.findall(".//{*}a") for link in links)
    hrefs = {text: link.get("href") for link in links for text in texts(link)}
    assert hrefs == {"a": "inner", "b": "outer", "c": "outer"}


@pytest.mark.parametrize("href", ["page.html#a:b", "/docs?x=a:b", "MAILTO:a@example.org", "#top"])
def test_safe_links_are_kept(href):
    assert svg_of(column(one_node(href=href))).find(".//{*}a").get("href") == href


@pytest.mark.parametrize(
    "href",
    [
        "javascript:alert(1)",
        " JaVa\tScript:alert(1)",
        "\x01javascript:alert(1)",
        "javascript&#58;alert(1)",
        "data:text/html,x",
        "file:///notes.txt",
        "\\\\server\\share",
    ],
)
def test_other_links_are_dropped_and_named(href):
    graph = one_node(href=href)
    assert svg_of(column(graph)).find(".//{*}a") is None
    assert unsupported(graph)


def test_a_link_is_judged_after_its_escapes_are_replaced():
    graph = Graph([Node("javascript:alert(1)", {"URL": "\\N"})])
    assert svg_of(column(graph)).find(".//{*}a") is None
    assert unsupported(graph)


def test_users_text_stays_text_in_every_attribute():
    nodes = [Node(AWKWARD, dict.fromkeys(DRAWN["node"], AWKWARD)), Node("b")]
    edges = [Edge(AWKWARD, "b", dict.fromkeys(DRAWN["edge"], AWKWARD))]
    svg = svg_of(column(Graph(nodes, edges, attrs=dict.fromkeys(DRAWN["graph"], AWKWARD))))
    tags = {element.tag.partition("}")[2] for element in svg.iter()}
    assert tags <= {"svg", "g", "a", "title", "text", "path", "polygon", "ellipse"}
    assert set(texts(svg)) == {AWKWARD, "b"}
    assert groups(svg, "node")[0].get("data-id") == AWKWARD


WORDS = "0 1 3 -1 1e6 1e-9 nan true shape record star cylinder polygon red:blue;0 wedged striped"
VALUES = st.sampled_from([*WORDS.split(), "", "filled,rounded", "tapered", "diagonals", "ne"])


@given(
    *(
        st.dictionaries(st.sampled_from(sorted(DRAWN[kind])), VALUES)
        for kind in ("graph", "node", "edge")
    )
)
def test_any_attributes_give_a_picture_or_a_clear_error(graph_attrs, node_attrs, edge_attrs):
    graph = Graph(
        [Node("a", node_attrs), Node("b")], [Edge("a", "b", edge_attrs)], attrs=graph_attrs
    )
    try:
        svg = svg_of(column(graph))
    except InputError as error:
        assert "must be a number" in str(error)
    else:
        numbers = [e.get(k, "") for e in svg.iter() for k in ("d", "points", "x", "rx", "viewBox")]
        assert "nan" not in "".join(numbers)
        assert not any(e.get("rx").startswith("-") for e in svg.findall(".//{*}ellipse"))


def test_the_lines_of_a_large_picture_stay_visible_when_it_is_scaled_down():
    assert svg_of("a -> b").find(".//{*}path").get("vector-effect") is None
    line = svg_of("a [width=100]; a -> b").find(".//{*}path")
    assert line.get("vector-effect") == "non-scaling-stroke"
