"""What a time limit leaves for the work that cannot be stopped."""

import time

import pytest

from lagen.layered import deadline
from lagen.layered.context import Context
from lagen.layered.model.problem import make_problem
from lagen.layered.options import LayeredOptions
from lagen.layered.resuming import Stages
from tests.layered.support import dot


@pytest.fixture(autouse=True)
def slow_machine(monkeypatch):
    """A slot then takes seconds to finish, beside which the test's own time is nothing."""
    monkeypatch.setattr(deadline, "_time_one_sort", lambda: 0.01)


def effort_of(stage, attributes="", **options):
    chosen = LayeredOptions(effort="best", **options)
    stages = Stages(make_problem(dot(f"{attributes} a"), chosen), Context(chosen), time.monotonic())
    return stages.context_for(stage, 100).options.effort


@pytest.mark.parametrize("stage", ["positioned", "routed"])
def test_the_best_polish_is_begun_only_if_it_can_end_in_time(stage):
    efforts = [effort_of(stage, time_limit=limit) for limit in (None, 1e6, 1e3)]
    assert efforts == ["best", "best", "default"]


def test_the_search_keeps_its_effort_since_it_can_be_stopped():
    assert effort_of("ordered", time_limit=1) == "best"


def test_orthogonal_routes_get_more_time():
    assert effort_of("positioned", time_limit=1e4) == "best"
    assert effort_of("positioned", time_limit=1e4, routing="orthogonal") == "default"
    assert effort_of("positioned", "splines=ortho;", time_limit=1e4) == "default"
