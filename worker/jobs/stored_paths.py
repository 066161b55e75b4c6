"""The fields of a stored drawing that hold its routes and curves."""

from collections.abc import Mapping
from typing import Any

from lagen.model.drawing import Paths

# Fewer control points are not worth encoding, and more would take too long to read.
_FEWEST_ENCODED, _MOST_ENCODED = 5_000, 2**21
_SIDEWAYS = ("LR", "RL")


def path_fields(routes: Paths, curves: Paths | None, direction: str | None) -> dict[str, Any]:
    """Return the paths as they are, or large splines in their compact form."""
    if curves and _FEWEST_ENCODED <= len(curves.points) <= _MOST_ENCODED:
        from lagen.worker.jobs.splines import encode

        if fields := encode(routes, curves, direction in _SIDEWAYS):
            return fields
    return {
        "route_points": routes.points,
        "route_starts": routes.starts,
        "curve_points": curves and curves.points,
        "curve_starts": curves and curves.starts,
    }


def stored_paths(data: Mapping[str, Any]) -> tuple[Paths, Paths | None]:
    """Undo ``path_fields``, given all fields of the drawing."""
    if "route_points" not in data:
        from lagen.worker.jobs.splines import decode

        return decode(data, data["direction"] in _SIDEWAYS)
    routes, controls = Paths(data["route_points"], data["route_starts"]), data["curve_points"]
    return routes, None if controls is None else Paths(controls, data["curve_starts"])
