import pytest

import lagen
from tests.layered.checks import (
    assert_clusters_hold_their_members,
    assert_labels_have_room,
    assert_labels_stand_by_their_edges,
    assert_no_edge_strikes_a_title,
    lines_of,
)
from tests.layered.diagrams import (
    random_diagram,
    with_clusters,
    with_labels,
    with_ranks,
    with_sizes,
)
from tests.layered.support import DIRECTIONS, dot

each_routing = pytest.mark.parametrize("routing", ["spline", "orthogonal"])
each_direction = pytest.mark.parametrize("direction", DIRECTIONS)
FLAT = [
    "{rank=same;a;b} a->b[label=open]; a->b[label=force]; b->a[label=close]",
    '{rank=same;a->b->c->d} a->c[label=skip]; a->d[label="skip all"]; b->d; p->{a b d}',
]


@each_routing
@each_direction
@pytest.mark.parametrize("body", FLAT)
def test_flat_edges_have_their_labels_beside_them(routing, direction, body):
    drawing = lagen.layout(dot(body), routing=routing, direction=direction)
    assert_labels_have_room(drawing)
    assert_labels_stand_by_their_edges(drawing)


@each_routing
def test_an_arch_crosses_only_the_edges_that_end_beneath_it(routing):
    graph = dot("{rank=same; a->b; a->d; c->d} p->a; p->b; q->c; q->d")
    assert lagen.layout(graph, routing=routing).metrics["crossings"] == 2


def test_the_labels_of_two_branches_stand_outside_straight_edges():
    drawing = lagen.layout(dot('q->a[label="yes, at once"]; q->b[label="no, never"]'))
    left, right = (box.x for box in drawing.boxes)
    assert left < drawing.centres[0, 0] < right
    assert [len(line.simplify(0.3).coords) for line in lines_of(drawing)] == [2, 2]


@each_routing
@each_direction
@pytest.mark.parametrize("placing", ["", "labeljust=l", "labeljust=r", "labelloc=b"])
def test_a_cluster_widens_until_its_title_is_clear(routing, direction, placing):
    graph = dot(f'subgraph cluster_s{{label="All the steps"; {placing} b}} {{a c}}->b->d; a->d')
    drawing = lagen.layout(graph, routing=routing, direction=direction)
    assert_no_edge_strikes_a_title(drawing)
    assert_clusters_hold_their_members(drawing)


def test_back_edges_turn_inside_their_cluster_and_under_its_title():
    inner = 'subgraph cluster_l { label="loop one"; labeljust=l; h; b; c }'
    edges = "s:s->h:n; h:s->b:n; h:s->c:n; edge[constraint=false]; b:s->h:n; c:s->h:n"
    drawing = lagen.layout(dot(f"node[shape=box]; {inner} {edges}"))
    assert_no_edge_strikes_a_title(drawing)
    cluster = drawing.boxes[0]
    for line in lines_of(drawing)[3:]:
        assert line.bounds[3] < cluster.y + cluster.height / 2


@each_routing
def test_labels_and_titles_are_clear_in_random_diagrams(routing):
    for seed in range(40):
        graph = random_diagram(
            seed, [with_labels, with_clusters, with_sizes, with_ranks][: 2 + seed % 3]
        )
        drawing = lagen.layout(graph, routing=routing, effort="fast")
        assert_no_edge_strikes_a_title(drawing)
        assert_labels_stand_by_their_edges(drawing)
