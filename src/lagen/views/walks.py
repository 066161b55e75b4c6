"""Breadth-first walks that read a whole frontier at a time."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Literal, TypeAlias

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.views.source import ArcIndex, Arcs, Source, distinct

Way: TypeAlias = Literal["out", "in", "both"]
#: Gives the edges at a batch of nodes, turned so that they lead away from it.
Step: TypeAlias = Callable[[Ints], Arcs]


def stepping(source: Source, way: Way) -> Step:
    """Return the step along edges, against them, or either way."""

    def against(nodes: Ints) -> Arcs:
        return _turned(source.arcs_to(nodes))

    def either(nodes: Ints) -> Arcs:
        return _joined([source.arcs_from(nodes), against(nodes)])

    return source.arcs_from if way == "out" else against if way == "in" else either


def frontiers(step: Step, start: int) -> Iterator[tuple[Ints, Arcs]]:
    """Yield the nodes at each distance from 1 on, with all the edges of the step to them."""
    seen, frontier = {start}, np.array([start])
    while len(frontier):
        arcs = step(frontier)
        fresh = set(arcs.heads.tolist()) - seen
        seen |= fresh
        frontier = np.array(sorted(fresh), np.int64)
        yield frontier, arcs


def reached(step: Step, start: int, depth: int | None = None) -> Ints:
    """Return the nodes within so many steps, the start among them."""
    found = [frontier for frontier, _ in islice(frontiers(step, start), depth)]
    return np.sort(np.concatenate([[start], *found]))


def on_paths(step: Step, start: int, end: int) -> Ints:
    """Return the nodes that the start leads to and that lead to the end.

    The way back is walked in memory, since many more nodes may lead to the end.
    """
    back = _turned(_joined([arcs for _, arcs in frontiers(step, start)]))
    found = reached(ArcIndex(back, back.tails).at, end)
    return found if start in found else found[:0]


def shortest_path(step: Step, start: int, end: int) -> list[int]:
    """Return the nodes of a path with the fewest edges, or none. Earlier nodes win ties."""
    levels = []
    if start != end:
        for frontier, arcs in frontiers(step, start):
            levels.append(arcs)
            if end in frontier:
                break
        else:
            return []
    path = [end]
    for arcs in reversed(levels):
        path.append(int(arcs.tails[arcs.heads == path[-1]].min()))
    return path[::-1]


def avoiding(step: Step, allowed: Callable[[Ints], Ints]) -> Step:
    """Return a step that enters only those nodes of a batch that ``allowed`` returns."""

    def careful_step(nodes: Ints) -> Arcs:
        arcs = step(nodes)
        return arcs.only(np.isin(arcs.heads, allowed(distinct(arcs.heads))))

    return careful_step


def _turned(arcs: Arcs) -> Arcs:
    return Arcs(arcs.edges, arcs.heads, arcs.tails)


def _joined(parts: list[Arcs]) -> Arcs:
    return Arcs(*map(np.concatenate, zip(*parts, strict=True)))
