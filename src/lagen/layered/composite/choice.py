"""Whether a graph is drawn whole or in parts. Plain graphs import little of this package."""

from lagen.drawing import Drawing
from lagen.layered.composite.plan import Draw, make_plan
from lagen.layered.composite.stages import plan_of
from lagen.layered.context import Context
from lagen.layered.model.problem import Problem


def draw_whole_or_in_parts(problem: Problem, context: Context, draw: Draw) -> Drawing:
    """Stages of the whole graph, as an exact job or an earlier release made, keep it whole.

    Other stages that do not fit are dropped.
    """
    options, control = context.options, context.control
    plan = make_plan(problem, options)
    stored = {plan_of(data) for data in control.stages.values()}
    if plan and stored == {None} and not (plan.pins or plan.lanes or options.cluster_rankdir):
        plan = None
    if stored - {plan and plan.checksum}:
        control.stages = {}
    if plan is None:
        return draw(problem, context)
    from lagen.layered.composite.composition import compose

    return compose(plan, context, draw)
