"""Long edges as vertical segments, on small graphs that are forced to take that way."""

import random
import subprocess
import sys

import numpy as np
import pytest

import lagen
from benchmarks.harness import generated
from lagen.errors import CancelledError
from lagen.layered.finishing import count_crossings
from lagen.layered.job import describe_stage, draw_stage
from lagen.layered.linear_segments import choice, phases
from lagen.layered.linear_segments.items import count_crossings as count_item_crossings
from lagen.layered.linear_segments.items import make_items
from lagen.layered.model.problem import make_problem
from lagen.layered.model.stages import Ordered
from lagen.layered.options import LayeredOptions
from lagen.layered.pipeline import run
from lagen.layered.subdivision import subdivide
from tests.layered import diagrams
from tests.layered.support import DIRECTIONS, Recorder, assert_sound, changed, dot, seeded

STAGES = ["acyclic", "layered", "ordered", "positioned", "routed"]


@pytest.fixture
def forced(monkeypatch):
    monkeypatch.setattr(choice, "_TOO_MANY_DUMMIES", -(10**9))


def recorded(graph, stages=None, previous=None, **options):
    control = Recorder(stages, previous)
    return run(graph, LayeredOptions(**options), control), control.made


def tangled(seed, count=40):
    """Some chains with random long edges, a few of them parallel, and some loops."""
    rng = random.Random(seed)
    pairs = [(node - 1, node) for node in range(1, count) if rng.random() < 0.85]
    pairs += [rng.choices(range(count), k=2) for _ in range(rng.randint(3, count))]
    return generated.graph_of(count, pairs + rng.choices(pairs, k=4))


def decorated(seed):
    graph, rng = tangled(seed) if seed % 3 else diagrams.random_graph(seed), random.Random(seed)
    graph.attrs["rankdir"] = rng.choice(DIRECTIONS)
    for feature in (diagrams.with_sizes, diagrams.with_labels):
        if rng.random() < 0.5:
            feature(graph, rng)
    return graph


@seeded(60)
def test_drawings_are_sound(forced, seed):
    drawing, stages = recorded(decorated(seed), routing=["spline", "polyline"][seed % 4 == 0])
    assert stages["ordered"]["upright"]
    assert_sound(drawing)


@seeded(15)
def test_crowded_levels_are_only_packed_and_still_sound(forced, monkeypatch, seed):
    monkeypatch.setattr(phases, "_MANY_SLOTS", 0)
    monkeypatch.setattr(phases, "_CROWDED_LEVEL", 0)
    monkeypatch.setattr(phases, "minimise", None)
    assert_sound(recorded(decorated(seed))[0])


@seeded(30)
def test_any_diagram_is_drawn_one_way_or_the_other(forced, seed):
    assert_sound(lagen.layout(diagrams.random_diagram(seed), effort="fast"))


@seeded(20)
def test_the_count_is_that_of_the_same_order_with_all_dummies(seed):
    graph = tangled(seed)
    problem, layers = make_problem(graph, LayeredOptions()), recorded(graph)[1]["layered"]["layers"]
    items = make_items(problem, layers)
    places = np.random.default_rng(seed).permutation(len(items.tops))
    nodes, verticals = np.split(places.astype(float), [items.node_count])
    bends = verticals.repeat((items.bottoms - items.tops + 1)[items.node_count :])
    proper = subdivide(problem, Ordered(layers, nodes, bends, np.zeros((0, 2))))
    assert count_item_crossings(items, places) == count_crossings(proper)


def test_crossings_are_near_those_of_sweeps_over_dummies(forced):
    graphs = [tangled(seed, 150) for seed in range(6)]
    upright, dense = (
        sum(lagen.layout(graph, ordering=ordering).metrics["crossings"] for graph in graphs)
        for ordering in (None, "barycenter")
    )
    assert upright <= 1.15 * dense


def test_a_graph_of_long_edges_takes_verticals_and_few_slots(monkeypatch):
    monkeypatch.setenv("LAGEN_MAX_DUMMIES", "1000")
    graph = generated.graph_of(
        2000, [(n - 1, n) for n in range(1, 2000)] + [(n, n + 1000) for n in range(1000)]
    )
    stages = recorded(graph, effort="fast")[1]
    assert len(stages["positioned"]["xs"]) <= 3 * (2000 + 2 * 1000)
    with pytest.raises(lagen.LimitError, match="LAGEN_MAX_DUMMIES"):
        lagen.layout(graph, ordering="median")


