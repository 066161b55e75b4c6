"""Reading the positions that nodes are pinned to."""

import math
import warnings
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.appearance.values import POINTS_PER_INCH, flag
from lagen.errors import InputError, LagenWarning, quoted
from lagen.layered.model import attributes
from lagen.layered.model.problem import Problem
from lagen.layered.options import Pins as Choice
from lagen.model.graph import Attributes, Node

_FARTHEST = 1e7


class Pins(NamedTuple):
    """Centres are in points, with y growing downward."""

    nodes: Ints
    centres: Floats
    #: Whether they were given in the drawing's own coordinates, whose origin must then stay.
    are_absolute: bool


def find_pins(problem: Problem, choice: Choice) -> Pins | None:
    """Return the pinned nodes, if there are any."""
    graph, proxies = problem.graph, set(problem.proxies)
    chosen = [
        index
        for index, node in enumerate(graph.nodes if choice != "none" else ())
        if node.attrs and _has_position(node.attrs) and index not in proxies
        if choice == "all" or _is_marked(node.attrs)
    ]
    if not chosen:
        if choice == "all":
            message = "no node has a position: pos, or x and y; read a layout JSON with --positions"
            warnings.warn(message, LagenWarning, stacklevel=2)
        return None
    scale = attributes.number(graph.attrs, "inputscale", 1, "the graph") or POINTS_PER_INCH
    nodes = [graph.nodes[index] for index in chosen]
    centres = np.array([_centre(node, POINTS_PER_INCH / scale) for node in nodes])
    return Pins(np.array(chosen), centres, not any(_pos(node.attrs) for node in nodes))


def _pos(attrs: Attributes) -> str:
    """Outside DOT, as in networkx, ``pos`` is the user's data."""
    return (attrs.get("pos") or ("" if _has_xy(attrs) else attrs.get("data_pos", ""))).strip()


def _has_xy(attrs: Attributes) -> bool:
    return bool(attrs.get("x") and attrs.get("y"))


def _has_position(attrs: Attributes) -> bool:
    return bool(_pos(attrs)) or _has_xy(attrs)


def _is_marked(attrs: Attributes) -> bool:
    return _pos(attrs).endswith("!") or flag(attrs, "pin")


def _centre(node: Node, marked_unit: float) -> tuple[float, float]:
    """A ``pos`` has y growing upward. As in neato it is in inches if marked, and else in points."""
    attrs, pos = node.attrs, _pos(node.attrs)
    parts = pos.strip("[]()! ").replace(",", " ").split()[:2] if pos else [attrs["x"], attrs["y"]]
    unit = marked_unit if attrs.get("pos") and _is_marked(attrs) else 1.0
    try:
        x, y = (unit * float(part) for part in parts)
    except ValueError:
        x = y = math.nan
    if not (abs(x) <= _FARTHEST and abs(y) <= _FARTHEST):
        raise InputError(
            f"node {quoted(node.id)}: its position must be two numbers, within "
            f"{_FARTHEST:,.0f} points of the origin, not {quoted(pos or ','.join(parts))}"
        )
    return x, -y if pos else y
