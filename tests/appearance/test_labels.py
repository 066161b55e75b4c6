import itertools

import pygraphviz
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagen import Html, LimitError
from lagen.appearance.geometry import bounds
from lagen.appearance.labels import label_text
from lagen.appearance.measure import measure
from lagen.appearance.nodes import NodeAppearance
from lagen.appearance.support import unsupported
from lagen.appearance.text import split_lines
from tests.render.pictures import column, groups, one_node, svg_of, texts


def fields_of(graph):
    appearance = NodeAppearance.of(graph, graph.nodes[0], "TB")
    return appearance.fields(appearance.size())


def table(rows, attributes=""):
    return one_node(shape="plain", label=Html(f"<table {attributes}>{rows}</table>"))


def test_line_breaks_align_the_line_that_they_end():
    assert split_lines("a\\lb\\rc\\nd\ne") == [
        ("a", 0),
        ("b", 1),
        ("c", 0.5),
        ("d", 0.5),
        ("e", 0.5),
    ]
    assert split_lines("\\n\\na\\l") == [("", 0.5), ("", 0.5), ("a", 0)]
    assert split_lines("C:\\\\new") == [("C:\\new", 0.5)]


def test_only_whole_entities_are_decoded():
    assert label_text("&pi; &#955; &amp;lt; ?a&copy=1 &notes;", {}) == "π λ &lt; ?a&copy=1 &notes;"


def test_escapes_name_their_owner():
    svg = svg_of(r'label="\G"; a [label="\N of \G"]; a -> b [label="\E", headlabel="\T \H \L"]')
    assert texts(svg) == ["a of G", "b", "a->b", "a b E", "G"]


def test_left_and_right_lines_meet_the_margins_of_a_box():
    left, right = svg_of(r'a [shape=box, width=2, label="l\lr\r"]').findall(".//{*}text")
    assert (left.get("text-anchor"), left.get("x")) == ("start", "8")
    assert (right.get("text-anchor"), right.get("x")) == ("end", "136")


@pytest.mark.parametrize(
    "label", ["<0>a|<1>b|<2>c", "<0>a|{<1>b|{<2>c|<3>d}|<4>e}|<5>", "{{<0>a|<1>b}|<2> x\\|y\\{ }"]
)
def test_record_fields_lie_as_in_dot(label):
    peer = pygraphviz.AGraph(directed=True)
    peer.add_node("a", shape="record", label=label)
    peer.layout("dot")
    theirs = [
        [float(v) for v in rect.split(",")] for rect in peer.get_node("a").attr["rects"].split()
    ]
    fields = fields_of(one_node(shape="record", label=label))
    ours = [fields[str(index)] for index in range(len(theirs))]
    for (a, p), (b, q) in itertools.permutations(zip(ours, theirs, strict=True), 2):
        assert (a.right <= b.left + 0.1) == (p[2] <= q[0] + 0.1)
        assert (a.bottom <= b.top + 0.1) == (p[1] >= q[3] - 0.1)


def test_record_text():
    svg = svg_of(r'a [shape=record, label="  one   two |\ kept\ |\<\|\>|\N|x\ly\l"]')
    assert texts(svg) == ["one two", " kept ", "<|>", "a", "x", "y"]


def test_a_records_fields_may_hold_markup():
    label = Html('{<b>Shop</b>|name : str<br ALIGN="LEFT"/>|open()<br ALIGN="LEFT"/>}')
    (node,) = groups(svg_of(column(one_node(shape="record", label=label))), "node")
    assert texts(node) == ["Shop", "name : str", "open()"]
    assert len(node.findall("{*}path")) == 2


def test_indentation_inside_nested_tags_takes_no_room():
    spread = Html('\n  <font color="red">\n  <b>\n  a\n  </b>\n  <i>\n b</i>\n  </font>\n')
    assert texts(svg_of(column(one_node(label=spread)))) == ["a ", "b"]


@pytest.mark.parametrize("label", ["{a|b", "a}", "a<b", "{a}b", "a{b}"])
def test_a_broken_record_is_shown_as_written_and_named(label):
    graph = one_node(shape="record", label=label)
    assert texts(svg_of(column(graph))) == [label]
    assert "record label" in unsupported(graph)[0]


