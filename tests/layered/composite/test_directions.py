import warnings

import numpy as np
import pytest

import lagen
from tests.layered import guarantees
from tests.layered.support import DIRECTIONS, FLOW, dot

STEPS = "subgraph cluster_s {{ label=Steps; {}; wash -> dry -> fold }} start -> wash; fold -> done"


def heading(drawing, tail, head):
    step = np.subtract(drawing.nodes[head][1:3], drawing.nodes[tail][1:3])
    axis = int(abs(step).argmax())
    return axis, np.sign(step[axis])


@pytest.mark.parametrize("inner", DIRECTIONS)
@pytest.mark.parametrize("outer", DIRECTIONS)
def test_a_cluster_runs_its_own_way_although_edges_cross_its_border(outer, inner):
    drawing = lagen.layout(dot(STEPS.format(f"direction={inner}")), direction=outer)
    assert heading(drawing, "wash", "dry") == heading(drawing, "dry", "fold") == FLOW[inner]
    assert guarantees.faults(drawing) == []


def test_a_clusters_rankdir_is_opt_in_and_the_warning_says_how():
    graph = dot(STEPS.format("rankdir=LR"))
    with pytest.warns(lagen.LagenWarning, match="'cluster_s' is ignored.*--cluster-rankdir"):
        assert heading(lagen.layout(graph), "wash", "dry") == FLOW["TB"]
    assert heading(lagen.layout(graph, cluster_rankdir=True), "wash", "dry") == FLOW["LR"]


@pytest.mark.parametrize("cluster_rankdir", [False, True])
def test_a_rankdir_that_is_only_inherited_gives_way_to_the_option(cluster_rankdir):
    graph = dot("rankdir=LR; " + STEPS.format("color=red"))
    with warnings.catch_warnings(action="error"):
        drawing = lagen.layout(graph, direction="BT", cluster_rankdir=cluster_rankdir)
    assert heading(drawing, "wash", "dry") == FLOW["BT"]


def test_an_inner_cluster_takes_the_direction_of_the_one_around_it():
    drawing = lagen.layout(dot("subgraph cluster_a { subgraph cluster_b { x -> y } direction=RL }"))
    assert heading(drawing, "x", "y") == FLOW["RL"]


def test_deep_nesting_needs_no_recursion():
    opening = "".join(
        f"subgraph cluster_{depth} {{ direction={DIRECTIONS[depth % 4]}; " for depth in range(60)
    )
    assert guarantees.faults(lagen.layout(dot(f"{opening} a {'}' * 60} b -> a"))) == []


def test_an_edge_within_a_layer_does_not_cut_across_the_cluster():
    graph = dot("""rankdir=LR; subgraph cluster_1 { direction=RL; b [width=2, height=0.8] }
        a -> b [minlen=0, label="two\\nlines"]""")
    assert guarantees.faults(lagen.layout(graph)) == []
