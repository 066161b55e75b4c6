"""Reading the Graphviz attributes that steer a layered layout."""

import math
import re
from typing import cast, get_args

import numpy as np

from lagen.algorithms.arrays import Bools, Ints, filled
from lagen.errors import InputError
from lagen.layered.options import RoutingMethod
from lagen.model.graph import Attributes, Edge, Graph
from lagen.model.limits import enforce
from lagen.model.options import LARGEST_SIZE, Direction

_POINTS_PER_INCH = 72
_DIRECTIONS = get_args(Direction)
_LEAST_GAP = 0.02
_HEAVIEST = 10**5
_LEADING_NUMBER = re.compile(r"\s*([^\s,:]*)")
_ROUTING_OF_SPLINES: dict[str, RoutingMethod] = {
    **dict.fromkeys(("false", "no", "0", "line"), "straight"),
    "polyline": "polyline",
    "ortho": "orthogonal",
}


def number(attrs: Attributes, name: str, default: float, owner: str) -> float:
    """Read a finite number that is not negative. What follows it, as in "1 equally", is ignored."""
    match = _LEADING_NUMBER.match(attrs[name]) if name in attrs else None
    if not match or match[1] in ("", "equally"):
        return default
    try:
        value = float(match[1])
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(f"{name} of {owner} must be a number from 0 up, not {attrs[name]!r}")
    return value


def gap(graph: Graph, name: str, default_inches: float) -> float:
    """Read ``nodesep`` or ``ranksep``, in points."""
    inches = number(graph.attrs, name, default_inches, "the graph")
    if inches * _POINTS_PER_INCH > LARGEST_SIZE:
        raise InputError(f"{name} of the graph is too large: {graph.attrs[name]!r} inches")
    return max(inches, _LEAST_GAP) * _POINTS_PER_INCH


def direction(graph: Graph) -> Direction:
    named = graph.attrs.get("rankdir", "TB").upper()
    return cast(Direction, named) if named in _DIRECTIONS else "TB"


def routing(graph: Graph) -> RoutingMethod:
    return _ROUTING_OF_SPLINES.get(graph.attrs.get("splines", "").lower(), "spline")


def edge_demands(graph: Graph) -> tuple[Ints, Ints, Bools]:
    """Return each edge's ``weight`` as a whole number, its ``minlen`` and its ``constraint``."""
    count = len(graph.edges)
    weights, lengths = filled(count, 1), filled(count, 1)
    constraining = weights > 0
    given: dict[int, float] = {}
    for index, edge in [pair for pair in enumerate(graph.edges) if pair[1].attrs]:
        if "weight" in edge.attrs:
            given[index] = number(edge.attrs, "weight", 1, _name(edge))
        if "minlen" in edge.attrs:
            length = int(number(edge.attrs, "minlen", 1, _name(edge)))
            enforce("dummies", length - 1)
            lengths[index] = length
        if edge.attrs.get("constraint", "").lower() in ("false", "no", "0"):
            constraining[index] = False
    if given:
        exact = np.ones(count)
        exact[list(given)] = list(given.values())
        scale = 1.0 if (exact == exact.round()).all() else 100 / min(max(exact.max(), 1e-300), 1)
        weights = np.ceil(exact * min(scale, _HEAVIEST / max(exact.max(), 1))).astype(np.int64)
    return weights, lengths, constraining


def _name(edge: Edge) -> str:
    return f"the edge {edge.source!r} -> {edge.target!r}"
