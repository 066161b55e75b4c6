"""Joining nets, tracks and detours into routes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import offsets
from lagen.layered.context import Context
from lagen.layered.model.ports import needs_lane
from lagen.layered.model.proper_graph import NODE, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.orthogonal import detours
from lagen.layered.routing.orthogonal.nets import Nets, lay_nets
from lagen.layered.routing.orthogonal.tracks import assign_tracks, make_room
from lagen.layered.routing.routes import Routes, label_centres
from lagen.model.drawing import Paths

# The points next to a node come this far before or after the corner of their net's end.
_NEXT_TO_NODE = 0.4


class _Piece(NamedTuple):
    """Points, each with its edge and a key that sorts it among that edge's, from the top."""

    edges: Ints
    keys: Floats
    points: Floats


def route(proper: ProperGraph, positioned: Positioned, context: Context) -> Routes:
    """Run each edge down through its slots, and sideways on a track of the gap between two.

    No edge meets a node or runs along another, and without ports and flat edges they cross exactly
    where the orders say. Gaps grow to hold their tracks. Takes O(S log S) for S segments.
    """
    problem = proper.problem
    # Of the edges between two neighbours only the first runs straight, or they would coincide.
    firsts = {
        frozenset((problem.sources[edge], problem.targets[edge])): edge
        for edge in reversed(proper.level_edges)
    }
    direct = [
        edge
        for edge in firsts.values()
        if detours.level_points(proper, positioned.centres, edge) is not None
    ]
    arches = sorted({*proper.arched_edges, *proper.level_edges} - set(direct))
    rows = np.unique(positioned.ys, return_inverse=True)[1]
    nets = lay_nets(proper, positioned, arches, rows)
    context.control.raise_if_cancelled()
    tracks = assign_tracks(nets)
    positioned, ys = make_room(proper, positioned, rows, nets.gaps[::2], tracks)

    owners = np.r_[proper.edges[proper.edge_of], np.array(arches, np.int64)].repeat(2)
    (corners,) = tracks.repeat(2).nonzero()
    pieces = [
        _Piece(
            owners[corners],
            corners.astype(float),
            np.column_stack((nets.xs[corners], ys[corners // 2])),
        ),
        *_tips(proper, positioned, nets, owners),
        *_whole_edges(proper, positioned.centres, direct),
    ]
    edges, keys, points = (np.concatenate(parts) for parts in zip(*pieces, strict=True))
    is_upward = proper.layers[problem.sources] > proper.layers[problem.targets]
    order = np.lexsort((np.where(is_upward[edges], -keys, keys), edges))
    paths = Paths(points[order], offsets(np.bincount(edges, minlength=len(is_upward))))
    is_plain = not (nets.ports or arches or direct)
    return Routes(paths, None, label_centres(proper, positioned, paths), is_plain, positioned)


def _tips(
    proper: ProperGraph, positioned: Positioned, nets: Nets, owners: Ints
) -> Iterator[_Piece]:
    """Take the nets that end at a node to its outline, or to their port."""
    problem = proper.problem
    node_at = np.zeros(len(proper.levels), np.int64)
    node_at[proper.node_slots] = np.arange(problem.node_count)
    ends = np.setdiff1d(
        (proper.kinds[nets.slots] == NODE).nonzero()[0], np.array([*nets.ports], int)
    )
    nodes, xs = node_at[nets.slots[ends]], nets.xs[ends]
    centres = positioned.centres[nodes]
    ys = detours.depths(problem, nodes, xs - centres[:, 0], nets.ways[ends], detours.ACROSS)
    keys = ends + np.where(ends % 2, _NEXT_TO_NODE, -_NEXT_TO_NODE)
    yield _Piece(owners[ends], keys, np.column_stack((xs, centres[:, 1] + ys)))
    for end, port in nets.ports.items():
        node, way = node_at[nets.slots[end]], int(nets.ways[end])
        x = nets.xs[end] - positioned.centres[node, 0]
        lead = [(x, port.y)]
        if needs_lane(port, way):
            lead = detours.from_port(port, x, problem.sizes[node, 1] / 2, way)
        keys = end + (1 if end % 2 else -1) * _NEXT_TO_NODE / np.arange(1, len(lead) + 1)
        yield _Piece(np.full(len(lead), owners[end]), keys, positioned.centres[node] + lead)


def _whole_edges(proper: ProperGraph, centres: Floats, direct: list[int]) -> Iterator[_Piece]:
    routes = {edge: detours.level_points(proper, centres, edge) for edge in direct}
    for loop in proper.loops:
        routes[loop.edge] = centres[loop.node] + detours.loop_points(proper.problem, loop)
    for edge, points in routes.items():
        if points is not None:
            yield _Piece(np.full(len(points), edge), np.arange(len(points), dtype=float), points)
