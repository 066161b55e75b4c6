"""Each edge as one straight line, whatever lies in its way."""

import numpy as np

from lagen.layered.context import Context
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.anchors import find_anchors, tips
from lagen.layered.routing.routes import Routes, finish_routes
from lagen.model.drawing import Paths


def route(proper: ProperGraph, positioned: Positioned, context: Context) -> Routes:
    """Join the outlines directly. Long edges may pass through nodes, and parallel ones coincide."""
    anchors = find_anchors(proper, positioned)
    ends = tips(proper.problem, anchors, anchors.points[::-1] - anchors.points)
    points = Paths(
        ends.transpose(1, 0, 2).copy().reshape(-1, 2), 2 * np.arange(len(proper.edges) + 1)
    )
    return finish_routes(proper, positioned, anchors, points)