def test_empty_layers_count_against_the_limit(forced, monkeypatch):
    monkeypatch.setenv("LAGEN_MAX_DUMMIES", "100")
    with pytest.raises(lagen.LimitError, match="LAGEN_MAX_DUMMIES"):
        lagen.layout(dot("a -> b -> c -> d [minlen=50]"))


@pytest.mark.parametrize(
    ("body", "options"),
    [
        ("", {"ordering": "median"}),
        ("", {"positioning": "priority"}),
        ("", {"routing": "orthogonal"}),
        ("splines=line", {}),
        ("ordering=out", {}),
        ("subgraph cluster_x { b }", {}),
        ("{ rank=same; b -> d }", {}),
    ],
)
def test_named_methods_and_rules_keep_their_dummies(forced, body, options):
    assert not recorded(dot(f"a -> b -> c; a -> c; {body}"), **options)[1]["ordered"]["upright"]


@seeded(6)
def test_stages_are_resumed_described_and_drawn(forced, seed):
    graph, options = decorated(seed), LayeredOptions()
    drawing, stages = recorded(graph)
    for count, name in enumerate(STAGES):
        again, made = recorded(graph, {earlier: stages[earlier] for earlier in STAGES[:count]})
        assert list(made) == STAGES[count:]
        assert again.to_dict() == drawing.to_dict()
        assert describe_stage(graph, options, name, stages)
        if name != "routed":
            assert_sound(draw_stage(graph, options, name, stages))
    told = describe_stage(graph, options, "ordered", stages)
    assert told["crossings"] == drawing.metrics["crossings"]


def test_an_order_in_the_other_form_is_not_resumed(forced):
    graph = tangled(0)
    upright, dense = (recorded(graph, routing=routing) for routing in ("spline", "orthogonal"))
    assert recorded(graph, upright[1], routing="orthogonal")[0].to_dict() == dense[0].to_dict()
    assert recorded(graph, dense[1], routing="spline")[0].to_dict() == upright[0].to_dict()


@seeded(12)
def test_a_layout_goes_on_from_an_earlier_one(forced, seed):
    graph = decorated(seed)
    first = lagen.layout(graph, effort="fast")
    assert (
        lagen.layout(graph, first, improve=True).metrics["crossings"] <= first.metrics["crossings"]
    )
    for improve in (False, True):
        assert_sound(lagen.layout(changed(graph, random.Random(seed)), first, improve=improve))


def test_a_stable_layout_moves_few_nodes(forced):
    first, graph = lagen.layout(generated.long_edges(2000)), generated.long_edges(2000)
    graph.edges.append(lagen.Edge("n1000", "n1010"))
    moves = lagen.layout(graph, first).centres - first.centres
    assert np.median(np.hypot(*moves.T)) < 20


def test_a_spent_time_limit_still_gives_a_sound_drawing(forced):
    assert_sound(lagen.layout(tangled(1), time_limit=1e-6))


def test_cancelling_ends_the_ordering(forced):
    class Cancelling(Recorder):
        def progress(self, phase, fraction):
            if phase == "reducing crossings":
                self.cancel()

    control = Cancelling()
    with pytest.raises(CancelledError):
        run(tangled(0), LayeredOptions(), control)
    assert list(control.made) == STAGES[:2]


def test_an_exact_order_is_drawn_as_it_is(forced):
    drawing = lagen.exact_ordering(tangled(2, 14))
    assert drawing.metrics["crossings"] == drawing.to_dict()["bounds"]["upper"]


def test_an_exact_order_meets_the_limit(monkeypatch):
    monkeypatch.setenv("LAGEN_MAX_DUMMIES", "100")
    with pytest.raises(lagen.LimitError, match="LAGEN_MAX_DUMMIES"):
        lagen.exact_ordering(dot("a -> b [minlen=50]; " * 3))


def test_small_graphs_load_no_kernel_of_verticals():
    script = (
        "import sys, lagen.layered.pipeline\n"
        "assert 'lagen.layered.linear_segments.passing' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
