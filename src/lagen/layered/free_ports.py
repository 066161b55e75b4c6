"""Ports whose order is free take the order that a layout without them chooses.

The third number of an edge's ``_tailpoint`` or ``_headpoint`` names a class of its node's ports
that may swap places.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean
from typing import TypeAlias

from lagen.appearance.frames import numbers
from lagen.appearance.measures import Port
from lagen.drawing import Drawing
from lagen.layered.context import Context
from lagen.layered.model.problem import Problem
from lagen.model.control import Control

#: An edge, and 0 for its tail or 1 for its head.
_End: TypeAlias = tuple[int, int]


def draw_with_free_ports(
    draw: Callable[[Problem, Context], Drawing], problem: Problem, context: Context
) -> Drawing:
    measures, options = problem.measures, context.options
    classes = _exchangeable(problem)
    if not classes:
        return draw(problem, context)
    ports = dict(measures.tail_ports), dict(measures.head_ports)
    freed = replace(problem, measures=replace(measures, tail_ports=ports[0], head_ports=ports[1]))
    for edge, end in (end for members in classes for ends in members.values() for end in ends):
        del ports[end][edge]
    silent = Control()
    silent.stop = context.control.stop
    with context.control.interrupting(silent.cancel):
        trial = draw(freed, Context(replace(options, stable=False, improve=False), silent))
    for members in classes:
        axis = int(len({port.y for port in members}) > 1)
        wishes = {port: _wish(trial, ends, axis) for port, ends in members.items()}
        places = sorted(members, key=lambda port: port[:2])
        for old, new in zip(sorted(members, key=wishes.__getitem__), places, strict=True):
            for edge, end in members[old]:
                ports[end][edge] = new
    return draw(replace(freed), context)


def _exchangeable(problem: Problem) -> list[dict[Port, list[_End]]]:
    """Return each class of two or more ports, with the ends at each."""
    classes: dict[tuple[int, float], dict[Port, list[_End]]] = defaultdict(dict)
    sides = (
        ("_tailpoint", problem.measures.tail_ports, problem.sources),
        ("_headpoint", problem.measures.head_ports, problem.targets),
    )
    for end, (name, ports, nodes) in enumerate(sides):
        for edge, port in ports.items():
            if point := numbers(problem.graph.edges[edge].attrs, name, 3):
                classes[nodes[edge], point[2]].setdefault(port, []).append((edge, end))
    return [members for members in classes.values() if len(members) > 1]


def _wish(trial: Drawing, ends: list[_End], axis: int) -> tuple[float, float]:
    """Return where a port's edges meet their node, and for a tie where they lead."""
    routes = [trial.routes.of(edge)[:: -1 if end else 1] for edge, end in ends]
    near, far = (fmean(route[place, axis] for route in routes) for place in (0, -1))
    return round(near, 2), far
