"""Where exactly each edge meets its nodes."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.appearance.measures import Measures
from lagen.planar.orthogonal.outlines import inscribed_shares
from lagen.planar.orthogonal.ports import Place, slots_of_nodes
from lagen.planar.orthogonal.shape import STEPS, Shape
from lagen.planar.orthogonal.sides import Exits, turned_to_ports
from lagen.planar.planarization import Planarization

# The distance between the ends on one side, where there is room.
_WIDEST_PITCH, _NARROW_PITCH = 28.0, 10.0
_NARROWEST_GAP, _FIELD_PITCH = 4.0, 2.0
# Offsets are multiples of this, so that their sums are exact and straight edges stay straight.
_GRAIN = 2.0**-16


class Ends(NamedTuple):
    """How each dart leaves its node. One dart a side runs straight on, and the others in lanes."""

    sides: Ints
    #: From the middle of the side, clockwise.
    offsets: Floats
    #: The distance to the nearest other end on that side.
    pitches: Floats
    #: For those that end at a field, the distance from the node's centre.
    depths: dict[int, float]
    #: The darts of each side that has several, clockwise.
    fans: list[list[int]]
    #: The darts whose ports the embedding's order does not allow.
    missed: list[int]

    def vectors(self, darts: Ints) -> Floats:
        """Return the offsets as x and y."""
        return np.asarray(STEPS[(self.sides[darts] + 1) % 4] * self.offsets[darts, None])


class _Side(NamedTuple):
    length: float
    #: Ends stay this near to the middle, so that those of two sides cannot cross outside the node.
    limit: float

    def pitch(self, count: int) -> float:
        """Return how far apart that many ends can be."""
        return min(self.length / count, 2 * self.limit / (count - 1)) if count > 1 else np.inf


def place_ends(
    planarization: Planarization, shape: Shape, measures: Measures, breadths: Floats
) -> tuple[Shape, Ends]:
    """Return the ends, and the shape with the headings and turns that follow the lanes.

    ``breadths`` is the room along its side that each dart wants for its symbol and label.
    """
    embedding = planarization.embedding
    rotations, count = embedding.rotations(), len(embedding.origin)
    exits, slots = Exits.of(shape, embedding, rotations), slots_of_nodes(planarization, measures)
    exits, assignments = (
        turned_to_ports(exits, embedding, rotations, slots) if slots else (exits, {})
    )
    ends = Ends(exits.sides, np.zeros(count), np.full(count, np.inf), {}, [], [])
    shares = inscribed_shares(measures)
    for node, darts in enumerate(rotations):
        if len(darts) <= 4 and node not in slots:
            continue
        lengths = measures.sizes[node, [1, 0, 1, 0]].tolist()
        sides = [_Side(length, 0.475 * shares[node] * length) for length in lengths]
        places: dict[int, Place] = {}
        if node in slots:
            choices = slots[node].choices
            for dart, slot in zip(darts, assignments[node].slots.tolist(), strict=True):
                if slot in choices.get(dart, ()):
                    places[dart] = choices[dart][slot][0]
            ends.missed.extend(choices.keys() - places.keys())
            ends.depths.update({d: p.depth for d, p in places.items() if p.depth is not None})
        else:
            exits.fan_out(darts)
            neighbouring = (breadths[darts] + np.roll(breadths[darts], 1)) / 2
            _relieve(exits, darts, sides, float(neighbouring.max()))
        for side, fan in _by_side(darts, exits.sides[darts].tolist()):
            straight = _straight_one(exits.turns[fan])
            wanted = max(breadths[fan].max(), _NARROW_PITCH)
            if places.keys().isdisjoint(fan):
                _set(ends, fan, _spread(len(fan), straight, sides[side], wanted))
            else:
                _set(ends, fan, _at_places([places.get(d) for d in fan], sides[side], wanted))
    sides_left = exits.sides % 4
    for fan in ends.fans:
        lanes = np.sign(np.arange(len(fan)) - _straight_one(exits.turns[fan]))
        exits.move(fan, exits.sides[fan] + lanes)
    return Shape(exits.sides % 4, exits.turns, shape.components), ends._replace(sides=sides_left)


def _relieve(exits: Exits, darts: list[int], sides: list[_Side], breadth: float) -> None:
    """Share a hub's ends out by the length of its sides, if their symbols would touch otherwise."""
    present = np.bincount(exits.sides[darts] % 4, minlength=4).tolist()
    pitch = min(map(_Side.pitch, sides, present))
    if pitch < breadth and len(darts) * breadth <= 2 * sum(side.length for side in sides):
        counts = [1, 1, 1, 1]
        for _ in darts[4:]:
            counts[max(range(4), key=lambda s: sides[s].pitch(counts[s] + 1))] += 1
        if min(map(_Side.pitch, sides, counts)) > pitch:
            exits.share_out(darts, counts)


