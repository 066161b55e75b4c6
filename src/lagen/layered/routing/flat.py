"""Edges within a layer: straight between neighbours, and otherwise an arch over the layer."""

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.layered.model.ports import Attachment, attach, port_at
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.detours import detour
from lagen.layered.routing.outlines import outline_points

_LOWEST_ARCH, _HIGHEST_ARCH = 12.0, 22.0
_SHOULDER = 24.0
_LEAD = _TWIN_PITCH = 12.0


def flat_curves(proper: ProperGraph, positioned: Positioned) -> dict[int, Floats]:
    """Return the Bézier control points of every flat edge."""
    problem = proper.problem
    curves = {}
    by_pair: dict[frozenset[int], list[int]] = {}
    for edge in proper.level_edges:
        by_pair.setdefault(frozenset((problem.sources[edge], problem.targets[edge])), []).append(
            edge
        )
    for pair, twins in by_pair.items():
        pitch = min(_TWIN_PITCH, 0.8 * problem.sizes[list(pair), 1].min() / len(twins))
        for number, edge in enumerate(twins):
            drop = (number - (len(twins) - 1) / 2) * pitch
            curves[edge] = _level_curve(proper, positioned, edge, drop)
    by_level: dict[int, list[tuple[float, int]]] = {}
    for edge in proper.arched_edges:
        tail, head = proper.node_slots[[problem.sources[edge], problem.targets[edge]]]
        width = abs(positioned.xs[tail] - positioned.xs[head])
        by_level.setdefault(int(proper.levels[tail]), []).append((width, edge))
    for level, arches in by_level.items():
        top = positioned.ys[level] - positioned.half_heights[level]
        # Wider arches rise higher and more steeply, so that they pass over narrower ones.
        for nested, (_, edge) in enumerate(sorted(arches)):
            share = (nested + 1) / (len(arches) + 1)
            curves[edge] = _arch(proper, positioned, edge, top, share)
    return curves


def _ends(
    proper: ProperGraph, positioned: Positioned, edge: int, rises: Floats, is_arch: bool = False
) -> list[Attachment]:
    """Attach both ends, heading for each other and up by these slopes unless they have ports."""
    problem = proper.problem
    nodes = np.array((problem.sources[edge], problem.targets[edge]))
    facing = 1 if positioned.centres[nodes[1], 0] > positioned.centres[nodes[0], 0] else -1
    points = outline_points(problem, nodes, np.column_stack(((facing, -facing), -rises)))
    ends = []
    for end, inward in enumerate((facing, -facing)):
        wished = [(0, -1), (inward, 0)] if is_arch else [(inward, 0), (0, -1)]
        port = port_at(problem, edge, end == 0)
        plain = Attachment(points[end, 0], points[end, 1], *wished[0])
        ends.append(attach(problem, int(nodes[end]), port, wished) if port else plain)
    return ends


def _level_curve(proper: ProperGraph, positioned: Positioned, edge: int, drop: float) -> Floats:
    problem = proper.problem
    nodes = [problem.sources[edge], problem.targets[edge]]
    half_widths, half_heights = problem.sizes[nodes].T / 2
    # Aim where an ellipse has dropped that far; other outlines are near enough.
    reach = half_widths * np.sqrt(1 - (drop / np.maximum(half_heights, 1e-9)) ** 2)
    ends = np.array(_ends(proper, positioned, edge, -drop / np.maximum(reach, 1e-9)))
    start, end = positioned.centres[nodes] + ends[:, :2]
    leads = ends[:, 2:] * (min(abs(end[0] - start[0]) / 3, 3 * _LEAD), 2.5 * _LEAD)
    return np.array((start, start + leads[0], end + leads[1], end))


def _arch(
    proper: ProperGraph, positioned: Positioned, edge: int, top: float, share: float
) -> Floats:
    """Rise within each node's own column to above the layer, and only then cross over."""
    problem = proper.problem
    nodes = int(problem.sources[edge]), int(problem.targets[edge])
    ends = _ends(proper, positioned, edge, np.full(2, (1.2 + share) / (1.1 - share)), is_arch=True)
    facing = 1 if positioned.centres[nodes[1], 0] > positioned.centres[nodes[0], 0] else -1
    legs = [
        positioned.centres[node] + detour(problem, node, end, (0, -1), inward)
        for node, end, inward in zip(nodes, ends, (facing, -facing), strict=True)
    ]
    height = top - _LOWEST_ARCH - share * (_HIGHEST_ARCH - _LOWEST_ARCH)
    shoulder = facing * min(_SHOULDER, abs(legs[1][-1, 0] - legs[0][-1, 0]) / 2)
    for end, way in enumerate((shoulder, -shoulder)):
        x, y = legs[end][-1]
        lift = (x + way / 6, min(y, top) - (top - height) * 0.7)
        legs[end] = np.concatenate((legs[end], (lift, (x + way / 2, height), (x + way, height))))
    across = np.linspace(legs[0][-1], legs[1][-1], 4)[1:3]
    return np.concatenate((legs[0], across, legs[1][::-1]))
