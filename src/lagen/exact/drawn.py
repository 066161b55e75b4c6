"""What the exact jobs that end in a layered drawing have in common."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from lagen.drawing import Drawing
from lagen.exact.options import DrawnOptions
from lagen.layered import pipeline
from lagen.layered.context import Context
from lagen.layered.model.stages import Acyclic, Layered
from lagen.model.control import Control, StageData
from lagen.model.graph import Graph
from lagen.solvers.stoppable import cut_short

_Stage = TypeVar("_Stage", Acyclic, Layered)
# A job that was stopped still gets this long to draw its result.
_FINISHING_SECONDS = 1.0


def stored_or_made(
    kind: type[_Stage], phase: Callable[[Context], _Stage], options: DrawnOptions, control: Control
) -> _Stage:
    """Take a stage of the layered pipeline from the control, or make it in time and report it."""
    name = kind.__name__.lower()
    if name in control.stages:
        return kind(**control.stages[name])
    started, chosen = time.perf_counter(), options.for_layout(time_limit=None)
    stage = cut_short(control, lambda own: phase(Context(chosen, own)))
    control.stage(name, stage._asdict(), time.perf_counter() - started)
    return stage


def finished(
    graph: Graph,
    stages: Mapping[str, StageData],
    extras: Mapping[str, Any],
    options: DrawnOptions,
    control: Control,
    **changes: Any,
) -> Drawing:
    """Run the rest of the layered pipeline from these stages, and add the job's own fields."""
    seconds = max(control.seconds_left, _FINISHING_SECONDS)
    chosen = options.for_layout(time_limit=seconds if seconds < float("inf") else None, **changes)
    own = Control(stages)
    # A cancel only hurries the phases, since the job must still return its result.
    with control.interrupting(lambda: own.stop.fill(1)):
        # Around pinned nodes the pipeline would lay the graph out anew, without these stages.
        unpinned = replace(chosen, pins="none")
        drawing = pipeline.run(graph, unpinned, own, verticals="ordered" not in stages)
    fields = {**drawing.extras, "methods": chosen.named_methods, **extras}
    if not fields["methods"]:
        del fields["methods"]
    return replace(drawing, extras=fields)
