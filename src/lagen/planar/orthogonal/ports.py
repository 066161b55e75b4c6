"""Where on a node's sides its ports lie, and which of these places an order of its edges allows."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.appearance.measures import Measures, Port
from lagen.planar.orthogonal.shape import STEPS
from lagen.planar.planarization import Planarization

# A field this near to a side of its node, as in a table with borders, counts as lying on it.
_TOUCHING = 12.0
# Costs, in bends: of an end that misses its port, of one at the short side of a table's row, of one
# without a port among the rows, and of two that follow each other on one side or in one port.
_MISSED, _SHORT_SIDE, _AMONG_FIELDS, _SAME_SIDE, _SAME_PORT = 1e6, 1.5, 2.2, 0.7, 1.5


class Place(NamedTuple):
    """A stretch of a node's side. Lengths along a side count clockwise from its middle."""

    side: int
    middle: float
    #: Zero for a compass point.
    length: float
    #: How far from the node's centre the edge ends, or None if it ends on the outline.
    depth: float | None


class Slots(NamedTuple):
    """A node's places in clockwise order from its north-east corner, with a gap around each."""

    sides: Ints
    #: Whether each is a place.
    is_place: Ints
    #: For each dart with a port, the slots that honour it, with their place and its cost.
    choices: dict[int, dict[int, tuple[Place, float]]]
    #: What each slot costs an edge without a port.
    free_costs: Floats


class Assignment(NamedTuple):
    """A slot for each dart around a node."""

    slots: Ints
    #: The slots' sides, counted on past 3 so that they never fall around the node.
    sides: Ints
    cost: float

    @property
    def missed(self) -> int:
        """How many ports are not honoured."""
        return round(self.cost / _MISSED)


def slots_of_nodes(planarization: Planarization, measures: Measures) -> dict[int, Slots]:
    """Return the slots of each node that has ports."""
    places: defaultdict[int, dict[int, dict[Place, float]]] = defaultdict(dict)
    inner_axes: defaultdict[int, list[int]] = defaultdict(list)
    darts = planarization.end_darts.reshape(-1, 2)
    ends = (planarization.tails, measures.tail_ports), (planarization.heads, measures.head_ports)
    for end, (nodes, ports) in enumerate(ends):
        for edge, port in ports.items():
            node = int(nodes[edge])
            places[node][int(darts[edge, end])] = _places(
                port, measures.sizes[node], inner_axes[node]
            )
    return {node: _slots(places[node]) for node in sorted(places)}


def assign(
    slots: Slots, around: list[int], wishes: Ints | None = None, weights: Floats | None = None
) -> Assignment:
    """Give darts the cheapest slots that keep their clockwise order. Some dart must have a port.

    A dart pays its weight for each quarter turn between its side and the one that it wishes.
    """
    count = len(around)
    first = next(at for at, dart in enumerate(around) if dart in slots.choices)
    turned = around[first:] + around[:first]
    costs = np.tile(slots.free_costs, (count, 1))
    for row, dart in zip(costs, turned, strict=True):
        row += _MISSED * (dart in slots.choices)
        for slot, (_, cost) in slots.choices.get(dart, {}).items():
            row[slot] = cost
    # The two ends of a loop belong on one side.
    in_loop = np.array(turned) ^ 1 == np.roll(turned, 1)
    wrapped = 4 * (np.arange(count) < first)
    problem = _Problem(
        slots.sides,
        np.where(slots.is_place, _SAME_PORT, 0.0),
        costs,
        np.where(in_loop, -_SAME_PORT, _SAME_SIDE),
        np.roll(wrapped if wishes is None else wishes + wrapped, -first),
        np.zeros(count) if weights is None else np.roll(weights, -first),
    )
    slot_count, lap = len(slots.sides), int(problem.wishes[0]) // 4
    table = _Table(
        np.empty(slot_count + 1),
        np.empty(slot_count + 1),
        np.empty((count, slot_count + 1), np.int64),
    )
    laps = (lap,) if wishes is None else (lap - 1, lap, lap + 1)
    found = []
    for start in (slot + slot_count * lap for slot in slots.choices[turned[0]] for lap in laps):
        chosen = np.empty(count, np.int64)
        found.append((_cheapest_from(problem, start, table, chosen), np.roll(chosen, first)))
    cost, chosen = min(found, key=lambda pair: pair[0])
    rounds, chosen = np.divmod(chosen, slot_count)
    return Assignment(chosen, slots.sides[chosen] + 4 * rounds - wrapped, cost)


