"""Minimum-cost flows that are solved in a process of their own."""

import subprocess

import numpy as np
import pytest

from lagen.errors import CancelledError
from lagen.model.control import Control
from lagen.planar.orthogonal import flow

SUPPLIES = np.array((3, 0, -3))
# Tails, heads, capacities and costs.
ARCS = np.array(((0, 0, 1, 0), (2, 1, 2, 2), (0, 2, 9, 9), (0, 1, 1, 5)))


@pytest.fixture
def processes(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(flow, "_MANY_ARCS", 0)
    monkeypatch.setattr(flow, "_POLL_SECONDS", 0)
    monkeypatch.setattr(
        subprocess,
        "Popen",
        lambda *given, **more: started.append(start(*given, **more)) or started[-1],
    )
    return started


def test_a_large_network_is_solved_apart(processes):
    assert flow.cheapest_flow(SUPPLIES, ARCS, lambda: None).tolist() == [0, 2, 2, 1]
    assert [process.returncode for process in processes] == [0]


def test_a_cancel_ends_the_process(processes):
    control = Control()
    control.cancel()
    with pytest.raises(CancelledError):
        flow.cheapest_flow(SUPPLIES, ARCS, control.raise_if_cancelled)
    assert processes[0].returncode not in (None, 0)


@pytest.mark.parametrize("interpreter", ["/missing/python", "false", None])
def test_without_a_working_interpreter_it_is_solved_here(interpreter, processes, monkeypatch):
    monkeypatch.setattr("sys.executable", interpreter)
    assert flow.cheapest_flow(SUPPLIES, ARCS, lambda: None).tolist() == [0, 2, 2, 1]
