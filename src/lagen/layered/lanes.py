"""Coordinates within swimlanes."""

from collections.abc import Callable

from lagen.layered.context import Context
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.model.stages import Positioned


def centred_in_lanes(
    assign_coordinates: Callable[[ProperGraph, Context], Positioned],
    proper: ProperGraph,
    context: Context,
) -> Positioned:
    """Assign coordinates, then centre each lane in which no node has anything beside it."""
    positioned, clusters = assign_coordinates(proper, context), proper.problem.clusters
    assert clusters
    xs = positioned.xs.copy()
    for lane in clusters.lanes:
        lefts, rights = ((proper.walls == wall).nonzero()[0] for wall in (lane, -lane))
        alone = lefts[rights - lefts == 2] + 1
        members = (clusters.outermost()[clusters.homes] == lane).sum()
        if (proper.kinds[alone] == NODE).sum() == members:
            left, right = xs[lefts[0]], xs[rights[0]]
            least = left + proper.extents[1, lefts[0]] + proper.extents[0, alone]
            most = right - proper.extents[0, rights[0]] - proper.extents[1, alone]
            xs[alone] = least.clip((left + right) / 2, None).clip(None, most)
    centres = positioned.centres.copy()
    centres[:, 0] = xs[proper.node_slots]
    return positioned._replace(xs=xs, centres=centres)
