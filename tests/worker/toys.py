"""Job kinds that do as a test tells them. As a script, this is ``lagen`` with these kinds."""

import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

from lagen.errors import InputError, LagenWarning
from lagen.kinds import KINDS, Kind
from lagen.model.options import Options, option


@dataclass(frozen=True, kw_only=True)
class ToyOptions(Options):
    gate: str | None = option(None, "Wait after the first stage until this file exists")
    deaf: bool = option(False, "Ignore a cancel while waiting")
    trouble: str | None = option(None, "crash, bug, input or warning")
    stable: bool = option(False, "Receive the previous layout")
    improve: bool = option(False, "Receive the best layout")


@dataclass(frozen=True, kw_only=True)
class ExactToyOptions(ToyOptions):
    pass


TOY_KINDS = {
    "layered": Kind("tests.worker.toys", ToyOptions, ("first", "second")),
    "proof": Kind("tests.worker.toys", ExactToyOptions, ("first", "second"), exact=True),
}


def run(graph, options, control):
    """Put the nodes in rows of three, shifted by the seed. The seed is also the crossing count."""
    import numpy as np

    is_exact = isinstance(options, ExactToyOptions)
    control.limit_time(options.time_limit)
    resumed = sorted(control.stages)
    if "first" not in resumed:
        if is_exact:
            control.bounds(0, 9)
        control.stage("first", {"seed": options.seed, "order": np.arange(len(graph.nodes))}, 0.5)
    _make_trouble(options.trouble)
    control.progress("waiting", 0.5)
    while options.gate and not Path(options.gate).exists():
        if not options.deaf and not control.seconds_left:
            break
        time.sleep(0.02)
    extras = {
        "resumed": resumed,
        "first_seed": control.stages.get("first", {}).get("seed"),
        "previous": control.previous and control.previous["metrics"]["crossings"],
    }
    if is_exact:
        lower = 7 if control.seconds_left else 2
        control.bounds(lower, 7)
        extras["bounds"] = {"lower": lower, "upper": 7, "optimal": lower == 7}
    control.stage("second", {"seed": options.seed}, 0.25)
    if not is_exact:
        control.raise_if_cancelled()
    return _drawing(graph, options.seed, extras)


def describe_stage(graph, options, name, stages):
    return {"seed": stages[name]["seed"], "nodes": [node.id for node in graph.nodes]}


def draw_stage(graph, options, name, stages):
    return _drawing(graph, stages[name]["seed"], {})


def _make_trouble(trouble):
    import warnings

    if trouble == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if trouble == "bug":
        raise ZeroDivisionError("a bug")
    if trouble == "input":
        raise InputError("this graph will not do")
    if trouble == "warning":
        warnings.warn("something was left out", LagenWarning, stacklevel=1)


def _drawing(graph, seed, extras):
    import numpy as np

    from lagen.drawing import Drawing
    from lagen.model.drawing import Paths
    from lagen.model.indices import edge_ends

    layers, orders = np.divmod(np.arange(len(graph.nodes)), 3)
    centres = np.stack([27.0 + 100 * orders + seed, 18.0 + 100 * layers], axis=1)
    ends = np.stack(edge_ends(graph), axis=1)
    return Drawing(
        graph,
        centres,
        np.tile([54.0, 36.0], (len(centres), 1)),
        Paths(centres[ends].reshape(-1, 2), 2 * np.arange(len(ends) + 1)),
        layers=layers,
        orders=orders,
        reversed=np.zeros(len(ends), bool),
        known_metrics={"crossings": seed},
        extras=extras,
    )


if __name__ == "__main__":
    import sys

    sys.path.insert(0, str(Path(__file__).parents[2]))
    from lagen.cli import main
    from tests.worker import toys

    KINDS.update(toys.TOY_KINDS)
    main()
