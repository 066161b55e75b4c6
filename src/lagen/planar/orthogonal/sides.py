"""The side of its node at which each edge leaves: as the shape suggests, or as a port demands."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.network_simplex import HARD, Network, minimise
from lagen.planar.embedding import Embedding
from lagen.planar.orthogonal.fans import share_sides
from lagen.planar.orthogonal.ports import Assignment, Slots, assign
from lagen.planar.orthogonal.shape import Shape

_ROUNDS = 3
# How much an edge counts whose other node may still turn.
_UNSETTLED = 0.2
# Larger graphs are not tried in all four rotations.
_MOST_DARTS_TO_ROTATE = 4000


@dataclass(frozen=True)
class Exits:
    """A shape in which several darts may leave one side. Its turns include those of their fans.

    Moving a dart to the next side takes one turn from it, which keeps every face closed.
    """

    #: Counted on past 3, so that around a node they rise from its first dart by at most 4.
    sides: Ints
    turns: Ints

    @classmethod
    def of(cls, shape: Shape, embedding: Embedding, rotations: list[list[int]]) -> Self:
        """Let the darts head as the shape says."""
        firsts = np.array([darts[0] if darts else 0 for darts in rotations], np.int64)
        first = shape.headings[firsts[embedding.origin]]
        exits = cls(first + (shape.headings - first) % 4, shape.turns.copy())
        for darts in rotations:
            if len(darts) > 4:
                steps = np.diff(shape.headings[darts], prepend=first[darts[0]]) % 4
                exits.sides[darts] = first[darts[0]] + steps.cumsum()
        return exits

    def move(self, darts: list[int] | Ints, sides: Ints) -> None:
        change = sides - self.sides[darts]
        self.sides[darts] = sides
        self.turns[darts] -= change
        self.turns[np.asarray(darts) ^ 1] += change

    def fan_out(self, darts: list[int]) -> None:
        """Let all but one of a hub's darts with one heading leave at a side next to it."""
        self.move(darts, self.sides[darts] + share_sides((self.sides[darts] % 4).tolist()))

    def share_out(self, darts: list[int], counts: list[int]) -> None:
        """Give the four sides that many of a node's darts, with the fewest turns."""
        wishes, sides = self.sides[darts] + self.turns[darts], np.repeat(np.arange(4), counts)
        twice = np.concatenate([sides, sides + 4])
        choices = np.lib.stride_tricks.sliding_window_view(twice, len(darts))
        choices = choices + 4 * np.rint((wishes - choices).mean(axis=1) / 4).astype(int)[:, None]
        self.move(darts, choices[np.abs(wishes - choices).sum(axis=1).argmin()])


def turned_to_ports(
    exits: Exits, embedding: Embedding, rotations: list[list[int]], slots: dict[int, Slots]
) -> tuple[Exits, dict[int, Assignment]]:
    """Stand the nodes with ports upright, with their edges at the ports and few turns.

    The fewest turns are NP-hard to find here. So each such node takes its best sides in turn, and
    then all other nodes together take theirs.
    """
    order = _reached_from(list(slots), embedding.origin.tolist(), rotations)
    tried = []
    for rotation in range(4 if len(exits.sides) <= _MOST_DARTS_TO_ROTATE else 1):
        turned = Exits(exits.sides.copy(), exits.turns.copy())
        turned.sides[[dart for node in order for dart in rotations[node]]] += rotation
        settled = np.zeros(embedding.node_count, np.bool_)
        for _ in range(_ROUNDS):
            assignments, cost = _sweep(turned, embedding, rotations, slots, order, settled)
            _straighten(turned, embedding, rotations, [node for node in order if node not in slots])
        tried.append((cost + np.abs(turned.turns).sum() / 2, turned, assignments))
    return min(tried, key=lambda each: each[0])[1:]


def _reached_from(roots: list[int], origin: list[int], rotations: list[list[int]]) -> list[int]:
    """Return the components of the roots, each breadth first from its root of highest degree."""
    reached: dict[int, None] = {}
    for root in sorted(roots, key=lambda node: -len(rotations[node])):
        found = [root]
        for node in found:
            if node not in reached:
                reached[node] = None
                found += (origin[dart ^ 1] for dart in rotations[node])
    return list(reached)


def _sweep(
    exits: Exits,
    embedding: Embedding,
    rotations: list[list[int]],
    slots: dict[int, Slots],
    order: list[int],
    settled: Bools,
) -> tuple[dict[int, Assignment], float]:
    """Turn node after node to its neighbours. Return the slots, and their cost without turns."""
    assignments, cost = {}, 0.0
    for node in order:
        darts = rotations[node]
        others, turns = embedding.origin[np.array(darts) ^ 1], exits.turns[darts]
        weights: Floats = np.where(settled[others], 1.0, _UNSETTLED) * (others != node)
        if node in slots:
            chosen = assign(slots[node], darts, exits.sides[darts] + turns, weights)
            exits.move(darts, chosen.sides)
            if (others == node).all():
                _open_widest_corner(exits, darts)
            assignments[node] = chosen
            cost += chosen.cost - float(weights @ np.abs(exits.turns[darts]))
        elif not settled[node]:
            rotation = min(set(turns.tolist()), key=lambda by: weights @ np.abs(turns - by))
            exits.move(darts, exits.sides[darts] + rotation)
        settled[node] = True
    return assignments, cost


def _open_widest_corner(exits: Exits, darts: list[int]) -> None:
    """Put the outer face of a node that has only loops where none need go around the node."""
    sides = exits.sides[darts]
    first = int(np.diff(sides, prepend=sides[-1] - 4).argmax())
    begun: dict[int, int] = {}
    for at in range(first, first + len(darts)):
        dart, side = darts[at % len(darts)], sides[at % len(darts)] + 4 * (at // len(darts))
        if dart ^ 1 in begun:
            exits.turns[dart ^ 1] = 2 + side - begun[dart ^ 1]
            exits.turns[dart] = -exits.turns[dart ^ 1]
        begun[dart] = side


def _straighten(
    exits: Exits, embedding: Embedding, rotations: list[list[int]], nodes: list[int]
) -> None:
    """Give some nodes' darts the sides with the fewest turns: the dual of Tamassia's flow."""
    if not nodes:
        return
    darts = np.array([dart for node in nodes for dart in rotations[node]])
    # The values are how far each dart moves, less the value 0 of all darts that stay.
    value = np.zeros(len(exits.sides), np.int64)
    value[darts] = 1 + np.arange(len(darts))
    following = embedding.clockwise[darts]
    angles = exits.sides[following] - exits.sides[darts]
    angles[np.cumsum([len(rotations[node]) for node in nodes]) - 1] += 4
    degrees = np.bincount(embedding.origin)[embedding.origin[darts]]
    least, most = degrees <= 4, np.maximum(5 - degrees, 1)
    edges = np.unique(darts >> 1)
    corners, ones = 2 * len(darts), np.ones_like(edges)
    network = Network(
        tails=value[np.concatenate([darts, following, 2 * edges + 1])],
        heads=value[np.concatenate([following, darts, 2 * edges])],
        lengths=np.concatenate([least - angles, angles - most, exits.turns[2 * edges]]),
        weights=np.concatenate([np.zeros(corners, np.int64), ones]),
        penalties=np.concatenate([np.full(corners, HARD), 2 * ones]),
    )
    network = Network(*(column[network.tails != network.heads] for column in network))
    moves = minimise(network, np.zeros(len(darts) + 1, np.int64), np.zeros(1, np.int64))
    exits.move(darts, exits.sides[darts] + moves[1:] - moves[0])
