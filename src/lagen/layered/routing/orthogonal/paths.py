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
from lagen.layered.routing.flat import arch_y
from lagen.layered.routing.loops import loop_points
from lagen.layered.routing.orthogonal import detours
from lagen.layered.routing.orthogonal.buses import part_by_a_hair
from lagen.layered.routing.orthogonal.ends import Nets
from lagen.layered.routing.orthogonal.nets import CLEARANCE, lay_nets
from lagen.layered.routing.orthogonal.tracks import assign_tracks, make_room
from lagen.layered.routing.outlines import ACROSS, depths, slid_depth
from lagen.layered.routing.routes import Routes, label_centres
from lagen.layered.routing.unclipped import extend, unclipped_ends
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

    No edge meets a node, only siblings on a bus run together, and without ports and flat edges
    they cross exactly where the orders say. Gaps grow to hold their tracks.
    """
    problem = proper.problem
    arches = sorted({*proper.flat_courses} - {*detours.level_routes(proper, positioned)})
    rows = np.unique(positioned.ys, return_inverse=True)[1]
    nets = lay_nets(proper, positioned, arches, rows, context.control.stop)
    context.control.raise_if_cancelled()
    is_placed = np.r_[np.zeros(len(proper.uppers), np.bool_), np.isin(arches, proper.arched_edges)]
    tracks = assign_tracks(nets, is_placed)
    positioned, ys = make_room(proper, positioned, rows, nets.gaps[::2], tracks)
    ys[is_placed] = [arch_y(proper, positioned, edge) for edge in proper.arched_edges]
    part_by_a_hair(nets, ys)

    owners = np.r_[proper.edges[proper.edge_of], np.array(arches, np.int64)].repeat(2)
    (corners,) = (is_placed | (tracks > 0)).repeat(2).nonzero()
    pieces = [
        _Piece(
            owners[corners],
            corners.astype(float),
            np.column_stack((nets.xs[corners], ys[corners // 2])),
        ),
        *_tips(proper, positioned, nets, owners),
        *_whole_edges(proper, positioned),
    ]
    edges, keys, points = (np.concatenate(parts) for parts in zip(*pieces, strict=True))
    is_upward = proper.layers[problem.sources] > proper.layers[problem.targets]
    order = np.lexsort((np.where(is_upward[edges], -keys, keys), edges))
    paths = Paths(points[order], offsets(np.bincount(edges, minlength=len(is_upward))))
    is_plain = not (nets.ports or proper.flat_courses)
    slid = positioned.xs.copy()
    slid[nets.slots] = np.where(proper.kinds[nets.slots] == NODE, slid[nets.slots], nets.xs)
    labels = label_centres(proper, positioned._replace(xs=slid), paths)
    if ends := unclipped_ends(problem, positioned.centres):
        paths, is_plain = extend(paths, ends, 1, square=True), False
    return Routes(paths, None, labels, is_plain, positioned)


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
    ys = depths(problem, nodes, xs - centres[:, 0], nets.ways[ends], ACROSS)
    keys = ends + np.where(ends % 2, _NEXT_TO_NODE, -_NEXT_TO_NODE)
    yield _Piece(owners[ends], keys, np.column_stack((xs, centres[:, 1] + ys)))
    for end, port in nets.ports.items():
        node, way = node_at[nets.slots[end]], int(nets.ways[end])
        x = nets.xs[end] - positioned.centres[node, 0]
        lead = [(x, slid_depth(problem, node, np.array(port[:2]), x, way, ACROSS))]
        if needs_lane(port, way):
            half_width, half_height = problem.sizes[node] / 2
            # The further out a lane, the further from the node it turns.
            most = proper.overhangs[int(port.side_y > 0), nets.slots[end]]
            rise = max(min(abs(x) - half_width, most), CLEARANCE)
            lead = detours.from_port(port, x, half_height, way, rise)
        keys = end + (1 if end % 2 else -1) * _NEXT_TO_NODE / np.arange(1, len(lead) + 1)
        yield _Piece(np.full(len(lead), owners[end]), keys, positioned.centres[node] + lead)


def _whole_edges(proper: ProperGraph, positioned: Positioned) -> Iterator[_Piece]:
    routes = detours.level_routes(proper, positioned)
    for loop in proper.loops:
        routes[loop.edge] = positioned.centres[loop.node] + loop_points(proper.problem, loop)
    for edge, points in routes.items():
        yield _Piece(np.full(len(points), edge), np.arange(len(points), dtype=float), points)
