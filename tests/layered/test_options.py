"""Options, repeatability, time limits, cancelling and limits."""

import random
import threading
import time

import networkx
import pytest

import lagen
from lagen.errors import CancelledError
from lagen.layered import pipeline
from lagen.layered.job import run
from lagen.layered.options import LayeredOptions
from lagen.model.control import Control
from tests.layered.diagrams import graph_of, random_diagram, random_graph
from tests.layered.support import Recorder, assert_sound, changed, dot, seeded


def tangle(count, prefix=""):
    rng = random.Random(count)
    pairs = [(rng.randrange(node), node) for node in range(1, count) for _ in range(3)]
    return [(f"{prefix}{tail}", f"{prefix}{head}") for tail, head in pairs]


@seeded(10)
def test_the_same_input_gives_the_same_drawing_and_is_left_as_it_was(seed):
    graph = random_diagram(seed)
    assert lagen.layout(graph).to_dict() == lagen.layout(random_diagram(seed)).to_dict()
    assert graph == random_diagram(seed)


def test_seeds_give_different_drawings():
    graph = graph_of(tangle(30))
    assert (
        len({lagen.layout(graph, seed=seed).centres.tobytes() for seed in (0, 1, 2**63 - 1)}) == 3
    )


@pytest.mark.parametrize("effort", ["default", "best"])
def test_the_number_of_threads_changes_nothing(effort):
    graph = graph_of(tangle(12, "a") + tangle(15, "b") + tangle(13, "c"))
    one, two, many = (lagen.layout(graph, effort=effort, threads=n).to_dict() for n in (1, 2, 7))
    assert one == two == many


@seeded(15)
def test_a_named_layering_is_left_alone(seed):
    layering = ["network-simplex", "longest-path", "coffman-graham"][seed % 3]
    control = Recorder()
    drawing = run(random_diagram(seed), LayeredOptions(layering=layering), control)
    assert drawing.layers.tolist() == control.made["layered"]["layers"].tolist()


def test_a_networkx_graph_keeps_its_nodes_as_keys():
    assert set(lagen.layout(networkx.grid_2d_graph(2, 2)).pos) == {(0, 0), (0, 1), (1, 0), (1, 1)}


@seeded(20)
def test_a_tiny_time_limit_still_gives_a_sound_drawing(seed):
    graph, limit = random_diagram(seed), [0, 0.003][seed % 2]
    drawing = lagen.layout(graph, effort="best", time_limit=limit)
    assert_sound(drawing)
    assert_sound(lagen.layout(changed(graph, random.Random(seed)), drawing, time_limit=limit))


def test_a_time_limit_that_is_not_reached_changes_nothing():
    graph = graph_of(tangle(30))
    assert lagen.layout(graph, time_limit=1e12).to_dict() == lagen.layout(graph).to_dict()


def test_time_spent_before_the_phases_counts_against_the_limit():
    graph, options = graph_of(tangle(30)), LayeredOptions(time_limit=600)
    late = pipeline.run(graph, options, Control(), began=time.monotonic() - 600)
    assert late.to_dict() == lagen.layout(graph, time_limit=0).to_dict()
    assert late.metrics["crossings"] > lagen.layout(graph).metrics["crossings"]


class CancelledInTheSearch(Recorder):
    """Has another thread cancel once the search says that it is under way."""

    reports = 0

    def progress(self, phase, fraction):
        self.reports += phase == "reducing crossings"
        if self.reports == 2:
            thread = threading.Thread(target=self.cancel)
            thread.start()
            thread.join()


@pytest.mark.parametrize("options", [{}, {"threads": 2}, {"time_limit": 600}])
def test_cancelling_from_another_thread_ends_the_search(options):
    control = CancelledInTheSearch()
    with pytest.raises(CancelledError):
        run(graph_of(tangle(600)), LayeredOptions(effort="best", **options), control)
    assert list(control.made) == ["acyclic", "layered"]


def test_progress_only_rises():
    fractions, control = [], Control()
    control.progress = lambda phase, fraction: fractions.append(fraction)
    run(random_graph(0), LayeredOptions(), control)
    assert len(fractions) >= 5
    assert [0, *fractions, 1] == sorted([0, *fractions, 1])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("colour", "red"),
        ("effort", "hard"),
        ("effort", None),
        ("direction", "up"),
        ("routing", 3),
        ("seed", -1),
        ("seed", 1.5),
        ("seed", True),
        ("threads", 0),
        ("time_limit", -1),
        ("time_limit", float("nan")),
        ("node_size", "54"),
        ("node_size", (0, 36)),
        ("node_size", (54, float("inf"))),
        ("max_width", 0),
        ("stable", "yes"),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(lagen.InputError, match=name):
        lagen.layout(dot("a"), **{name: value})


def test_options_come_back_from_their_json():
    options = LayeredOptions(node_size="54x36", effort="best", seed=3)
    assert options.to_dict() == {"node_size": [54, 36], "effort": "best", "seed": 3}
    assert LayeredOptions.from_dict(options.to_dict()) == options


@pytest.mark.parametrize(
    "body",
    ['a -> b [minlen="1e30"]', "a -> b -> c -> d [minlen=50]", "a -> b [minlen=50]; " * 3],
    ids=["one edge", "a path", "parallel edges"],
)
def test_too_many_dummies_are_refused(monkeypatch, body):
    monkeypatch.setenv("LAGEN_MAX_DUMMIES", "100")
    with pytest.raises(lagen.LimitError, match="LAGEN_MAX_DUMMIES"):
        lagen.layout(dot(body))


def test_a_graph_within_the_limit_on_dummies_is_not_refused_for_those_of_the_search(monkeypatch):
    monkeypatch.setenv("LAGEN_MAX_DUMMIES", "5")
    assert_sound(lagen.layout(graph_of([(a, b) for a in "abcd" for b in "wxyz"])))
