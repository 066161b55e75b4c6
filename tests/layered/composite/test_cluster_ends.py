import io
from itertools import pairwise

import numpy as np
import pytest

import lagen
from lagen.layered import job
from lagen.layered.context import Context
from lagen.layered.model.problem import make_problem
from lagen.layered.options import LayeredOptions
from lagen.layered.phases import remove_cycles
from tests.layered import guarantees
from tests.layered.support import DIRECTIONS, FLOW, ROUTINGS, Recorder, dot, layers_of

TIERS = """
    subgraph A; a1 --> a2; a3; end
    subgraph B; b1; b2; end
    subgraph C; c1 --> c2; c3; end
    A --> B --> C"""


def mermaid(body):
    return lagen.read(io.StringIO(f"flowchart TB\n{body}"), "mermaid")


def clusters_of(drawing):
    boxes = drawing.to_dict()["boxes"]
    return {box["name"].removeprefix("cluster_"): box for box in boxes if box["role"] == "cluster"}


def assert_in_tiers(drawing, names):
    axis, sign = FLOW[drawing.direction]
    along, length, boxes = "xy"[axis], ("width", "height")[axis], clusters_of(drawing)
    for upper, lower in pairwise(boxes[name] for name in names):
        assert sign * (lower[along] - upper[along]) >= (upper[length] + lower[length]) / 2 + 24


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_tiers_stand_centred_one_after_another(direction, routing):
    drawing = lagen.layout(mermaid(TIERS), direction=direction, routing=routing)
    assert_in_tiers(drawing, "ABC")
    across = [box["yx"[FLOW[direction][0]]] for box in clusters_of(drawing).values()]
    assert max(across) - min(across) < 0.5
    assert guarantees.faults(drawing, routing=routing) == []


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_tiers_stay_apart_when_other_edges_cross_their_borders(direction):
    drawing = lagen.layout(mermaid(f"{TIERS}; a3 --> b1 --> c3; x --> c2"), direction=direction)
    assert_in_tiers(drawing, "ABC")
    assert guarantees.faults(drawing) == []


def test_on_a_cycle_the_edge_between_two_clusters_keeps_its_direction():
    graph = mermaid(f"{TIERS}; a3 --> x; B --> a2")
    assert_in_tiers(lagen.layout(graph), "ABC")


def test_dots_ltail_and_lhead_make_tiers_too():
    drawing = lagen.layout(
        dot("""compound=true; subgraph cluster_A { a -> b -> c } subgraph cluster_B { d -> e }
            a -> e [ltail=cluster_A, lhead=cluster_B]""")
    )
    assert_in_tiers(drawing, "AB")
    assert guarantees.faults(drawing) == []


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_edges_between_a_cluster_and_its_own_inside(direction, routing):
    graph = mermaid("subgraph Outer; x --> y; end; y -->|restart| Outer -->|again| Outer")
    drawing = lagen.layout(graph, direction=direction, routing=routing)
    ends = [(edge["source"], edge["target"]) for edge in drawing.to_dict()["edges"]]
    assert ends == [("x", "y"), ("y", "Outer"), ("Outer", "Outer")]
    assert drawing.nodes["Outer"][3:5] == (0, 0)
    assert guarantees.faults(drawing, routing=routing) == []


@pytest.mark.parametrize("name", ["dot", "graphml", "json"])
def test_an_export_read_back_still_ends_at_the_cluster(name, tmp_path):
    lagen.layout(mermaid(TIERS)).save(path := tmp_path / f"tiers.{name}")
    again = lagen.layout(lagen.read(path))
    assert [(edge.source, edge.target) for edge in again.edges][-2:] == [("A", "B"), ("B", "C")]
    assert_in_tiers(again, "ABC")


def test_a_new_member_moves_nothing_in_the_tiers_before_it():
    earlier = lagen.layout(mermaid(TIERS))
    later = lagen.layout(mermaid(TIERS.replace("c3", "c3 --> c4")), earlier)
    for name in ("a1", "a2", "a3", "b1", "b2", "c1", "c2", "c3"):
        assert later.nodes[name][1:3] == pytest.approx(earlier.nodes[name][1:3], abs=1)


def test_stages_of_the_whole_graph_keep_it_in_one_piece():
    graph = dot("compound=true; subgraph cluster_A { a -> b } x -> b [lhead=cluster_A]")
    options = LayeredOptions()
    stored = {"acyclic": remove_cycles(make_problem(graph, options), Context())._asdict()}
    drawing = job.run(graph, options, control := Recorder(stored))
    assert "acyclic" not in control.made
    assert "parts" not in drawing.to_dict()
    assert guarantees.faults(drawing, [guarantees.edges_end_on_their_outlines]) == []


@pytest.mark.parametrize(("newrank", "rows"), [("false", 3), ("true", 2)])
def test_as_in_dot_a_clusters_rank_counts_only_under_newrank(newrank, rows):
    graph = dot(f"newrank={newrank}; subgraph cluster_a {{ rank=same; p; q }} x -> p -> q")
    assert len(set(layers_of(lagen.layout(graph)).values())) == rows


def test_a_stage_from_when_a_clusters_rank_counted_still_opens():
    graph = dot("subgraph cluster_a { rank=same; p; q } p -> q -> p")
    stages = {"acyclic": {"reversed": np.zeros(2, bool)}}
    assert job.run(graph, LayeredOptions(), Recorder(stages)).metrics["reversed_edges"] == 1
    assert job.draw_stage(graph, LayeredOptions(), "acyclic", stages).metrics["layers"] == 2


@pytest.mark.parametrize(("setting", "is_cut"), [("", True), ("compound=false;", False)])
def test_lhead_counts_unless_compound_is_switched_off(setting, is_cut):
    drawing = lagen.layout(dot(f"{setting} subgraph cluster_A {{ a }} x -> a [lhead=cluster_A]"))
    box = clusters_of(drawing)["A"]
    assert (drawing.edges[0].points[-1][1] == pytest.approx(box["y"] - box["height"] / 2)) == is_cut


def test_parallel_edges_that_share_a_bus_into_a_cluster_are_both_visible():
    graph = dot("""1; 3; subgraph cluster_0 { 4; 5; 6 } { rank=min; 3; 6; 4 } { rank=sink; 5 }
        3 -> 6; 1 -> 6 [lhead=cluster_0, label=uses]; 1 -> 6 [lhead=cluster_0]""")
    assert guarantees.faults(lagen.layout(graph, routing="orthogonal")) == []
