"""Edges within a layer: straight between neighbours, and otherwise an arch over the layer."""

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.layered.model.ports import Attachment, attach, port_at
from lagen.layered.model.proper_graph import LABEL_GAP, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.curves import line_to, rounded
from lagen.layered.routing.detours import detour
from lagen.layered.routing.outlines import ACROSS, ALONG, depths

_SHOULDER = 24.0
_LEAD, _DIP = 12.0, 18.0
# The shares of a node's half width between which arches end, and of its half height for twins.
_INNERMOST, _OUTERMOST, _USABLE = 0.85, 0.3, 0.7


def flat_curves(proper: ProperGraph, positioned: Positioned) -> dict[int, Floats]:
    """Return the Bézier control points of every flat edge."""
    if not proper.flat_courses:
        return {}
    curves = {}
    for twins in proper.level_twins().values():
        for edge, drop in zip(twins, end_drops(proper, twins), strict=True):
            curves[edge] = _level_curve(proper, positioned, edge, drop)
    feet = arch_feet(proper)
    for edge in proper.arched_edges:
        curves[edge] = _arch(proper, positioned, edge, feet)
    return curves


def end_drops(proper: ProperGraph, twins: list[int]) -> Floats:
    """Return how far below the nodes' centres the edges between two neighbours end."""
    problem = proper.problem
    ys = np.array([proper.flat_courses[edge].y for edge in twins])
    half = problem.sizes[[problem.sources[twins[0]], problem.targets[twins[0]]], 1].min() / 2
    drops: Floats = ys * min(1, 0.8 * half / max(ys[-1], 1e-9))
    return drops if (drops == ys).all() else drops * _USABLE / 0.8


def arch_feet(proper: ProperGraph) -> dict[tuple[int, int], float]:
    """Return for each arch and each of its nodes how far right of the centre it ends.

    A higher arch ends further from its other end, and so passes over the lower ones.
    """
    problem, feet = proper.problem, {}
    by_side: dict[tuple[int, int], list[int]] = {}
    for edge in sorted(proper.arched_edges, key=lambda edge: -proper.flat_courses[edge].y):
        ends = sorted((problem.sources[edge], problem.targets[edge]), key=proper.node_slots.item)
        for node, inward in zip(ends, (1, -1), strict=True):
            by_side.setdefault((node, inward), []).append(edge)
    for (node, inward), edges in by_side.items():
        shares = np.linspace(_INNERMOST, _OUTERMOST, 2 * len(edges) + 1)[1::2]
        for edge, share in zip(edges, shares, strict=True):
            feet[edge, node] = inward * share * problem.sizes[node, 0] / 2
    return feet


def arch_y(proper: ProperGraph, positioned: Positioned, edge: int) -> float:
    level = proper.levels[proper.node_slots[proper.problem.sources[edge]]]
    top = positioned.ys[level] - positioned.half_heights[level]
    return float(top + proper.flat_courses[edge].y)


def label_range(proper: ProperGraph, positioned: Positioned, edge: int) -> tuple[float, float]:
    """Return from where to where the labels between the two ends of a flat edge reach."""
    (left,), (right,) = proper.flat_ends([edge])
    width = proper.label_widths[left]
    first = positioned.xs[left] + proper.extents[1, left] - width
    if proper.flat_courses[edge].is_centred:
        first = (first + positioned.xs[right] - proper.extents[0, right] - width) / 2
    return first, first + width


def flat_label_centres(proper: ProperGraph, positioned: Positioned) -> dict[int, Floats]:
    problem, centres, arches = proper.problem, {}, set(proper.arched_edges)
    for edge, course in proper.flat_courses.items():
        if edge in problem.measures.edge_labels:
            y = positioned.centres[problem.sources[edge], 1]
            if edge in arches:
                y = arch_y(proper, positioned, edge) - course.y
            x = sum(label_range(proper, positioned, edge)) / 2 + LABEL_GAP * (not course.is_centred)
            centres[edge] = np.array((x, y + course.label_y))
    return centres


def _ends(
    proper: ProperGraph, edge: int, points: Floats, inward: Floats, is_arch: bool
) -> list[Attachment]:
    """Attach both ends at their ports, or else at these points."""
    problem, ends = proper.problem, []
    for end, node in enumerate((problem.sources[edge], problem.targets[edge])):
        wished = [(int(inward[end]), 0), (0, -1)][:: -1 if is_arch else 1]
        port = port_at(problem, edge, end == 0)
        plain = Attachment(points[end, 0], points[end, 1], *wished[0])
        ends.append(attach(problem, int(node), port, wished) if port else plain)
    return ends


