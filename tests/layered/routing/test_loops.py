from itertools import pairwise, product

import numpy as np
import pytest

import lagen
from tests.layered.checks import (
    assert_labels_have_room,
    assert_labels_stand_by_their_edges,
    lines_of,
    rectangle,
)
from tests.layered.support import DIRECTIONS, dot

COMPASS = {"n": (0, -1), "e": (1, 0), "s": (0, 1), "w": (-1, 0)}
each_routing = pytest.mark.parametrize("routing", ["spline", "orthogonal"])


def inside_of(drawing):
    return rectangle(*drawing.centres[0], *drawing.sizes[0], shrink=0.5)


@each_routing
@pytest.mark.parametrize("direction", ["TB", "LR"])
def test_labelled_loops_grow_linearly_and_never_meet(routing, direction):
    sizes = []
    for count in (10, 20, 30):
        graph = dot("a->a[label=tick];" * count)
        drawing = lagen.layout(graph, routing=routing, direction=direction)
        assert_labels_have_room(drawing)
        assert_labels_stand_by_their_edges(drawing)
        lines = lines_of(drawing)
        assert not any(one.crosses(other) for one, other in pairwise(lines))
        sizes.append(np.array(drawing.extent[2:]))
    assert sizes[2] - sizes[1] == pytest.approx(sizes[1] - sizes[0], abs=4)


@each_routing
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_loop_at_one_port_stays_on_that_side(routing, direction):
    for port, outward in COMPASS.items():
        graph = dot(f"a[shape=box]; a:{port}->a:{port}[label=again]")
        drawing = lagen.layout(graph, routing=routing, direction=direction)
        depths = (drawing.routes.points - drawing.centres[0]) @ outward
        assert depths.min() == pytest.approx(drawing.sizes[0] @ np.abs(outward) / 2, abs=0.01)
        assert_labels_stand_by_their_edges(drawing)


@each_routing
def test_a_loop_between_any_two_ports_stays_outside_and_not_round_its_node(routing):
    for tail, head in product(["c", "ne", "se", "sw", "nw", *COMPASS], repeat=2):
        drawing = lagen.layout(dot(f"a[shape=box]; a:{tail}->a:{head}[label=x]"), routing=routing)
        (line,) = lines_of(drawing)
        assert line.disjoint(inside_of(drawing))
        assert not line.convex_hull.contains(inside_of(drawing))
        assert_labels_stand_by_their_edges(drawing)


@each_routing
def test_a_loop_between_rows_takes_the_side_without_other_edges(routing):
    table = 'rankdir=LR; t[shape=record, label="task|<id>id|name|<p>parent"]; t:p->t:id;'
    for other, side in (("t:id->u", -1), ("u->t:id", 1)):
        drawing = lagen.layout(dot(table + other), routing=routing)
        loop = drawing.routes.of(0) - drawing.centres[0]
        assert (side * loop[:, 0]).min() == pytest.approx(drawing.sizes[0, 0] / 2, abs=0.01)
        assert loop[[0, -1], 1] == pytest.approx(drawing.sizes[0, 1] * np.array((3, -1)) / 8, abs=1)
