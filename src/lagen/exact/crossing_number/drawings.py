"""Drawings of a core, which give its upper bound, and their stored form."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.exact.crossing_number.kuratowski import partial_planarization
from lagen.model.control import Control
from lagen.model.options import Effort
from lagen.planar.heuristic import Planarizer, TimeLeft, planarize_arrays
from lagen.planar.options import PlanarizeOptions
from lagen.planar.planarization import Planarization
from lagen.planar.weighted import WeightedGraph


def to_solution(drawing: Planarization) -> Ints:
    return np.concatenate([drawing.starts, drawing.along, drawing.clockwise])


def from_solution(core: WeightedGraph, solution: Ints) -> Planarization:
    starts, rest = np.split(solution, [len(core.tails) + 1])
    along, clockwise = np.split(rest, starts[-1:])
    return Planarization(core.node_count, core.tails, core.heads, along, starts, clockwise)


def recount(core: WeightedGraph, solution: Ints) -> int | None:
    """Return a solution's cost, or None if Euler's formula shows that it is no plane drawing."""
    drawing = from_solution(core, solution)
    node_count, origin, clockwise = embedding = drawing.embedding
    is_rotation = (
        len(clockwise) == len(origin)
        and clockwise.min() >= 0
        and (origin[clockwise] == origin).all()
    )
    if is_rotation and node_count - len(origin) // 2 + embedding.face_count == 2:
        return drawing.cost(core.weights)
    return None


def heuristic_drawing(
    core: WeightedGraph, effort: Effort, seed: int, control: Control
) -> Planarization:
    """Planarize heuristically. Even a job that is cancelled gets a drawing, a hasty one."""
    arrays = core.node_count, core.tails, core.heads, core.weights
    return planarize_arrays(*arrays, effort=effort, seed=seed, control=TimeLeft(control))


def completed(
    core: WeightedGraph, crossings: list[list[int]], seed: int, control: Control
) -> Planarization | None:
    """Add what crossings a heuristic needs to the given ones, and then reinsert all edges.

    Fail if an edge crosses itself.
    """
    partial = partial_planarization(core, crossings)
    edges = partial.edges[::2]
    tails, heads = partial.origin.reshape(-1, 2).T.copy()
    segments = WeightedGraph(len(partial.starts) - 1, tails, heads, core.weights[edges])
    drawing = heuristic_drawing(segments, "fast", seed, control)
    if (np.diff(edges[drawing.crossing_edges]) == 0).any():
        return None
    along: list[list[int]] = [[] for _ in crossings]
    added = drawing.crossings_along()
    for edge, head, more in zip(edges.tolist(), heads.tolist(), added, strict=True):
        along[edge] += more
        if head >= core.node_count:
            along[edge].append(~head)
    whole = Planarization.from_crossings(core.node_count, core.tails, core.heads, along)
    options = PlanarizeOptions(effort="fast", improvement="reinsertion", seed=seed)
    return Planarizer(core, options, TimeLeft(control)).improve(whole)
