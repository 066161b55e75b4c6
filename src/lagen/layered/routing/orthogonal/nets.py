"""Where edges enter and leave the gaps between levels.

A *net* is the part of an edge in one gap: first come the segments, then the arches of flat
edges. Net w has the ends 2w and 2w + 1, which for a segment are its top and its bottom. No two
ends on one side of a gap have the same x.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.layered.model.ports import Attachment, attach, needs_lane, port_at
from lagen.layered.model.proper_graph import DUMMY, LABEL, NODE, ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.anchors import BOTTOM, TOP, find_anchors

#: How far from its node an edge passes on its way to a port.
CLEARANCE = 6.0
# Ends use this share of a node's width, and are at most a pitch apart.
_USABLE, _WIDEST_PITCH, _SHARED_PORT_PITCH = 0.8, 18.0, 4.0
# An end may move this share of the way to its neighbour, and a bend or a port this far.
_PLAY_SHARE, _BEND_PLAY, _PORT_PLAY = 0.3, 5.0, 1.5
# The shares of its play that an end tries, to get clear of another. Odd ones break symmetries.
_DODGES = np.array([0.0, 1.0, -1.0, 0.61, -0.37])
_SAME = 1e-5


class Nets(NamedTuple):
    """Arrays have an entry for each end."""

    slots: Ints
    #: 1 where the net leaves its slot downward, and -1 where upward.
    ways: Ints
    #: The gap, numbered like the row below it. Levels with the same y form a row.
    gaps: Ints
    xs: Floats
    #: The ends that lead to a port, which is given from its node's centre.
    ports: dict[int, Attachment]

    @property
    def sides_of_gaps(self) -> Ints:
        """Number the sides of all gaps."""
        return 2 * self.gaps + (self.ways < 0)


def lay_nets(proper: ProperGraph, positioned: Positioned, arches: list[int], rows: Ints) -> Nets:
    """Give every end its x. The order of the ends adds no crossing to those of the slots."""
    problem = proper.problem
    arch_nodes = np.column_stack((problem.sources[arches], problem.targets[arches])).ravel()
    slots = np.r_[
        np.column_stack((proper.uppers, proper.lowers)).ravel(), proper.node_slots[arch_nodes]
    ]
    ways = np.r_[np.tile((1, -1), len(proper.uppers)), np.full(len(arch_nodes), -1)]
    gaps = rows[proper.levels[slots[1::2]]].repeat(2)
    nets = Nets(slots, ways, gaps, positioned.xs[slots], {})
    halves = np.zeros(len(proper.levels))
    halves[proper.node_slots] = _USABLE * problem.sizes[:, 0] / 2
    turns = _turns(nets)
    _pin_to_ports(nets, proper, positioned, arches)
    is_free = proper.kinds[slots] == NODE
    is_free[list(nets.ports)] = False
    _spread(nets, turns[is_free[turns]], halves[slots], proper.kinds[slots] == NODE)
    _part_equals(nets, turns)

    def room() -> Floats:
        return np.maximum(halves[slots] - abs(nets.xs - positioned.xs[slots]), 0)

    _straighten(nets, _play(nets, room() * is_free))
    limits = np.where(proper.kinds[slots] == DUMMY, _BEND_PLAY, _PORT_PLAY)
    limits[is_free] = np.clip(room()[is_free], _PORT_PLAY, _BEND_PLAY)
    _dodge(nets, _play(nets, limits), np.isin(proper.kinds[slots], (DUMMY, LABEL)))
    return nets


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
        port = anchors.lanes.get((side, index), Attachment(x, y, 0, 1 if side == TOP else -1))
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


def _runs(is_first: Bools) -> tuple[Ints, Ints, Ints]:
    """Split a sequence where it is marked. Return each item's run, place in it, and its length."""
    runs = is_first.cumsum() - 1
    return runs, np.arange(len(runs)) - is_first.nonzero()[0][runs], np.bincount(runs)[runs]


def _spread(nets: Nets, ends: Ints, halves: Floats, is_node: Bools) -> None:
    """Fan the ends out along their node's side, around the one that can go straight on."""
    sides = 2 * nets.slots[ends] + (nets.ways[ends] > 0)
    runs, places, counts = _runs(np.diff(sides, prepend=-1) != 0)
    half, steps = halves[ends], (_partners(nets.xs) - nets.xs)[ends]
    # Two nodes meet halfway.
    wishes = steps / (1 + (is_node[ends ^ 1] & ~np.isin(ends ^ 1, list(nets.ports))))
    nearest = np.full(len(ends), np.inf)
    np.minimum.at(nearest, runs, abs(wishes))
    is_pivot = (abs(wishes) == nearest[runs]) & (abs(wishes) < half * np.where(counts > 1, 0.6, 1))
    is_pivot &= nets.ways[ends] != nets.ways[ends ^ 1]
    pivots = np.bincount(runs, is_pivot)[runs]
    shares = is_pivot / np.maximum(pivots, 1)
    middles = np.where(pivots, np.bincount(runs, places * shares)[runs], (counts - 1) / 2)
    centres = np.bincount(runs, wishes * shares)[runs]
    pitches = np.where(
        places < middles,
        (half + centres) / (middles + 0.5),
        (half - centres) / (counts - middles - 0.5),
    )
    nets.xs[ends] += centres + (places - middles) * np.minimum(pitches, _WIDEST_PITCH)


def _by_x(nets: Nets, ends: Ints) -> tuple[Ints, Floats]:
    """Sort ends stably along each gap. Return also the distances around and between them."""
    sides_of_gaps = nets.sides_of_gaps
    ends = ends[np.lexsort((nets.xs[ends], sides_of_gaps[ends]))]
    distances = np.where(np.diff(sides_of_gaps[ends]) == 0, np.diff(nets.xs[ends]), np.inf)
    return ends, np.r_[np.inf, distances, np.inf]


def _part_equals(nets: Nets, turns: Ints) -> None:
    """Set ends side by side that share a port, or a node without a width."""
    ends, distances = _by_x(nets, turns)
    is_first = distances[:-1] > _SAME
    _, places, counts = _runs(is_first[: len(ends)])
    firsts = np.arange(len(ends)) - places
    free = np.minimum(distances[firsts], distances[firsts + counts])
    pitches = np.minimum(_SHARED_PORT_PITCH, np.minimum(free, 4 * CLEARANCE) / (counts + 1))
    nets.xs[ends] += (places - (counts - 1) / 2) * pitches


def _play(nets: Nets, limits: Floats) -> Floats:
    """Return how far each end may move either way, so that all keep their order and a distance."""
    ends, distances = _by_x(nets, np.arange(len(nets.xs)))
    play = np.empty(len(ends))
    play[ends] = _PLAY_SHARE * np.minimum(distances[:-1], distances[1:])[: len(ends)]
    return np.minimum(play, limits)


def _straighten(nets: Nets, play: Floats) -> None:
    """Make a segment vertical if its ends can reach each other."""
    xs, play = nets.xs.reshape(-1, 2), play.reshape(-1, 2)
    low, high = (xs - play).max(axis=1), (xs + play).min(axis=1)
    can = (low <= high + 1e-9) & (nets.ways[::2] > 0)
    xs[can] = np.clip(xs.mean(axis=1), low, high)[can, None]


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
    # No net turns around: each of its ends stays on its own half.
    play = np.minimum(play, np.where(steps, abs(steps) / 3, np.inf).repeat(2))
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
