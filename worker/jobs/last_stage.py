"""The stage ``routed`` repeats the result's routes, so it is stored with a reference to those."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lagen.kinds import Result
from lagen.models.packing import unpack
from lagen.worker.jobs.stored_paths import stored_paths

ROUTED = "routed"
#: The stage's field that says which of the others are fields of the stored result.
_SHARED = "in_result"


def sharing(stage: Mapping[str, Any], result: Result) -> dict[str, Any]:
    """Return the stage without the routes, if the result has the same."""
    from lagen.drawing import Drawing

    if not (isinstance(result, Drawing) and "points" in stage):
        return dict(stage)
    if not np.array_equal(stage["points"], result.routes.points):
        return dict(stage)
    rest = {name: value for name, value in stage.items() if name != "points"}
    return rest | {_SHARED: {"points": "route_points"}}


def completed(stage: dict[str, Any], read_result: Callable[[], bytes]) -> dict[str, Any]:
    """Undo ``sharing``."""
    if shared := stage.pop(_SHARED, None):
        fields = {"route_points": stored_paths(unpack(read_result()))[0].points}
        stage |= {name: fields[field] for name, field in shared.items()}
    return stage
