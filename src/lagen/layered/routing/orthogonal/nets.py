"""Where edges enter and leave the gaps between levels."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.layered.model.loops import SHORTEST_STEP
from lagen.layered.model.ports import Attachment, attach, needs_lane, port_at
from lagen.layered.model.proper_graph import DUMMY, LABEL, NODE, WALL, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.positioning.components import component_bounds
from lagen.layered.routing.anchors import BOTTOM, TOP, find_anchors
from lagen.layered.routing.orthogonal.buses import HAIR, join_buses
from lagen.layered.routing.orthogonal.ends import Nets, runs
from lagen.layered.routing.orthogonal.straightening import (
    HOLD_BEND,
    HOLD_END,
    HOLD_PORT,
    Freedom,
    straighten,
)
from lagen.layered.routing.outlines import ACROSS, depths
from lagen.layered.routing.titles import keep_off_titles, place_titles

#: How far from its node an edge passes on its way to a port.
CLEARANCE = SHORTEST_STEP + 1
# Ends use this share of a node's width, and are at most a pitch apart.
_USABLE, _WIDEST_PITCH, _SHARED_PORT_PITCH = 0.8, 18.0, 4.0
# An end slides this far from its port, or from its place on a side that is not flat.
_SLIDE = SHORTEST_STEP / 2
# To get clear of another, an end may move this share of the way to its neighbour, up to a limit.
_PLAY_SHARE, _BEND_PLAY, _PORT_PLAY, _LEAST_PLAY = 0.3, 5.0, 1.5, 0.4
# The shares of its play that it tries. Odd ones break symmetries.
_DODGES = np.array([0.0, 1.0, -1.0, 0.61, -0.37])
_FAR = 1e6
_SAME = 1e-5


def lay_nets(
    proper: ProperGraph, positioned: Positioned, arches: list[int], rows: Ints, stop: Ints
) -> Nets:
    """Give every end its x. The order of the ends adds no crossing to those of the slots."""
    problem = proper.problem
    arch_nodes = np.column_stack((problem.sources[arches], problem.targets[arches])).ravel()
    slots = np.r_[
        np.column_stack((proper.uppers, proper.lowers)).ravel(), proper.node_slots[arch_nodes]
    ]
    ways = np.r_[np.tile((1, -1), len(proper.uppers)), np.full(len(arch_nodes), -1)]
    gaps = rows[proper.levels[slots[1::2]]].repeat(2)
    nets = Nets(slots, ways, gaps, positioned.xs[slots], {}, np.arange(len(slots)))
    if not len(slots):
        return nets
    turns = _turns(nets)
    _pin_to_ports(nets, proper, positioned, arches)
    is_free = proper.kinds[slots] == NODE
    is_free[list(nets.ports)] = False
    spans = _free_spans(nets, proper, positioned)
    centres, halves = positioned.xs[slots], _usable_halves(proper)[slots]
    usable = np.clip((centres - halves, centres + halves), *spans)
    _spread(nets, turns[is_free[turns]], usable)
    is_exact = _at_given_points(nets, proper, arches)
    _part_equals(nets, turns, is_exact)
    is_flat = is_free & _has_flat_side(nets, proper)
    join_buses(nets, proper, _could_be_upright(proper, np.where(is_flat, usable, nets.xs)))
    is_alone = is_free & nets.is_hub & (np.bincount(nets.hubs)[nets.hubs] == _ends_on_side(nets))
    nets.xs[is_alone] = np.clip(centres, *usable)[is_alone]

    near = nets.xs + np.array([[-_SLIDE], [_SLIDE]])
    bounds = np.select((is_flat, is_free), (usable, near.clip(*usable)), spans)
    freedom = Freedom(bounds, np.where(is_free, HOLD_END, HOLD_BEND))
    _hold_ports(nets, freedom, centres, halves / _USABLE, is_exact)
    straighten(nets, proper, freedom, stop)
    limits = np.where(proper.kinds[slots] == DUMMY, _BEND_PLAY, _PORT_PLAY) * ~nets.is_hub
    least = np.where(freedom.holds == HOLD_PORT, _LEAST_PLAY, _PORT_PLAY) * ~is_exact
    limits = np.minimum(limits, np.maximum(abs(bounds - nets.xs).min(axis=0), least))
    _dodge(nets, _play(nets, limits), np.isin(proper.kinds[slots], (DUMMY, LABEL)))
    return nets


def _hold_ports(
    nets: Nets, freedom: Freedom, centres: Floats, halves: Floats, is_exact: Bools
) -> None:
    """A lane may only move away from its node, and an end at a port a little along the node."""
    bounds, holds = freedom
    for end, port in nets.ports.items():
        x, centre = nets.xs[end], centres[end]
        if needs_lane(port, nets.ways[end]):
            bounds[int(x < centre), end] = x
        elif is_exact[end]:
            bounds[:, end] = x
        else:
            near = np.clip((x - _SLIDE, x + _SLIDE), centre - halves[end], centre + halves[end])
            bounds[:, end], holds[end] = near.clip(*bounds[:, end]), HOLD_PORT


def _at_given_points(nets: Nets, proper: ProperGraph, arches: list[int]) -> Bools:
    """Mark the ends at ports that were given as coordinates, which they must meet exactly."""
    problem, is_exact = proper.problem, np.zeros(len(nets.xs), np.bool_)
    edges = np.r_[proper.edges[proper.edge_of], np.array(arches, np.int64)]
    for end in nets.ports:
        edge = edges[end // 2]
        is_tail = nets.slots[end] == proper.node_slots[problem.sources[edge]]
        name = "_tailpoint" if is_tail else "_headpoint"
        is_exact[end] = name in problem.graph.edges[edge].attrs
    return is_exact


def _usable_halves(proper: ProperGraph) -> Floats:
    halves = np.zeros(len(proper.levels))
    halves[proper.node_slots] = _USABLE * proper.problem.sizes[:, 0] / 2
    return halves


def _ends_on_side(nets: Nets) -> Ints:
    sides = 2 * nets.slots + (nets.ways > 0)
    counts: Ints = np.bincount(sides)[sides]
    return counts


def _has_flat_side(nets: Nets, proper: ProperGraph) -> Bools:
    """Mark the ends at nodes that are as tall at the end of their usable width as in the middle."""
    problem, is_flat = proper.problem, np.zeros(len(proper.levels), np.bool_)
    nodes, offsets = np.arange(problem.node_count), _USABLE * problem.sizes[:, 0] / 2
    reaches = [
        way * depths(problem, nodes, way * offsets, np.full_like(nodes, way), ACROSS)
        for way in (-1, 1)
    ]
    is_flat[proper.node_slots] = np.min(reaches, axis=0) >= 0.45 * problem.sizes[:, 1]
    return is_flat[nets.slots]


def _free_spans(nets: Nets, proper: ProperGraph, positioned: Positioned) -> Floats:
    """Return in two rows how far each end may go before it or its label nears a box or a title."""
    xs, count = positioned.xs, len(positioned.xs)
    boxes = np.r_[-1, np.isin(proper.kinds, (NODE, WALL)).nonzero()[0], count]
    levels, spans = proper.levels[nets.slots], np.empty((2, len(nets.xs)))
    outermost = component_bounds(proper, xs, positioned.ys, abs(xs).max() + _FAR)[:, levels]
    for side, way in enumerate((-1, 1)):
        box = boxes[np.searchsorted(boxes, nets.slots + side) - 1 + side]
        is_beside = (box % count == box) & (proper.levels[box % count] == levels)
        border = xs[box % count] - way * (proper.extents[1 - side, box % count] + CLEARANCE)
        label = np.where(proper.kinds[nets.slots] == LABEL, proper.extents[side, nets.slots], 0)
        reach = way * np.where(is_beside, border, outermost[side]) - label
        own = (
            way * xs[nets.slots]
            + (proper.kinds[nets.slots] == NODE) * proper.extents[side, nets.slots]
        )
        spans[side] = way * np.maximum(reach, own)
    segments = slice(2 * len(proper.uppers))
    ends, slots = nets.xs[segments].reshape(-1, 2).T, nets.slots[segments].reshape(-1, 2).T
    by_segment = spans[:, segments].reshape(2, -1, 2).T.copy()
    keep_off_titles(proper, place_titles(proper, positioned), ends, slots, by_segment)
    spans[:, segments] = by_segment.T.reshape(2, -1)
    return spans


def _could_be_upright(proper: ProperGraph, ranges: Floats) -> Bools:
    """Mark the segments whose ends on the two nearest layers can reach each other."""
    lows, highs = ranges[:, : 2 * len(proper.uppers)].reshape(2, -1, 2 * proper.step)[..., [0, -1]]
    can: Bools = (lows.max(axis=1) <= highs.min(axis=1)).repeat(proper.step)
    return can


def _partners(values: Floats) -> Floats:
    return values.reshape(-1, 2)[:, ::-1].ravel()


def _turns(nets: Nets) -> Ints:
    """Order the ends by side of a slot, and there from left to right as they are headed."""
    numbers, steps = np.arange(len(nets.xs)) // 2, _partners(nets.xs) - nets.xs
    # Arches leave outside all segments, and the wider of two is the nearer to them.
    leans = np.sign(steps) * (nets.ways[::2] < 0).repeat(2)
    ties = np.where(leans < 0, -numbers, numbers)
    return np.lexsort((ties, np.where(leans, -steps, steps), leans, nets.ways, nets.slots))


def _pin_to_ports(
    nets: Nets, proper: ProperGraph, positioned: Positioned, arches: list[int]
) -> None:
    problem, anchors = proper.problem, find_anchors(proper, positioned)
    for side, index in np.argwhere(~anchors.is_centre).tolist():
        end = int(2 * proper.starts[index + side] - (side == BOTTOM))
        slot, (x, y) = nets.slots[end], anchors.points[side, index]
        lane = anchors.lanes.get((side, index))
        port = lane.port if lane else Attachment(x, y, 0, 1 if side == TOP else -1)
        centre_x, centre_y = positioned.xs[slot], positioned.ys[proper.levels[slot]]
        nets.xs[end], nets.ports[end] = x, port._replace(x=port.x - centre_x, y=port.y - centre_y)
    for net, edge in enumerate(arches, len(proper.uppers)):
        for end, nodes in enumerate((problem.sources, problem.targets), 2 * net):
            if wanted := port_at(problem, edge, nodes is problem.sources):
                inward = 1 if nets.slots[end ^ 1] > nets.slots[end] else -1
                port = nets.ports[end] = attach(
                    problem, nodes[edge], wanted, [(0, -1), (inward, 0)]
                )
                beside = problem.sizes[nodes[edge], 0] / 2 + CLEARANCE
                lane = (np.sign(port.side_x) or inward) * beside
                nets.xs[end] += lane if needs_lane(port, -1) else port.x


def _spread(nets: Nets, ends: Ints, usable: Floats) -> None:
    """Fan the ends out along their node's side, as near to its middle as they fit."""
    sides = 2 * nets.slots[ends] + (nets.ways[ends] > 0)
    _, places, counts = runs(np.diff(sides, prepend=-1) != 0)
    lows, highs = usable[:, ends]
    pitches = np.minimum((highs - lows) / counts, _WIDEST_PITCH)
    half = pitches * (counts - 1) / 2
    nets.xs[ends] = nets.xs[ends].clip(lows + half, highs - half) - half + places * pitches


