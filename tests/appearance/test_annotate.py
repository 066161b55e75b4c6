import itertools

import pytest
import shapely

from lagen.appearance.annotate import annotate
from lagen.model.drawing import Box
from tests.render.pictures import column


def rectangle(x, y, width, height):
    return shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)


def test_a_drawing_without_loose_labels_is_returned_as_it_is():
    for text in ("a -> b [color=red]", "label=title; a -> b [label=x]"):
        drawing = column(text)
        assert annotate(drawing) is drawing


def test_labels_hide_nothing_and_stay_near_their_owner():
    drawing = column(
        "label=title; node [xlabel=note]; edge [label=mid, xlabel=extra, headlabel=h, taillabel=t]"
        "a -> b -> c"
    )
    assert len(drawing.boxes) == 1 + 3 + 2 * 4
    labels = [rectangle(*box[2:]) for box in drawing.boxes]
    nodes = [rectangle(*c, *s) for c, s in zip(drawing.centres, drawing.sizes, strict=True)]
    routes = [shapely.LineString(route) for route in drawing.routes.to_lists()]
    for a, b in itertools.combinations(labels + nodes, 2):
        assert not a.buffer(-1).intersects(b)
    for box, label in zip(drawing.boxes, labels, strict=True):
        assert not any(label.intersects(route) for route in routes)
        if box.role in ("headlabel", "taillabel"):
            end = routes[box.owner].coords[-1 if box.role == "headlabel" else 0]
            assert label.distance(shapely.Point(end)) < 15
    assert drawing.extent[:2] == pytest.approx((0, 0))


def test_the_title_is_below_unless_told_otherwise():
    below = column("label=title; a [width=3]")
    assert below.boxes[0].x == below.centres[0, 0]
    assert below.boxes[0].y > below.centres[0, 1] + 18
    above = column("label=title; labelloc=t; labeljust=l; a [width=3]; a -> b")
    (title,) = above.boxes
    assert (title.x, title.y) == pytest.approx((title.width / 2, title.height / 2))
    assert above.routes.of(0)[0, 1] == above.centres[0, 1] + 18 > title.height + 36


def test_angle_and_distance_place_an_end_label():
    drawing = column("a [width=3]; a -> b [taillabel=x, labelangle=90, labeldistance=3]")
    assert drawing.boxes[0][2:4] == pytest.approx(drawing.routes.of(0)[0] + (30, 0))


def test_a_cluster_label_goes_inside_its_box():
    cluster = Box("cluster", 0, 100, 100, 200, 200)
    _, label = column(
        "subgraph cluster_a {label=x; labelloc=b; labeljust=r; a}", None, (cluster,)
    ).boxes
    assert rectangle(*cluster[2:]).contains(rectangle(*label[2:]))
    assert min(label.x, label.y) > 180


@pytest.mark.parametrize("attrs", ["color=red", "labeljust=c"])
def test_a_cluster_label_slides_away_from_an_edge(attrs):
    cluster = Box("cluster", 0, 100, 120, 200, 80)
    text = f"a [width=2.78]; subgraph cluster_b {{label=name; {attrs}; b}} a -> b"
    drawing = column(text, None, (cluster,))
    label = rectangle(*drawing.boxes[1][2:])
    assert rectangle(*cluster[2:]).contains(label)
    assert not label.intersects(shapely.LineString(drawing.routes.of(0)))


def test_invisible_things_have_no_labels():
    assert column("a [style=invis, xlabel=x]; a -> b [style=invis, headlabel=y]").boxes == ()
