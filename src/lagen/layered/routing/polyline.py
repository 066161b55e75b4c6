"""Edges as polylines."""

from lagen.layered.context import Context
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.routes import Routes
from lagen.layered.routing.spline import method as spline


def route(proper: ProperGraph, positioned: Positioned, context: Context) -> Routes:
    """Draw the splines' paths with sharp corners: they avoid all nodes and add no crossing."""
    return spline.route(proper, positioned, context, rounded=False)
