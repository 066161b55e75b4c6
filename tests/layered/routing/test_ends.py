import numpy as np
import pytest
import shapely

import lagen
from lagen.appearance.measure import measure
from tests.layered.checks import assert_sound, lines_of, node_boxes
from tests.layered.support import ROUTINGS, dot

each_routing = pytest.mark.parametrize("routing", ROUTINGS)
CELL = '<<table border="0"><tr><td port="h" width="100" height="40"></td></tr></table>>'


def tips(drawing, end):
    return np.array([route[end] for route in drawing.routes.to_lists()])


def test_arrowheads_at_one_cell_stand_apart_and_in_order():
    drawing = lagen.layout(dot(f"t[shape=plain, label={CELL}]; {{a b c}}->t:h"))
    heads = tips(drawing, -1)
    assert np.diff(heads[:, 0]).min() >= 14
    assert abs(heads[:, 0] - drawing.centres[0, 0]).max() < 50
    assert drawing.metrics["crossings"] == 0


@each_routing
@pytest.mark.parametrize(
    ("edges", "end"), [("{a b c}->z[samehead=1]", -1), ("z->{a b c}[sametail=1]", 0)]
)
def test_ends_with_one_tag_meet_in_one_point_of_the_outline(routing, edges, end):
    drawing = lagen.layout(dot(f"z; {edges}"), routing=routing)
    points = tips(drawing, end)
    assert np.ptp(points, axis=0).max() < 0.05
    assert np.hypot(*(points[0] - drawing.centres[0]) / drawing.sizes[0]) == pytest.approx(
        0.5, abs=0.01
    )
    assert drawing.metrics["crossings"] == 0


def test_ends_with_different_tags_stay_apart():
    heads = tips(lagen.layout(dot("{a b}->z[samehead=1]; {c d}->z[samehead=2]")), -1)
    assert len(np.unique(heads, axis=0)) == 2


@each_routing
def test_an_unclipped_end_reaches_the_centre_of_its_node_or_field(routing):
    nodes = 'a[shape=record, label="<l>x|<r>x"]; b; c; {rank=same; b; c}'
    edges = "a:r->b[tailclip=false]; a->c[headclip=false]; b->c[tailclip=no, headclip=true]"
    drawing = lagen.layout(dot(nodes + edges), routing=routing)
    (a, b, c), tails, heads = drawing.centres, tips(drawing, 0), tips(drawing, -1)
    assert tails[0] - a == pytest.approx((drawing.sizes[0, 0] / 4, 0), abs=0.01)
    assert heads[1] == pytest.approx(c)
    assert tails[2] == pytest.approx(b)
    assert np.hypot(*(heads[2] - c)) > 20
    if drawing.curves:
        assert drawing.curves.of(1)[-1] == pytest.approx(c)
        assert all(len(curve) % 3 == 1 for curve in drawing.curves.to_lists())


def test_edges_that_arrive_at_a_flat_angle_have_their_arrowheads_apart():
    drawing = lagen.layout(dot("node[shape=box]; z[width=1.5]; {a b c d e f g h i}->z"))
    assert np.hypot(*np.diff(tips(drawing, -1), axis=0).T).min() > 7.9
    assert tips(drawing, -1)[4, 0] == drawing.centres[0, 0]
    assert drawing.metrics["crossings"] == 0


@each_routing
@pytest.mark.parametrize(
    "ports", ["headport=s", "tailport=s", "tailport=s, headport=s", "tailport=s, label=uses"]
)
def test_an_edge_between_neighbours_dips_under_them_to_a_port_at_the_bottom(routing, ports):
    graph = dot(f"node[shape=box, width=2, height=1]; {{rank=same; a->b[{ports}]}}")
    drawing = lagen.layout(graph, routing=routing)
    (line,) = lines_of(drawing)
    assert not shapely.intersects(line, shapely.buffer(node_boxes(drawing), -0.1)).any()
    assert line.bounds[3] > drawing.centres[0, 1] + 36


@each_routing
def test_a_back_edge_between_far_sides_passes_outside_the_forward_edges(routing):
    edges = "h:s->b:n; h:s->c:n; edge[constraint=false]; b:s->h:n; c:s->h:n"
    assert lagen.layout(dot(f"node[shape=box]; {edges}"), routing=routing).metrics["crossings"] == 0


@pytest.mark.parametrize("shape", ["trapezium", "star", "house", "diamond", "ellipse"])
@pytest.mark.parametrize("direction", ["TB", "LR"])
def test_spreading_the_ends_adds_no_crossing(shape, direction):
    graph = dot(f"z[shape={shape}]; {{a b c d e f g h i j k l}}->z")
    assert_sound(lagen.layout(graph, direction=direction))


@pytest.mark.parametrize("rank", ["min", "max"])
def test_a_crows_foot_meets_its_field_square(rank):
    table = f'{{rank={rank}; t[shape=record, label="<f>f", width=2]}}'
    drawing = lagen.layout(dot(f"ranksep=1; {table}; {{a b c d e}}->t:f[arrowhead=crow]"))
    for curve in drawing.curves.to_lists():
        dx, dy = np.subtract(*curve[-2:])
        assert abs(dx) <= 0.3 * abs(dy)


def test_an_edge_between_two_nearly_level_fields_is_straight():
    fields = 'a[label="<p>|<q>|||||", height=3]; b[label="{<n>b|x}"]; c[label="{<n>c|x}"]'
    drawing = lagen.layout(dot(f"rankdir=LR; node[shape=record]; {fields}; a:p->b:n; a:q->c:n"))
    assert [len(route) for route in drawing.routes.to_lists()] == [2, 2]


@pytest.mark.parametrize("direction", ["TB", "LR"])
@pytest.mark.parametrize("shape", ["tab", "component", "rarrow", "rpromoter", "star"])
def test_ends_lie_on_an_outline_with_notches(shape, direction):
    graph = dot(f"z[shape={shape}]; {{a b c d e f g}}->z; z->{{h i j k l}}")
    drawing, measures = lagen.layout(graph, direction=direction), measure(graph)
    corners = measures.outlines.of(measures.outline_of[0]) * drawing.sizes[0] + drawing.centres[0]
    ends = shapely.points(np.concatenate((tips(drawing, -1)[:7], tips(drawing, 0)[7:])))
    assert shapely.distance(shapely.LinearRing(corners), ends).max() < 0.01
