"""Minimum-cost flows, by OR-Tools.

Its solver cannot be stopped and holds the interpreter's lock, so that not even a job's heartbeat
runs meanwhile. A large network is therefore solved by this file as a process of its own, which is
why it imports nothing of Lagen's at run time.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

if TYPE_CHECKING:
    from lagen.algorithms.arrays import Ints

# So many arcs take up to a second.
_MANY_ARCS, _POLL_SECONDS = 200_000, 0.05


def cheapest_flow(supplies: "Ints", arcs: "Ints", checkpoint: Callable[[], None]) -> "Ints":
    """Return the flow on each arc that meets the supplies at the least cost.

    ``arcs`` has rows of tails, heads, capacities and costs. ``checkpoint`` may raise to end this.
    """
    if arcs.shape[1] < _MANY_ARCS:
        return _solve(supplies, arcs)
    flows, has_room = np.zeros(arcs.shape[1], np.int64), arcs[2] > 0
    network = supplies, arcs[:, has_room]
    found = None
    with suppress(OSError):
        found = _solve_apart(pickle.dumps(network), checkpoint)
    flows[has_room] = np.frombuffer(found, np.int64) if found else _solve(*network)
    return flows


def _solve(supplies: "Ints", arcs: "Ints") -> "Ints":
    solver, (tails, heads, capacities, costs) = SimpleMinCostFlow(), arcs
    numbers = solver.add_arcs_with_capacity_and_unit_cost(
        tails.astype(np.int32), heads.astype(np.int32), capacities, costs
    )
    solver.set_nodes_supplies(np.arange(len(supplies), dtype=np.int32), supplies)
    status = solver.solve()
    if status != solver.OPTIMAL:
        raise RuntimeError(f"the flow of an orthogonal drawing failed: {status}")
    return np.asarray(solver.flows(numbers), np.int64)


def _solve_apart(network: bytes, checkpoint: Callable[[], None]) -> bytes | None:
    """Return None if the process fails. It has a session of its own, to be spared a Ctrl-C."""
    pipe, command = subprocess.PIPE, [sys.executable or "", "-P", __file__]
    with (
        subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, start_new_session=True
        ) as process,
        ThreadPoolExecutor(1, "lagen-flow") as pool,
    ):
        answer = pool.submit(process.communicate, network)
        try:
            while not wait([answer], _POLL_SECONDS).done:
                checkpoint()
        finally:
            process.kill()
        return answer.result()[0] if process.returncode == 0 else None


if __name__ == "__main__":
    sys.stdout.buffer.write(_solve(*pickle.load(sys.stdin.buffer)).tobytes())
