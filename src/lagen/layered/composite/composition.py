"""A layout in parts, from the plan to the drawing."""

import time
from dataclasses import replace

from lagen.drawing import Drawing
from lagen.layered.composite.assembly import Assembly
from lagen.layered.composite.earlier import Earlier
from lagen.layered.composite.pinned import around_pins
from lagen.layered.composite.plan import Draw, Plan, make_plan
from lagen.layered.composite.sheet import Origin
from lagen.layered.composite.stages import SharedStages
from lagen.layered.context import Context
from lagen.layered.deadline import limit_before_pins
from lagen.layered.incremental.continuation import continue_from
from lagen.layered.model import attributes
from lagen.layered.model.problem import Problem
from lagen.layered.resuming import PHASES


def compose(plan: Plan, context: Context, draw: Draw) -> Drawing:
    """Draw each part, put them together, and then move everything to suit the pins."""
    problem, options, control = plan.problem, context.options, context.control
    stages = SharedStages(plan.checksum, control)
    method = options.routing or attributes.routing(problem.graph)
    continuation = memory = earlier = sheet = None
    if control.previous is not None and (options.stable or options.improve):
        continuation = continue_from(control.previous, problem, options)
        memory = continuation.memory
        earlier = Earlier(plan, control.previous) if memory and not plan.pins else None

    if plan.routes_only:
        for name in list(PHASES)[:-1]:
            stages.report(name, {}, 0.0)
        control.progress(*PHASES["routed"])
    else:
        if plan.pins:
            limit = limit_before_pins(options.time_limit, problem.node_count, len(problem.sources))
            context = replace(context, options=replace(options, time_limit=limit))
        sheet = Assembly(plan, context, stages, draw).sheet(method, earlier)
    started = time.perf_counter()
    origin: Origin = "visible"
    if plan.pins:
        sheet = around_pins(
            problem, plan.pins, sheet, memory if options.stable else None, method, control
        )
        origin = "kept" if plan.pins.are_absolute else "corner"
    assert sheet
    drawing = sheet.finish({"methods": named} if (named := options.named_methods) else {}, origin)
    drawing = continuation.choose(drawing) if continuation else drawing
    control.raise_if_cancelled()
    routed = {"centres": drawing.centres, **drawing.routes._asdict(), "boxes": drawing.boxes}
    stages.report("routed", routed, time.perf_counter() - started)
    return drawing


def draw_stored_parts(problem: Problem, context: Context, draw: Draw) -> Drawing:
    """Put the pictures of a stage's parts together. Pins count only if no node is free."""
    plan = make_plan(problem, context.options)
    assert plan
    return compose(plan if plan.routes_only else replace(plan, pins=None), context, draw)