def _level_curve(proper: ProperGraph, positioned: Positioned, edge: int, drop: float) -> Floats:
    problem, y = proper.problem, proper.flat_courses[edge].y
    nodes = np.array((problem.sources[edge], problem.targets[edge]))
    inward = np.sign(proper.node_slots[nodes[::-1]] - proper.node_slots[nodes])
    drops = np.full(2, drop)
    points = np.column_stack((depths(problem, nodes, drops, inward, ALONG), drops))
    ends = np.array(_ends(proper, edge, points, inward, is_arch=False))
    tips, y = positioned.centres[nodes] + ends[:, :2], positioned.centres[nodes[0], 1] + y
    shoulders = label_range(proper, positioned, edge)[:: inward[0]]
    if shoulders[0] == shoulders[1] and (
        corners := underpass(proper, positioned, edge, tips, ends[:, 2:])
    ):
        return rounded(corners, _LEAD)
    if shoulders[0] == shoulders[1] or (abs(tips[:, 1] - y) < 1e-6).all():
        leads = ends[:, 2:] * (min(abs(tips[1, 0] - tips[0, 0]) / 3, 3 * _LEAD), 2.5 * _LEAD)
        return np.array((tips[0], tips[0] + leads[0], tips[1] + leads[1], tips[1]))
    # Between labels an edge runs level, at the height that was kept for it.
    halves = []
    for tip, end, x, way in zip(tips, ends, shoulders, inward, strict=True):
        if (end[2:] == (0, 1)).all():
            under, beside = _dip_y(proper, positioned, edge), x - way * _LEAD * 2 / 3
            leg = np.array((tip, (tip[0], under), (beside, under), (beside, y), (x, y)))
            halves.append(list(rounded(list(leg), _LEAD)))
            continue
        step = np.array((x, y)) - tip
        lead = step * (0.3, 0.6) + (0, _LEAD * end[3])
        halves.append([tip, tip + lead, tip + step * (0.6, 1), tip + step])
    line_to(halves[0], halves[1][-1])
    return np.array(halves[0] + halves[1][-2::-1])


def _dip_y(proper: ProperGraph, positioned: Positioned, edge: int) -> float:
    level = proper.levels[proper.node_slots[proper.problem.sources[edge]]]
    shift = np.clip(proper.flat_courses[edge].y, -_LEAD, _LEAD) / 2
    return float(positioned.ys[level] + positioned.half_heights[level] + _DIP + shift)


def underpass(
    proper: ProperGraph, positioned: Positioned, edge: int, tips: Floats, sides: Floats
) -> list[Floats] | None:
    """Return the corners of an edge between neighbours, if a port at the bottom makes it dip."""
    is_below = (sides == (0, 1)).all(axis=1)
    if not is_below.any():
        return None
    y = _dip_y(proper, positioned, edge)
    x = sum(label_range(proper, positioned, edge)) / 2
    tail, head = (
        [tip, np.array((tip[0], y))] if below else [tip, np.array((x, tip[1])), np.array((x, y))]
        for tip, below in zip(tips, is_below, strict=True)
    )
    return tail + head[::-1]


def _arch(
    proper: ProperGraph, positioned: Positioned, edge: int, feet: dict[tuple[int, int], float]
) -> Floats:
    """Rise within each node's own column to above the layer, and only then cross over."""
    problem = proper.problem
    nodes = np.array((problem.sources[edge], problem.targets[edge]))
    xs = np.array([feet[edge, node] for node in nodes])
    inward = np.sign(proper.node_slots[nodes[::-1]] - proper.node_slots[nodes])
    points = np.column_stack((xs, depths(problem, nodes, xs, np.full(2, -1), ACROSS)))
    ends = _ends(proper, edge, points, inward, is_arch=True)
    legs = [
        list(positioned.centres[node] + detour(problem, node, end, (0, -1), way))
        for node, end, way in zip(nodes, ends, inward, strict=True)
    ]
    height = arch_y(proper, positioned, edge)
    top = height - proper.flat_courses[edge].y
    shoulder = min(_SHOULDER, abs(legs[1][-1][0] - legs[0][-1][0]) / 2)
    for leg, way in zip(legs, inward * shoulder, strict=True):
        x, y = leg[-1]
        lift = (x + way / 6, min(y, top) - (top - height) * 0.7)
        leg += list(np.array((lift, (x + way / 2, height), (x + way, height))))
    line_to(legs[0], legs[1][-1])
    return np.array(legs[0] + legs[1][-2::-1])
