"""Keeping a long line of stable layouts near the quality of a fresh one.

Each step stays close to the last, so crossings and holes add up. From some steps on, a fresh layout
is made for comparison, and as much stability is given up as it takes to stay within a factor of it.
Its figures are carried along in the JSON, and stand in for it until the graph has changed too much.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lagen.layered import phases
from lagen.layered.context import Context
from lagen.layered.finishing import count_crossings
from lagen.layered.incremental import coordinates, orders
from lagen.layered.incremental.memory import Memory
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Layered, Ordered, Positioned
from lagen.layered.ordering.model.encoding import encode
from lagen.layered.subdivision import subdivide

#: A line of fewer steps is not compared, which saves the time of a fresh layout.
FEW_STEPS = 10
_FACTOR, _EXTRA_CROSSINGS = 1.18, 1
#: Nodes start to move for crossings at this factor, so that the other is seldom reached.
_WISHED_FACTOR = 1.05
#: Where fewer of the pairs on a layer keep their order, the earlier coordinates are of no use.
_LEAST_ORDER_KEPT = 0.9
_FIELD, _MOST_CHANGE = "stable_reference", 0.25
#: The fresh layout of a smaller graph is quick, and varies too much from step to step to carry.
_FEWEST_EDGES = 1000
#: Carried figures are only near the truth, so from this factor on they are made anew.
_DOUBTFUL_FACTOR = 1.12


class Reference(NamedTuple):
    """The figures of a fresh layout some steps ago, and how much has changed since."""

    crossings: float
    area: float
    edges: float
    change: float = 0.0

    def as_fields(self) -> dict[str, Any]:
        return {_FIELD: self._asdict()} if self.edges >= _FEWEST_EDGES else {}

    def wished_crossings(self, problem: Problem) -> float:
        return _WISHED_FACTOR * self.crossings * (len(problem.sources) / self.edges) ** 2


def held_near_fresh(
    stable: phases.Phases, memory: Memory, problem: Problem
) -> tuple[phases.Phases, Callable[[], Reference | None]]:
    """Return the phases of a late step, and what gives the reference once they have run."""
    if carried := _carried_reference(memory, problem):
        wished = carried.wished_crossings(problem)
        order_layers = partial(orders.order_layers, memory, wished=wished)
        return stable._replace(order_layers=order_layers), lambda: carried
    comparison = _Comparison(memory, problem)
    compared = stable._replace(
        order_layers=comparison.order_layers, assign_coordinates=comparison.assign_coordinates
    )
    return compared, lambda: comparison.reference


def _carried_reference(memory: Memory, problem: Problem) -> Reference | None:
    """Return the earlier drawing's reference, unless it is time to compare anew."""
    try:
        stored: Mapping[str, Any] = memory.fields[_FIELD]
        reference = Reference(*(float(stored[name]) for name in Reference._fields))
        growth, metrics = len(problem.sources) / reference.edges, memory.fields["metrics"]
        is_near = (
            metrics["crossings"] <= _DOUBTFUL_FACTOR * reference.crossings * growth**2 + 1
            and metrics["area"] <= _FACTOR * reference.area * growth
        )
    except (KeyError, TypeError, ValueError, ArithmeticError):
        return None
    change = round(reference.change + memory.change, 6)
    return reference._replace(change=change) if is_near and change <= _MOST_CHANGE else None


class _Fresh(NamedTuple):
    ordered: Ordered
    crossings: int
    area: float


class _Comparison:
    """The ordering and the coordinates of a stable layout, held against those of a fresh one."""

    def __init__(self, memory: Memory, problem: Problem) -> None:
        """``problem`` has its components apart, as in a fresh layout."""
        self._memory, self._problem = memory, problem
        self._made: _Fresh | None = None
        #: Set once a fresh layout has been made, and not cut short.
        self.reference: Reference | None = None

    def order_layers(self, problem: Problem, layered: Layered, context: Context) -> Ordered:
        """Take the most stable order that is good enough, or else the fresh one."""
        fresh = self._fresh(context)
        wished = _WISHED_FACTOR * fresh.crossings
        for method in (
            partial(orders.order_layers, wished=wished, least_share=1.0),
            orders.search_on,
        ):
            ordered = method(self._memory, problem, layered, context)
            proper = subdivide(problem, ordered)
            if context.control.stop[0] or (
                count_crossings(proper)
                <= max(_FACTOR * fresh.crossings, fresh.crossings + _EXTRA_CROSSINGS)
                and _area(proper, phases.assign_coordinates(proper, context))
                <= _FACTOR * fresh.area
            ):
                return ordered
        return self._turned_as_before(fresh.ordered)

    def assign_coordinates(self, proper: ProperGraph, context: Context) -> Positioned:
        """Keep the earlier coordinates, unless the order is new or they leave too many holes."""
        memory = self._memory
        if orders.order_kept(memory, proper.layers, proper.node_slots) >= _LEAST_ORDER_KEPT:
            kept = coordinates.assign_coordinates(memory, proper, context)
            if _area(proper, kept) <= _FACTOR * self._fresh(context).area:
                return kept
        return phases.assign_coordinates(proper, context)

    def _fresh(self, context: Context) -> _Fresh:
        if self._made is None:
            problem = self._problem
            layered = phases.assign_layers(problem, phases.remove_cycles(problem, context), context)
            ordered = phases.order_layers(problem, layered, context)
            proper = subdivide(problem, ordered)
            area = _area(proper, phases.assign_coordinates(proper, context))
            self._made = _Fresh(ordered, count_crossings(proper), area)
            if not context.control.stop[0]:
                self.reference = Reference(self._made.crossings, round(area), len(problem.sources))
        return self._made

    def _turned_as_before(self, ordered: Ordered) -> Ordered:
        """Mirror an order if that is nearer to the earlier one, and changes nothing else."""
        graph = encode(self._problem, ordered.layers, layers_are_free=False).ordering_graph
        votes = orders.orientation_votes(self._memory, ordered.layers, ordered.node_keys)
        if graph.has_left_and_right or votes.sum() >= 0:
            return ordered
        return Ordered(
            ordered.layers, -ordered.node_keys, -ordered.bend_keys, -ordered.wall_keys[:, ::-1]
        )


def _area(proper: ProperGraph, positioned: Positioned) -> float:
    xs, ys, halves = positioned.xs, positioned.ys, positioned.half_heights
    width = np.ptp(np.concatenate((xs - proper.extents[0], xs + proper.extents[1])))
    return float(width * np.ptp(np.concatenate((ys - halves, ys + halves))))
