import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from lagen.appearance.arrows import parse_arrow
from lagen.appearance.edges import edge_style
from lagen.appearance.geometry import flatten

DOWN = [0j, 100j]
POINTS = st.builds(complex, st.integers(-60, 60), st.integers(-60, 60))


def marks(points=DOWN, curved=False, directed=True, **attrs):
    return edge_style(attrs, directed).marks(points, curved)


def line_string(points):
    return shapely.LineString([(point.real, point.imag) for point in points])


@pytest.mark.parametrize(
    ("directed", "attrs", "tips"),
    [
        (True, {}, (None, 100j)),
        (False, {}, (None, None)),
        (False, {"dir": "forward"}, (None, 100j)),
        (True, {"dir": "back"}, (0j, None)),
        (True, {"dir": "both"}, (0j, 100j)),
        (True, {"dir": "both", "arrowhead": "none"}, (0j, None)),
        (True, {"dir": "none"}, (None, None)),
        (True, {"arrowtail": "dot"}, (None, 100j)),
        (True, {"arrowsize": "0"}, (None, None)),
    ],
)
def test_which_ends_have_arrows(directed, attrs, tips):
    assert edge_style(attrs, directed).shaft(DOWN, False)[2:] == tips


def test_the_line_ends_where_the_arrow_starts_and_the_arrow_at_the_outline():
    line, head = marks(arrowsize="2")
    assert line.points == pytest.approx([0, 79j])
    assert sorted(head.points, key=lambda p: p.real) == pytest.approx([-7 + 79j, 99j, 7 + 79j])


def test_arrow_names():
    assert parse_arrow("lteeoldiamond") == [("", "l", "tee"), ("o", "l", "diamond")]
    assert parse_arrow("invodot") == [("", "", "inv"), ("o", "", "dot")]
    assert parse_arrow("empty") == [("o", "", "normal")]
    assert parse_arrow("harpoon") is parse_arrow("dotx") is None


def test_hollow_and_half_heads():
    assert marks(arrowhead="odiamond")[1].pen.fill is None
    # Going down the page, the traveller's left is the page's right.
    assert all(point.real >= 0 for point in marks(arrowhead="lnormal")[1].points)
    assert all(point.real <= 0 for point in marks(arrowhead="rnormal")[1].points)


def test_an_arrow_does_not_slant_across_a_short_last_segment():
    line, head = marks([0j, 50j, 6 + 50j])
    assert line.points == [0j, 50j]
    assert head.points[1].imag == 50
    assert head.points[0].real == pytest.approx(head.points[2].real)


def test_arrows_shrink_on_a_short_edge():
    shaft = edge_style({"dir": "both"}, True).shaft([0j, 10j], False)
    assert 0 < shaft.points[0].imag < shaft.points[-1].imag < 10


@pytest.mark.parametrize("points", [[], [5j], [5j, 5j]])
def test_a_route_without_length_has_no_arrow(points):
    assert all(not mark.closed for mark in marks(points))


@given(st.lists(POINTS, min_size=7, max_size=7), st.booleans())
def test_a_shortened_route_stays_on_the_route(points, curved):
    shaft = edge_style({"dir": "both"}, True).shaft(points, curved)
    whole, kept = (flatten(line, 64) if curved else line for line in (points, shaft.points))
    assert line_string(whole).buffer(0.3).contains(line_string(kept * 2 if len(kept) < 2 else kept))
    assert len(shaft.controls) % 3 == 1
    assert abs(kept[0] - points[0]) < 11.3
    assert abs(kept[-1] - points[-1]) < 11.3


def test_colours_run_side_by_side_or_one_after_the_other():
    red, blue = marks(color="red:blue", dir="none")
    assert (red.pen.stroke, blue.pen.stroke) == ("#ff0000", "#0000ff")
    assert abs(red.points[0] - blue.points[0]) == 2
    red, blue = marks(color="red;0.25:blue", dir="none")
    assert (red.points, blue.points) == ([0, 25j], [25j, 100j])


def test_styles():
    line, head = marks(style="dashed,bold")
    assert (line.pen.width, bool(line.pen.dashes), head.pen.dashes) == (2, True, ())
    assert marks(style="setlinewidth(3)")[0].pen.width == marks(penwidth="3")[0].pen.width == 3
    (taper,) = marks(style="tapered", penwidth="8", dir="none")
    assert set(taper.points) == {-4, 4, 100j}
