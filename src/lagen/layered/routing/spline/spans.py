"""How far sideways each end of a segment may go while it is beside its level's boxes."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.layered.model.clusters import Clusters, label_justification
from lagen.layered.model.proper_graph import LABEL, ProperGraph
from lagen.layered.positioning.spacing import component_bounds

FAR = 1e15
_CLEARANCE = 5.0


def free_spans(proper: ProperGraph, xs: Floats, slots: Ints) -> Floats:
    """Return the span between the nearest boxes on either side of each of the segments' slots."""
    solid, count = proper.is_solid, len(xs)
    numbers = np.arange(count)
    nearest = np.empty((2, count), np.int64)
    nearest[0, 0], nearest[1, -1] = -1, count
    nearest[0, 1:] = np.maximum.accumulate(np.where(solid, numbers, -1))[:-1]
    nearest[1, :-1] = np.minimum.accumulate(np.where(solid, numbers, count)[::-1])[-2::-1]
    before, after = nearest[0, slots], nearest[1, slots]
    if proper.problem.clusters:
        _pass_open_walls(proper, before, nearest[0])
        _pass_open_walls(proper, after, nearest[1])
    lefts, rights, levels = xs - proper.extents[0], xs + proper.extents[1], proper.levels[slots]
    spans = np.empty((*slots.shape, 2))
    spans[..., 0] = np.minimum(rights[before] + _CLEARANCE, lefts[slots])
    spans[..., 1] = np.maximum(lefts.take(after, mode="wrap") - _CLEARANCE, rights[slots])
    least, most = -FAR, FAR
    if len(proper.bases) > 2:
        # Edges stay with their component, so that they meet no other.
        margins = np.array([[-1], [1]]) * proper.problem.node_gap / 3
        least, most = (component_bounds(proper, xs) + margins)[:, levels]
    np.copyto(spans[..., 0], least, where=before < proper.level_starts[levels])
    np.copyto(spans[..., 1], most, where=after >= proper.level_starts[levels + 1])
    if proper.loops or proper.label_slots:
        # An edge also keeps clear of its own label, and of the loops on its own node.
        side = proper.problem.label_side
        own = np.where((proper.kinds == LABEL) & (proper.extents > 0), xs, np.nan)
        nodes = [loop.node for loop in proper.loops]
        looped = proper.node_slots[nodes]
        own[int(side > 0), looped] = xs[looped] + side * proper.problem.sizes[nodes, 0] / 3
        np.copyto(spans, own.T[slots], where=~np.isnan(own.T[slots]))
    if proper.columns is not None:
        np.copyto(spans, xs[slots, None], where=proper.pinned_slots()[slots, None])
    return spans


def _pass_open_walls(proper: ProperGraph, obstacles: Ints, next_solid: Ints) -> None:
    """Look past the walls of clusters that an edge enters or leaves anyway."""
    problem, edges = proper.problem, proper.edges[proper.edge_of]
    assert problem.clusters
    homes = problem.clusters.homes[[problem.sources[edges], problem.targets[edges]]]
    is_shut = _walls_beside_labels(proper, problem.clusters)
    for row in obstacles:
        open_ends = np.arange(len(row))
        while len(open_ends):
            open_ends = open_ends[(row[open_ends] >= 0) & (row[open_ends] < len(next_solid))]
            walls = abs(proper.walls[row[open_ends]])
            holds = problem.clusters.holds(walls, homes[:, open_ends])
            open_ends = open_ends[(holds[0] != holds[1]) & ~is_shut[row[open_ends]]]
            row[open_ends] = next_solid[row[open_ends]]


def _walls_beside_labels(proper: ProperGraph, clusters: Clusters) -> Bools:
    """Mark where a label is fixed along a wall. One without ``labeljust`` can dodge the edges."""
    problem, numbers = proper.problem, abs(proper.walls)
    sides = np.array(
        [0, *(label_justification(problem.graph, index) for index in clusters.subgraphs[1:])]
    )
    sides *= {"LR": 1, "RL": -1}.get(problem.direction, 0)
    first, last = clusters.spans(proper.levels[proper.node_slots])
    is_at_label = proper.levels == np.select((sides < 0, sides > 0), (first, last), -1)[numbers]
    is_thick = proper.extents.max(axis=0) > clusters.paddings[numbers, :, 0].min(axis=1)
    beside: Bools = is_at_label & is_thick
    return beside
