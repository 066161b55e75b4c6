"""Random diagrams that combine all features hold every guarantee."""

import random
import warnings

import numpy as np
import pytest

import lagen
from lagen.layered import job
from lagen.layered.options import LayeredOptions
from lagen.layered.resuming import PHASES
from tests.layered import guarantees
from tests.layered.rich_diagrams import rich_diagram
from tests.layered.support import Recorder, changed, dot, seeded

pytestmark = pytest.mark.filterwarnings("ignore:kept but not drawn")


@seeded(150)
def test_a_diagram_holds_every_guarantee(seed):
    graph, options = rich_diagram(seed)
    assert guarantees.faults(lagen.layout(graph, **options), routing=options["routing"]) == []


@pytest.mark.parametrize(
    "body",
    [
        "1->1[tailport=w,headport=ne,label=again]",
        "splines=ortho {rank=same 1 0} 0->1 0->1 1->0[label=a]",
        "splines=ortho rankdir=BT 1->1[tailport=sw,headport=sw]",
        "splines=ortho rankdir=LR 2[shape=diamond] 2->5 2->4[tailport=e,headport=s]",
        "splines=ortho {rank=same 5 4} 4->5 5->4 5->4[headport=e]",
        "splines=ortho 1[fixedsize=true,width=1.738,height=0.457] 1->1 "
        "1->1[tailport=ne,headport=ne]",
        "splines=ortho rankdir=LR 0 1[shape=box] 3 4 5 6 4->6 0->5 0->1[tailport=s] "
        "0->1[headport=sw] 5->6 1->4 3->4",
        "splines=polyline 11[shape=box,fixedsize=true,width=1.355,height=0.966] {rank=same 11 10}"
        " 10->11[headport=s]",
        "splines=ortho {rank=same 2 13} subgraph cluster_0{label=x 2 subgraph cluster_5{label=x "
        "13}} 2->13[headport=sw] 2->13[headport=sw]",
        "splines=ortho rankdir=LR 0[shape=box] 0->0[headport=sw] 0->0[tailport=sw,headport=sw]",
        "rankdir=LR {rank=same 0 1} 0->1[tailport=e] 0->1[label=uses]",
        "rankdir=LR {rank=same 0 1} 0->1[headport=e] 0->1[label=uses]",
    ],
)
def test_compass_ports_on_loops_flat_edges_and_twins_hold_them(body):
    drawing = lagen.layout(dot(body), rows="keep")
    assert guarantees.faults(drawing, routing="orthogonal" if "ortho" in body else None) == []


@seeded(30)
def test_a_stable_layout_of_a_changed_diagram_does_too(seed):
    graph, options = rich_diagram(1000 + seed)
    earlier = lagen.layout(graph, **options)
    assert lagen.layout(graph, earlier, **options).to_dict() == earlier.to_dict()
    later = lagen.layout(changed(graph, random.Random(seed)), earlier, **options)
    assert guarantees.faults(later, routing=options["routing"]) == []


@seeded(60)
def test_pinned_nodes_stay_and_the_rest_makes_way(seed):
    graph, options = rich_diagram(seed, pins=True)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        drawing = lagen.layout(graph, **options)
    for node in drawing.nodes.values():
        if "pin" in node.attrs:
            assert (node.x, node.y) == (float(node.attrs["x"]), float(node.attrs["y"]))
    checks = guarantees.WITH_PINS
    if not any("the pins stretch" in str(warning.message) for warning in caught):
        checks = [*checks, guarantees.clusters_hold_exactly_their_members]
    assert guarantees.faults(drawing, checks, options["routing"]) == []


@pytest.mark.filterwarnings("ignore:the pins stretch")
@seeded(16)
def test_every_stage_can_be_resumed_described_and_drawn(seed):
    graph, options = rich_diagram(2000 + seed, pins=seed % 4 == 0)
    options, control = LayeredOptions(**options), Recorder()
    whole = job.run(graph, options, control)
    assert list(control.made) == list(PHASES)
    stages = {}
    for name, data in control.made.items():
        stages[name] = data
        assert job.run(graph, options, Recorder(stages)).to_dict() == whole.to_dict()
        described = job.describe_stage(graph, options, name, stages)
        key = "edges" if name == "acyclic" else "nodes"
        assert len(described[key]) == len(getattr(graph, key))
        picture = job.draw_stage(graph, options, name, stages)
        assert guarantees.faults(picture, [guarantees.nodes_are_apart]) == []
    assert np.array_equal(picture.centres, whole.centres)