def _part_equals(nets: Nets, turns: Ints, is_exact: Bools) -> None:
    """Set ends side by side that share a port, or a node without a width."""
    ends, distances = nets.by_x(turns)
    is_first = distances[:-1] > _SAME
    _, places, counts = runs(is_first[: len(ends)])
    firsts = np.arange(len(ends)) - places
    free = np.minimum(distances[firsts], distances[firsts + counts])
    pitches = np.minimum(_SHARED_PORT_PITCH, np.minimum(free, 4 * CLEARANCE) / (counts + 1))
    pitches[is_exact[ends[firsts]]] = 2 * HAIR
    nets.xs[ends] += (places - (counts - 1) / 2) * pitches


def _play(nets: Nets, limits: Floats) -> Floats:
    """Return how far each end may move either way, so that all keep their order and a distance."""
    ends, distances = nets.by_x(np.arange(len(nets.xs)))
    play = np.empty(len(ends))
    play[ends] = _PLAY_SHARE * np.minimum(distances[:-1], distances[1:])[: len(ends)]
    return np.minimum(play, limits)


def _dodge(nets: Nets, play: Floats, is_bend: Bools) -> None:
    """Keep nets that go right from coming down where a net that goes left comes from above.

    The first get the higher tracks, so the two would overlap. A *plumb line* is a run of ends that
    lie below each other on one edge, and it moves as a whole.
    """
    xs = nets.xs
    steps = (xs[1::2] - xs[::2]) * (nets.ways[::2] > 0)
    if not (steps > 0).any() or not (steps < 0).any():
        return
    starts_line = ~is_bend
    starts_line[1::2] = xs[1::2] != xs[::2]
    lines = starts_line.cumsum() - 1
    # No net turns around, and none shrinks to a jog.
    spare = np.minimum(np.maximum((abs(steps) - SHORTEST_STEP) / 2, _LEAST_PLAY), abs(steps) / 3)
    play = np.minimum(play, np.where(steps, spare, np.inf).repeat(2))
    line_play = np.minimum.reduceat(play, starts_line.nonzero()[0])
    shifts = np.zeros(len(line_play))
    arrivals, departures = 2 * (steps > 0).nonzero()[0] + 1, 2 * (steps < 0).nonzero()[0]
    leaving = _by_gap(nets, departures)
    for gap, ends in _by_gap(nets, arrivals).items():
        if gap in leaving:
            taken = np.r_[-np.inf, np.sort(xs[leaving[gap]] + shifts[lines[leaving[gap]]]), np.inf]
            moves = line_play[lines[ends], None] * _DODGES
            tried = xs[ends, None] + moves
            after = np.searchsorted(taken, tried)
            clear = np.minimum(taken[after] - tried, tried - taken[after - 1])
            best = np.minimum(clear, 0.8 * moves[:, 1:2]).argmax(axis=1)
            shifts[lines[ends]] = moves[np.arange(len(ends)), best]
    xs += shifts[lines]


def _by_gap(nets: Nets, ends: Ints) -> dict[int, Ints]:
    ends = ends[np.argsort(nets.gaps[ends], kind="stable")]
    gaps, firsts = np.unique(nets.gaps[ends], return_index=True)
    return dict(zip(gaps.tolist(), np.split(ends, firsts[1:]), strict=True))
