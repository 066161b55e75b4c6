import networkx
import pytest

import lagen
from lagen.errors import CancelledError
from lagen.formats.objects import as_graph
from lagen.layered.linear_segments import choice
from lagen.layered.options import LayeredOptions
from lagen.layered.pipeline import run
from lagen.layered.positioning import brandes_koepf
from lagen.layered.routing.spline import batches, method
from lagen.model.control import Control
from tests.layered.diagrams import random_diagram


@pytest.fixture(autouse=True)
def every_drawing_is_large(monkeypatch):
    monkeypatch.setattr(method, "_MOST_SEGMENTS_FAIRED", 0)
    monkeypatch.setattr(brandes_koepf, "_MANY_SLOTS", 0)


def assert_batches_and_threads_change_nothing(monkeypatch, graph, **options):
    whole = lagen.layout(graph, effort="fast", **options).to_dict()
    monkeypatch.setattr(batches, "_LEAST_SEGMENTS", 1)
    for threads in (1, 3):
        assert lagen.layout(graph, effort="fast", threads=threads, **options).to_dict() == whole


@pytest.mark.parametrize("seed", range(8))
def test_a_diagram_is_the_same_in_batches(monkeypatch, seed):
    graph = random_diagram(seed)
    assert_batches_and_threads_change_nothing(monkeypatch, graph, positioning="brandes-koepf")


def test_vertical_segments_are_the_same_in_batches(monkeypatch):
    monkeypatch.setattr(choice, "_TOO_MANY_DUMMIES", 0)
    graph = networkx.gnm_random_graph(40, 120, seed=1, directed=True)
    assert_batches_and_threads_change_nothing(monkeypatch, graph)


def test_a_cancel_is_heard_between_batches(monkeypatch):
    control, calls = Control(), []
    monkeypatch.setattr(batches, "_LEAST_SEGMENTS", 1)
    monkeypatch.setattr(batches, "fair", lambda *_: calls.append(control.cancel()))
    with pytest.raises(CancelledError):
        run(as_graph(networkx.path_graph(9)), LayeredOptions(), control)
    assert len(calls) == 1
