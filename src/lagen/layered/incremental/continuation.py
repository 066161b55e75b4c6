"""Choosing the phases for a layout that stays close to an earlier one, or improves on it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from lagen.drawing import Drawing
from lagen.layered.incremental import coordinates, drift, layers, orders
from lagen.layered.incremental.memory import Memory, recall
from lagen.layered.model.problem import Problem
from lagen.layered.options import LayeredOptions
from lagen.layered.phases import Phases

_STEPS = "stable_steps"


class Continuation(NamedTuple):
    problem: Problem
    phases: Phases
    #: Whether the coordinates are the earlier drawing's, so that its origin must stay.
    in_place: bool = False
    #: The earlier drawing, if it shows this very graph.
    unchanged: Drawing | None = None
    memory: Memory | None = None
    improves: bool = False
    #: How many stable steps in a row lead to the new drawing.
    steps: int = 0
    #: Gives the figures that later steps compare with, once the phases have run.
    reference: Callable[[], drift.Reference | None] | None = None

    def choose(self, drawing: Drawing) -> Drawing:
        """Keep the drawing of an unchanged graph, unless the new one is meant to improve on it.

        The search counts cluster borders and flat edges in its own way, so its best may be worse.
        """
        earlier = self.unchanged
        if earlier is None or (
            self.improves and drawing.metrics["crossings"] <= earlier.metrics["crossings"]
        ):
            steps = {_STEPS: self.steps} if self.steps else {}
            reference = self.reference() if self.reference else None
            figures = reference.as_fields() if reference else {}
            return replace(drawing, extras={**drawing.extras, **steps, **figures})
        return earlier


def continue_from(
    previous: Mapping[str, Any], problem: Problem, options: LayeredOptions
) -> Continuation:
    """A phase whose method is named runs that method, whatever the earlier drawing."""
    memory = recall(problem, previous)
    if memory is None:
        return Continuation(problem, Phases())
    phases = Phases(partial(layers.remove_cycles, memory), partial(layers.assign_layers, memory))
    unchanged = memory.unchanged_drawing(problem, options)
    if options.improve:
        phases = phases._replace(order_layers=partial(orders.search_on, memory))
        return Continuation(problem, phases, False, unchanged, memory, improves=True)
    steps = memory.fields.get(_STEPS)
    steps = 1 + (steps if isinstance(steps, int) else 0)
    stable = phases._replace(
        order_layers=partial(orders.order_layers, memory),
        assign_coordinates=partial(coordinates.assign_coordinates, memory),
    )
    # The phases alone do not make the fresh layout of a graph whose edges end at clusters.
    is_comparable = not options.ordering and problem.cluster_ends is None
    reference = None
    if steps >= drift.FEW_STEPS and unchanged is None and is_comparable:
        stable, reference = drift.held_near_fresh(stable, memory, problem)
    is_turned = memory.fields.get("direction", "TB") != problem.direction
    in_place = not (is_turned or options.positioning or options.width_bound)
    if not in_place:
        stable = stable._replace(assign_coordinates=phases.assign_coordinates)
    return Continuation(
        problem.in_one_piece(),
        stable,
        in_place,
        unchanged,
        memory,
        steps=steps,
        reference=reference,
    )