def _by_side(darts: list[int], sides: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Yield each side that is in use, with its darts in clockwise order."""
    wrapped = sides.count(sides[0] + 4)
    turned = [(sides[at] % 4, darts[at]) for at in range(-wrapped, len(darts) - wrapped)]
    for side, group in groupby(turned, lambda pair: pair[0]):
        yield side, [dart for _, dart in group]


def _straight_one(turns: Ints) -> int:
    """Return which of a side's darts runs straight on. Those before it turn left at once."""
    left, right = 2 * (turns >= 0), 2 * (turns <= 0)
    needless = left.cumsum() - left + right.sum() - right.cumsum()
    return int(
        np.argmin(needless * len(turns) + np.abs(2 * np.arange(len(turns)) + 1 - len(turns)))
    )


def _spread(count: int, straight: int, side: _Side, wanted: float) -> Floats:
    """Spread ends evenly, with the straight one in the middle if that leaves them room."""
    centred = side.pitch(2 * max(straight, count - 1 - straight) + 1)
    middle, pitch = (
        (straight, centred) if centred >= wanted else ((count - 1) / 2, side.pitch(count))
    )
    return (np.arange(count) - middle) * min(pitch, max(wanted, _WIDEST_PITCH))


def _at_places(places: list[Place | None], side: _Side, wanted: float) -> Floats:
    """Spread each run of ends over its place, and those without one between their neighbours."""
    runs = [(place, len(list(run))) for place, run in groupby(places)]
    # Ends must stay within their fields, but may give way from a compass point.
    usual = min(wanted, side.pitch(len(places)))
    least = min(usual, _FIELD_PITCH) if any(place and place.length for place in places) else usual
    stretches = [(-side.limit, -side.limit)]
    for place, count in runs:
        half = (place.length or count * usual) / 2 if place else 0.0
        stretches.append((place.middle - half, place.middle + half) if place else (0.0, 0.0))
    stretches.append((side.limit, side.limit))
    offsets = []
    for at, (place, count) in enumerate(runs, 1):
        low, high = stretches[at] if place else (stretches[at - 1][1], stretches[at + 1][0])
        middle, length = (low + high) / 2, max(high - low, _NARROWEST_GAP)
        pitch = min(length / count, max(wanted, _WIDEST_PITCH))
        offsets.append(middle + (np.arange(count) - (count - 1) / 2) * pitch)
    return _apart(np.sort(np.concatenate(offsets)), side.limit, least)


def _apart(offsets: Floats, limit: float, pitch: float) -> Floats:
    """Move rising offsets so that they lie within a limit, and at least a pitch apart."""
    steps = np.arange(len(offsets)) * pitch
    pushed = np.maximum.accumulate(np.maximum(offsets - steps, -limit))
    return np.asarray(np.minimum(pushed, limit - steps[-1]) + steps)


def _set(ends: Ends, fan: list[int], offsets: Floats) -> None:
    ends.offsets[fan] = np.rint(offsets / _GRAIN) * _GRAIN
    if len(fan) > 1:
        gaps = np.diff(offsets, prepend=-np.inf, append=np.inf)
        ends.pitches[fan] = np.minimum(gaps[:-1], gaps[1:])
        ends.fans.append(fan)
