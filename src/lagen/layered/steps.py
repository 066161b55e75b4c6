"""The five steps of one layout: each picks its phase's variant, and keeps its stage.

A phase has a variant for layouts that start from an earlier one, and for long edges as vertical
segments. Both are imported only when needed, which spares small graphs their kernels.
"""

from functools import partial
from typing import TYPE_CHECKING

from lagen.appearance.values import flag
from lagen.drawing import Drawing
from lagen.layered.context import Context
from lagen.layered.lanes import centred_in_lanes
from lagen.layered.linear_segments.choice import takes_verticals
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Acyclic, Layered, Ordered, Positioned
from lagen.layered.phases import Phases
from lagen.layered.resuming import Stages, leaves_no_cycle
from lagen.layered.subdivision import subdivide
from lagen.layered.tiers import acyclic_in_tiers, layered_in_tiers, ordered_in_tiers

if TYPE_CHECKING:
    from lagen.layered.incremental.continuation import Continuation

# With vertical segments, about how many slots a proper graph has for each node and edge.
_SLOTS_WITH_VERTICALS = 2


class Steps:
    """Without ``verticals``, long edges are chains of dummies however many those are."""

    def __init__(self, problem: Problem, context: Context, began: float, verticals: bool) -> None:
        self._problem, self._phases = problem, Phases()
        self._context, self._verticals = context, verticals
        self._stages = Stages(problem, context, began)
        self._elements = problem.node_count + len(problem.sources)
        self._continuation: Continuation | None = None
        options, previous = context.options, context.control.previous
        if previous is not None and (options.stable or options.improve):
            from lagen.layered.incremental.continuation import continue_from

            self._continuation = continue_from(previous, problem, options)
            self._problem, self._phases = self._continuation.problem, self._continuation.phases

    def remove_cycles(self) -> Acyclic:
        self._stages.forget_unless("acyclic", partial(leaves_no_cycle, self._problem))
        phase = self._phases.remove_cycles
        if self._problem.cluster_ends is not None:
            phase = partial(acyclic_in_tiers, phase)
        return self._stages.make(Acyclic, self._elements, phase, self._problem)

    def assign_layers(self, acyclic: Acyclic) -> Layered:
        phase = self._phases.assign_layers
        if self._problem.cluster_ends is not None:
            phase = partial(layered_in_tiers, phase)
        return self._stages.make(Layered, self._elements, phase, self._problem, acyclic)

    def order_layers(self, layered: Layered) -> ProperGraph:
        problem, options = self._problem, self._context.options
        dummies = problem.dummy_count(layered.layers)
        upright = self._verticals and takes_verticals(problem, layered.layers, dummies, options)
        if upright:
            self._phases = self._phases_with_verticals()
        elif options.view or flag(problem.graph.attrs, "concentrate"):
            from lagen.layered.aspect import fitted

            self._phases = fitted(self._phases, problem, layered, options)
        size = _SLOTS_WITH_VERTICALS * self._elements if upright else self._elements + dummies
        self._stages.forget_unless("ordered", lambda data: data.get("upright", False) == upright)
        phase = self._phases.order_layers
        if problem.cluster_ends is not None:
            phase = partial(ordered_in_tiers, phase)
        ordered = self._stages.make(Ordered, size, phase, problem, layered)
        return subdivide(problem, ordered, self._context)

    def assign_coordinates(self, proper: ProperGraph) -> Positioned:
        # Stored coordinates may have been made for other sizes or another direction.
        self._stages.forget_unless("positioned", lambda data: data["room"] == proper.room())
        phase = self._phases.assign_coordinates
        if self._problem.clusters and self._problem.clusters.lanes:
            phase = partial(centred_in_lanes, phase)
        return self._stages.make(Positioned, len(proper.levels), phase, proper)

    def route_edges(self, proper: ProperGraph, positioned: Positioned) -> Drawing:
        continuation = self._continuation
        with self._stages.making("routed") as data:
            in_place = continuation is not None and continuation.in_place
            context = self._stages.context_for("routed", len(proper.levels))
            drawing = self._phases.route_edges(proper, positioned, context, in_place)
            drawing = continuation.choose(drawing) if continuation else drawing
            data.update(centres=drawing.centres, **drawing.routes._asdict(), boxes=drawing.boxes)
        return drawing

    def _phases_with_verticals(self) -> Phases:
        from lagen.layered.linear_segments.phases import assign_coordinates, order_layers

        phases = Phases(order_layers=order_layers, assign_coordinates=assign_coordinates)
        if self._continuation is None or self._continuation.memory is None:
            return phases
        from lagen.layered.incremental.vertical_segments import continuing

        return continuing(self._continuation.memory, phases, self._continuation.in_place)
