"""The room that self-loops take beside their node."""

from typing import NamedTuple

import numpy as np

from lagen.layered.model.problem import Problem

_FIRST_REACH, _NEXT_REACH, _LABEL_GAP = 20.0, 10.0, 3.0


class Loop(NamedTuple):
    """Distances are from the node's centre."""

    edge: int
    node: int
    #: How steeply the loop leaves the node: outer loops more so.
    steepness: float
    #: The loop's tip, the far end of its label, and half the height of both.
    reach: float
    room: float
    half_height: float
    #: How late it turns: a loop around a label must clear the label's corners.
    squareness: float


def plan_loops(problem: Problem) -> list[Loop]:
    edges = (problem.sources == problem.targets).nonzero()[0]
    if not len(edges):
        return []
    counts = np.bincount(problem.sources[edges])
    loops: list[Loop] = []
    nested = 0
    for edge in edges[np.argsort(problem.sources[edges], kind="stable")].tolist():
        node = int(problem.sources[edge])
        width, height = problem.label_size(edge).tolist()
        reach, half_height = problem.sizes[node, 0] / 2 + _FIRST_REACH, 9.0
        nested = nested + 1 if loops and loops[-1].node == node else 0
        if nested:
            reach, half_height = loops[-1].room + _NEXT_REACH, loops[-1].half_height + 5
        encloses_label = bool(nested) and loops[-1].room > loops[-1].reach
        half_height *= 1.3 if encloses_label else 1
        room = reach + (width + _LABEL_GAP if width else 0)
        steepness = 0.75 * (nested + 1) / (counts[node] + 1)
        loops.append(
            Loop(
                edge,
                node,
                steepness,
                reach,
                room,
                max(half_height, height / 2),
                0.5 if encloses_label else 0.35,
            )
        )
    return loops