@pytest.mark.parametrize(
    ("attributes", "rows"),
    [
        ("", "<tr>{0}{0}</tr><tr>{0}{0}</tr>"),
        ('border="0" cellborder="1" cellspacing="0"', "<tr>{0}{0}{0}</tr>"),
        ('border="5" cellspacing="9"', '<tr><td colspan="2" height="30"></td></tr><tr>{0}{0}</tr>'),
        ('cellpadding="7"', "<tr><td><table><tr>{0}</tr></table></td>{0}</tr>"),
        ('width="300" height="100"', '<tr><td rowspan="2" width="50"></td>{0}</tr><tr>{0}</tr>'),
    ],
)
def test_tables_are_as_large_as_dots(attributes, rows):
    graph = table(rows.format('<td width="40" height="30"></td>'), attributes)
    peer = pygraphviz.AGraph(
        string=f"digraph {{a [shape=plain, label=<{graph.nodes[0].attrs['label']}>]}}"
    )
    peer.layout("dot")
    theirs = [72 * float(peer.get_node("a").attr[side]) for side in ("width", "height")]
    assert measure(graph).sizes[0] == pytest.approx(theirs, abs=1)


def test_spanning_cells_cover_their_rows_and_columns():
    cell = '<td port="{}" {}>text</td>'.format
    first, second = (
        cell("tall", 'rowspan="2"') + cell("wide", 'COLSPAN="2"'),
        cell("x", "") + cell("y", ""),
    )
    fields = fields_of(table(f"<tr>{first}</tr><tr>{second}</tr>", 'port="all"'))
    assert (fields["wide"].left, fields["wide"].right) == pytest.approx(
        (fields["x"].left, fields["y"].right)
    )
    assert (fields["tall"].top, fields["tall"].bottom) == pytest.approx(
        (fields["wide"].top, fields["x"].bottom)
    )
    assert fields["tall"].right < fields["x"].left
    corners = [corner for rect in fields.values() for corner in rect.corners]
    assert bounds(corners) == pytest.approx(fields["all"])


def test_styled_text():
    label = """
        <b>bold</b> <i>it</i><br align="left"/>
        <font color="red" point-size="20" face="Courier">x<sub>2</sub></font> <u>&lt;&amp;</u>
    """
    words = {t.text: t for t in svg_of(f"a [label=<{label}>]").findall(".//{*}text")}
    assert list(words) == ["bold", "it", "x", "2", "<&"]
    assert words["bold"].get("font-weight") == "bold"
    assert words["it"].get("font-style") == "italic"
    assert (words["x"].get("fill"), words["x"].get("font-size")) == ("#ff0000", "20")
    assert float(words["2"].get("y")) > float(words["x"].get("y")) > float(words["it"].get("y"))
    assert words["<&"].get("text-decoration") == "underline"


def test_cells_have_backgrounds_links_sides_and_rules():
    rows = (
        '<tr><td bgcolor="gold" href="https://example.org/?a&amp;b" title="tip">a</td><vr/>'
        '<td border="1" sides="b">b</td></tr><hr/><tr><td colspan="2">c</td></tr>'
    )
    (node,) = groups(svg_of(column(table(rows, 'border="0"'))), "node")
    link = node.find(".//{*}a")
    assert link.get("href") == "https://example.org/?a&b"
    assert link.find("{*}polygon").get("fill") == "#ffd700"
    assert node.find("{*}g/{*}title").text == "tip"
    assert len(node.findall(".//{*}path")) == 1 + 1 + 2


@pytest.mark.parametrize("label", ["<b>a b", "a </i>b", "a<table><tr><td>b</td></tr></table>"])
def test_broken_markup_shows_its_words_and_is_named(label):
    graph = one_node(label=Html(label))
    assert " ".join(texts(svg_of(column(graph)))) == "a b"
    assert "HTML-like" in unsupported(graph)[0]


def test_nesting_is_limited():
    cell = "<table><tr><td>{}</td></tr></table>"
    label = "x"
    for _ in range(33):
        label = cell.format(label)
    assert texts(svg_of(column(one_node(label=Html(label))))) == ["x"]
    with pytest.raises(LimitError, match="nesting"):
        measure(one_node(label=Html(cell.format(label))))
    with pytest.raises(LimitError, match="nesting"):
        measure(one_node(shape="record", label="{" * 5000))


PIECES = [
    *"{}|<>\\ \n&;/\"'a日\x01",
    *(
        "<table>",
        "</table>",
        "<tr>",
        "</tr>",
        "<td>",
        "</td>",
        "<br/>",
        "<hr/>",
        "<vr/>",
        "<b>",
        "</b>",
    ),
    *(
        '<td colspan="0" rowspan="99">',
        '<font point-size="nan">',
        "</font>",
        "<!--",
        "&#0;",
        "&#xD800;",
    ),
    *("<table><tr><td>", "</td></tr></table>", "<table/>", "<td/>", "\\N", "\\l"),
]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(PIECES), max_size=10).map("".join),
    st.sampled_from([str, Html]),
    st.sampled_from(["record", "plain", "circle"]),
)
def test_any_label_gives_a_well_formed_picture(text, kind, shape):
    graph = one_node(shape=shape, label=kind(text))
    unsupported(graph)
    drawing = column(graph)
    assert (drawing.sizes > 0).all()
    assert len(groups(svg_of(drawing), "node")) == 1