def _places(port: Port, node_size: Floats, inner_axis: list[int]) -> dict[Place, float]:
    """Return the places at which an edge may end, with their costs.

    Edges to a node's inner fields all run along one axis, so that they cannot cross inside it. The
    first of them puts its own into ``inner_axis``.
    """
    point, size, toward = np.array(port[:2]), np.array(port.size), np.sign(port.side or (0, 0))
    named, tangents = STEPS @ toward > 0, np.roll(STEPS, -1, axis=0)
    if not size.any():
        return {Place(s, float(tangents[s] @ point), 0.0, None): 0.0 for s in range(4) if named[s]}
    centre = point - toward * size / 2
    depths = STEPS @ centre + np.abs(STEPS) @ size / 2
    gaps = np.abs(STEPS) @ node_size / 2 - depths
    if gaps.min() > _TOUCHING:
        inner_axis[:] = inner_axis or [int(gaps.argmin()) % 2]
        gaps[1 - inner_axis[0] :: 2] = np.inf
    near = gaps <= max(gaps.min() + _TOUCHING / 3, _TOUCHING)
    # An edge at a side that the field does not touch would seem to join another field.
    allowed = near & named if (near & named).any() else near
    spans = near & np.roll(near, 2)
    return {
        Place(
            side,
            float(tangents[side] @ centre),
            float(np.abs(tangents[side]) @ size),
            float(depths[side]),
        ): _SHORT_SIDE * bool(spans.any() and not spans[side])
        for side in np.flatnonzero(allowed).tolist()
    }


def _slots(places: dict[int, dict[Place, float]]) -> Slots:
    def key(place: Place) -> tuple[int, float]:
        return place.side, round(place.middle, 3)

    every = {place: cost for choices in places.values() for place, cost in choices.items()}
    keys = sorted(set(map(key, every)))
    # A side has one gap more than it has places.
    slot_of = {each: 2 * rank + each[0] + 1 for rank, each in enumerate(keys)}
    sides = np.repeat(np.arange(4), 2 * np.bincount([side for side, _ in keys], minlength=4) + 1)
    is_place = np.bincount(list(slot_of.values()), minlength=len(sides))
    with_fields = [place.side for place, cost in every.items() if place.length and not cost]
    choices = {
        dart: {slot_of[key(place)]: (place, cost) for place, cost in own.items()}
        for dart, own in places.items()
    }
    free_costs = _AMONG_FIELDS * (np.isin(sides, with_fields) + is_place.astype(float))
    return Slots(sides, is_place, choices, free_costs)


class _Problem(NamedTuple):
    """The first two arrays have an entry for each slot, and the others one for each dart."""

    sides: Ints
    sharing_costs: Floats
    costs: Floats
    #: Of lying on the side of the dart before.
    following_costs: Floats
    wishes: Ints
    weights: Floats


class _Table(NamedTuple):
    """For each slot from the first dart's once around: least costs, and where they came from."""

    earlier: Floats
    totals: Floats
    sources: Ints


@kernel
def _cheapest_from(problem: _Problem, start: int, table: _Table, chosen: Ints) -> float:
    """Choose slots, numbered on around the node, with the first dart in ``start``."""
    count, totals = len(problem.sides), table.totals
    for step in range(count + 1):
        totals[step] = _cost(problem, 0, start) if step == 0 else np.inf
    for dart in range(1, len(chosen)):
        _extend(problem, start, table, dart)
    best, least = 0, np.inf
    for step in range(count + 1):
        total = totals[step]
        if len(chosen) > 1 and _side(problem, start + step) == _side(problem, start + count):
            total += problem.following_costs[0]
            total += problem.sharing_costs[start % count] if step == count else 0.0
        if total < least:
            best, least = step, total
    for dart in range(len(chosen) - 1, -1, -1):
        chosen[dart] = start + best
        best = table.sources[dart, best]
    return least


@inner
def _extend(problem: _Problem, start: int, table: _Table, dart: int) -> None:
    earlier, following = table.earlier, problem.following_costs[dart]
    # The cheapest slots so far for the dart before, on earlier sides and on this one.
    off_side = on_side = -1
    for step in range(len(earlier)):
        slot, earlier[step] = start + step, table.totals[step]
        if step and _side(problem, slot) != _side(problem, slot - 1):
            off_side, on_side = _cheaper(earlier, off_side, on_side), -1
        best = step
        least = earlier[step] + following + problem.sharing_costs[slot % len(problem.sides)]
        if on_side >= 0 and earlier[on_side] + following < least:
            best, least = on_side, earlier[on_side] + following
        if off_side >= 0 and earlier[off_side] < least:
            best, least = off_side, earlier[off_side]
        table.totals[step], table.sources[dart, step] = least + _cost(problem, dart, slot), best
        on_side = _cheaper(earlier, on_side, step)


@inner
def _cheaper(costs: Floats, first: int, second: int) -> int:
    return second if first < 0 or costs[second] < costs[first] else first


@inner
def _side(problem: _Problem, slot: int) -> int:
    return int(problem.sides[slot % len(problem.sides)] + 4 * (slot // len(problem.sides)))


@inner
def _cost(problem: _Problem, dart: int, slot: int) -> float:
    turns = abs(_side(problem, slot) - problem.wishes[dart])
    return float(problem.costs[dart, slot % len(problem.sides)] + problem.weights[dart] * turns)
