import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import shapely
from fontTools.ttLib import TTFont
from hypothesis import given, settings
from hypothesis import strategies as st

from lagen import Graph, Html, InputError, LimitError, Node
from lagen.appearance.fonts import Font
from lagen.appearance.geometry import Rect
from lagen.appearance.marks import Text
from lagen.appearance.measure import measure
from lagen.appearance.nodes import NodeAppearance
from lagen.appearance.pens import polygon_of
from lagen.appearance.shapes import SHAPES
from tests.render.pictures import dot, one_node

LABELS = ["x", "a rather long label", "three\\nshort\\nlines", "Привет, мир", "日本語のラベル"]


def size_of(**attrs):
    return tuple(measure(one_node(**attrs)).sizes[0])


def assert_text_inside(graph, node_size=None):
    size = tuple(measure(graph, node_size).sizes[0])
    marks = NodeAppearance.of(graph, graph.nodes[0], "TB").marks(0j, size)
    shape = shapely.Polygon([(p.real, p.imag) for p in polygon_of(marks[0])]).buffer(0.3)
    words = [mark for mark in marks if isinstance(mark, Text)]
    assert words
    for at, _, font, width, align in words:
        left = at.real - align * width
        ink = shapely.box(left, at.imag - 0.76 * font.size, left + width, at.imag + 0.2 * font.size)
        assert shape.contains(ink)
    return words


@pytest.mark.parametrize("shape", sorted(SHAPES.keys() - {"point"}))
def test_every_shape_holds_its_label_at_full_size(shape):
    for label in LABELS:
        words = assert_text_inside(one_node(shape=shape, label=label))
        assert {word.font.size for word in words} == {14}


@pytest.mark.parametrize("shape", sorted(SHAPES.keys() - {"point"}))
def test_a_label_shrinks_into_a_forced_size(shape):
    for label in LABELS:
        assert_text_inside(one_node(shape=shape, label=label), (54, 36))


@settings(max_examples=60)
@given(
    st.fixed_dictionaries(
        {
            "sides": st.integers(0, 12),
            "orientation": st.integers(0, 360),
            "distortion": st.floats(-1, 1),
            "skew": st.floats(-1, 1),
            "peripheries": st.integers(1, 3),
            "regular": st.booleans(),
            "label": st.sampled_from(LABELS),
        }
    )
)
def test_any_polygon_holds_its_label(attrs):
    graph = one_node(shape="polygon", **{name: str(value) for name, value in attrs.items()})
    assert all(word.font.size > 11 for word in assert_text_inside(graph))


@pytest.mark.parametrize(("file", "bold"), [("DejaVuSans", False), ("DejaVuSans-Bold", True)])
def test_widths_are_those_of_the_default_font(file, bold):
    font = TTFont(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{file}.ttf"))
    glyphs = font.getBestCmap()
    for text in ("The quick brown fox", "Ærøskøbing, Łódź", "Щучье озеро", "Hướng dẫn", "Ωμέγα"):
        true = sum(font["hmtx"][glyphs[ord(c)]][0] for c in text) / font["head"].unitsPerEm
        assert Font(size=1, bold=bold).width_of(text) == pytest.approx(true, rel=0.015)


def test_wide_and_combining_characters():
    font = Font(size=10)
    assert font.width_of("日本語한") == pytest.approx(40)
    assert font.width_of("e\u0301") == font.width_of("e")
    assert Font("Courier", 10).width_of("iii") == Font("Courier", 10).width_of("WWW")
    assert Font("Times-Roman").width_of("label") < Font("Arial").width_of("label")


def test_sizes_follow_dots_rules():
    assert size_of() == (54, 36)
    assert size_of(shape="circle") == (36, 36)
    assert size_of(shape="doublecircle") == (44, 44)
    assert size_of(shape="point") == pytest.approx((3.6, 3.6))
    assert size_of(shape="square", width="2") == (144, 144)
    assert size_of(width="2", height="1") == (144, 72)
    assert size_of(label="far too long for it", fixedsize="true") == (54, 36)
    assert size_of(shape="box", label="a", margin="1,0.5")[1] == pytest.approx(72 + 16.8)
    assert size_of(label="word", fontsize="40")[0] > 2 * size_of(label="word")[0]


def test_the_option_goes_before_a_nodes_size_and_that_before_its_label():
    graph = Graph([Node("a long name", size=(10, 20))])
    assert measure(graph).sizes.tolist() == [[10, 20]]
    assert measure(graph, (30, 40)).sizes.tolist() == [[30, 40]]
    assert measure(Graph()).sizes.shape == (0, 2)


@pytest.mark.parametrize("name", ["width", "height", "fontsize", "penwidth", "margin"])
@pytest.mark.parametrize("value", ["-1", "nan", "inf", "1e99"])
def test_impossible_sizes_are_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"node 'a': {name} must be"):
        measure(one_node(**{name: value}))


@pytest.mark.parametrize(
    "attrs",
    [
        {"label": "\\N" * 9000},
        {"label": "\\N|" * 9000, "shape": "record"},
        {"label": Html("\\N<br/>" * 9000)},
    ],
)
def test_escapes_cannot_multiply_a_label(attrs):
    with pytest.raises(LimitError, match="characters in a label"):
        measure(Graph([Node("n" * 50_000, attrs)]))


def test_outlines_are_shared_and_fill_the_unit_square():
    shapes = " ".join(f"{name} [shape={name}]" for name in SHAPES)
    measures = measure(dot(f"a; b [shape=box]; c [shape=box, label=long_label]; {shapes}"))
    assert measures.outline_of[:3].tolist() == [0, 1, 1]
    for points in measures.outlines.to_lists()[1:]:
        assert np.ptp(points, axis=0) == pytest.approx([1, 1], abs=0.01)
        assert shapely.Polygon(points).contains(shapely.Point(0, 0))


def test_compass_points_lie_on_the_outline():
    measures = measure(dot("b [shape=box]; a:n -> b:se; a:ne -> b:c; a:nowhere -> b:_"), (60, 40))
    assert measures.tail_ports[0][:3] == (0, -20, (0, -1))
    assert measures.head_ports[0][:2] == pytest.approx((30, 20))
    x, y, *_ = measures.tail_ports[1]
    assert x > 0 > y
    assert (x / 30) ** 2 + (y / 20) ** 2 == pytest.approx(1)
    assert (set(measures.tail_ports), set(measures.head_ports)) == ({0, 1}, {0})


def test_ports_of_fields_turn_with_the_direction():
    graph = dot('a [shape=record, label="<n> x|<Two> x"]; a:n -> b; a:two:s -> b')
    across, down = (measure(graph, (60, 60), direction).tail_ports for direction in ("TB", "LR"))
    assert across[0] == (-15, 0, None, (30, 60))
    assert across[1][:3] == (15, 30, (0, 1))
    assert down[0][:2] == pytest.approx((0, -15))


def test_labels_of_edges_and_clusters_get_sizes():
    measures = measure(
        dot('subgraph s {label=x} subgraph cluster_a {label="a\\nb"; a} a->b; a->b [label=word]')
    )
    assert list(measures.edge_labels) == list(measures.cluster_labels) == [1]
    assert Rect(0, 0, *measures.edge_labels[1]).width > Font().width_of("word")
    assert measures.cluster_labels[1][1] > 2 * 14


def test_measuring_and_svg_need_no_imaging_library():
    code = (
        "import sys, lagen.appearance.measure, lagen.appearance.annotate, lagen.render.sheet\n"
        "import lagen.appearance.support\n"
        "assert not {'matplotlib', 'PIL'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
