"""Local search for the subdivisions and pairs of cycles whose constraints are most violated.

A constraint's price is the sum of its variables' values. With the opposite paths fixed, that is
linear in the edges of a path, so the cheapest path is a shortest path.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.exact.crossing_number.kuratowski import Partial, Subdivision

_UNREACHED = 1e9


class Prices(NamedTuple):
    """What the parts of a constraint cost under the values that it is to cut off."""

    #: For two edges, of lying on opposite paths.
    pairs: Floats
    #: For a node, of changing edges there. It is zero except at a crossing.
    turns: Floats


class Scratch(NamedTuple):
    """Working space. The distances and arrivals have a row for each path of a branch node."""

    lengths: Floats
    blocked: Bools
    queued: Bools
    queue: Ints
    distances: Floats
    arrivals: Ints
    paths: Ints


def scratch_for(partial: Partial, edge_count: int) -> Scratch:
    nodes = len(partial.starts) - 1
    return Scratch(
        np.zeros(edge_count),
        np.zeros(nodes, np.bool_),
        np.zeros(nodes, np.bool_),
        np.zeros(nodes + 1, np.int64),
        np.zeros((4, nodes)),
        np.zeros((4, nodes), np.int64),
        np.zeros(4, np.int64),
    )


@kernel
def wander(
    partial: Partial,
    found: Subdivision,
    opposite: Ints,
    prices: Prices,
    noise: Floats,
    scratch: Scratch,
    users: Ints,
    turned: Bools,
    totals: Floats,
) -> None:
    """Shake a subdivision and let it settle again, once for each row of the three results.

    ``opposite`` holds for each path the bit set of its opposite paths. A result is the bit set
    of the paths on each edge, the nodes at which a path changes edges or ends, and the price.
    """
    branch_count = len(found.branches)
    for row in range(len(totals)):
        for move in range(3 * branch_count):
            shaken = 1.0 if move < branch_count and row > 0 else 0.0
            branch = (move + row) % branch_count
            _move_branch(partial, found, opposite, prices, noise[row], shaken, scratch, branch)
        _mark_use(partial, found, users[row], turned[row])
        totals[row] = _price(opposite, prices, users[row], turned[row])


@inner
def _move_branch(
    partial: Partial,
    found: Subdivision,
    opposite: Ints,
    prices: Prices,
    noise: Floats,
    shaken: float,
    scratch: Scratch,
    branch: int,
) -> None:
    """Put a branch node and its paths where they cost least. No two of these are opposite."""
    degree = 0
    for path in range(len(found.ends)):
        if found.ends[path, 0] == branch or found.ends[path, 1] == branch:
            _clear(scratch, noise, shaken)
            for other in range(len(found.ends)):
                if opposite[path] >> other & 1:
                    _face(partial, prices, found.paths[other], found.lengths[other], scratch)
            far_end = found.ends[path, 0] + found.ends[path, 1] - branch
            _shortest_paths(partial, prices, found.branches[far_end], scratch, degree)
            scratch.paths[degree] = path
            degree += 1
    least = _UNREACHED
    for node in range(len(prices.turns)):
        total = prices.turns[node]
        for row in range(degree):
            total += scratch.distances[row, node]
        if total < least:
            least, found.branches[branch] = total, node
    for row in range(degree):
        path = scratch.paths[row]
        node = found.branches[branch]
        found.lengths[path] = _trace(partial, scratch.arrivals[row], node, found.paths[path])


@inner
def _clear(scratch: Scratch, noise: Floats, shaken: float) -> None:
    for edge in range(len(scratch.lengths)):
        scratch.lengths[edge] = shaken * noise[edge]
    for node in range(len(scratch.blocked)):
        scratch.blocked[node] = False


@inner
def _face(partial: Partial, prices: Prices, darts: Ints, length: int, scratch: Scratch) -> None:
    """Block the nodes of an opposite path, and charge each edge for being paired with it."""
    previous = -1
    for step in range(length):
        dart = darts[step]
        scratch.blocked[partial.origin[dart]] = scratch.blocked[partial.origin[dart ^ 1]] = True
        if partial.edges[dart] != previous:
            previous = partial.edges[dart]
            for edge in range(len(scratch.lengths)):
                scratch.lengths[edge] += prices.pairs[previous, edge]


@inner
def _shortest_paths(
    partial: Partial, prices: Prices, source: int, scratch: Scratch, row: int
) -> None:
    """Fill a row of distances and arriving darts. A queue beats a heap on graphs this small."""
    distances, arrivals, queue = scratch.distances[row], scratch.arrivals[row], scratch.queue
    for node in range(len(distances)):
        distances[node] = _UNREACHED
    distances[source], arrivals[source] = 0.0, -1
    queue[0], first, end = source, 0, 1
    while first != end:
        node = queue[first]
        first = first + 1 if first + 1 < len(queue) else 0
        scratch.queued[node] = False
        paid_for = -1 if node == source else partial.edges[arrivals[node]]
        for slot in range(partial.starts[node], partial.starts[node + 1]):
            dart = partial.leaving[slot]
            other, distance = partial.origin[dart ^ 1], distances[node]
            if partial.edges[dart] != paid_for:
                distance += scratch.lengths[partial.edges[dart]] + prices.turns[node]
            if distance < distances[other] and not scratch.blocked[other]:
                distances[other], arrivals[other] = distance, dart
                if not scratch.queued[other]:
                    scratch.queued[other], queue[end] = True, other
                    end = end + 1 if end + 1 < len(queue) else 0


@inner
def _trace(partial: Partial, arrivals: Ints, node: int, darts: Ints) -> int:
    """Write the darts from a node back to the source, and return their number."""
    length = 0
    while arrivals[node] >= 0:
        darts[length] = arrivals[node] ^ 1
        node = partial.origin[arrivals[node]]
        length += 1
    return length


@inner
def _mark_use(partial: Partial, found: Subdivision, users: Ints, turned: Bools) -> None:
    for node in found.branches:
        turned[node] = True
    for path in range(len(found.ends)):
        previous = -1
        for step in range(found.lengths[path]):
            dart = found.paths[path, step]
            if partial.edges[dart] != previous:
                previous = partial.edges[dart]
                users[previous] |= 1 << path
                turned[partial.origin[dart]] = True


@inner
def _price(opposite: Ints, prices: Prices, users: Ints, turned: Bools) -> float:
    total = 0.0
    for node in range(len(turned)):
        total += prices.turns[node] * turned[node]
    for edge in range(len(users)):
        facing = 0
        for path in range(len(opposite)):
            facing |= opposite[path] * (users[edge] >> path & 1)
        for other in range(edge if facing else 0):
            if users[other] & facing:
                total += prices.pairs[edge, other]
    return total


@kernel
def close_cycles(
    plain: Partial, pairs: Ints, prices: Prices, scratch: Scratch, cycles: Ints, lengths: Ints
) -> None:
    """Extend each pair of edges to two disjoint cycles, choosing each in turn for the other.

    A cycle is the darts ``cycles[pair, side, :lengths[pair, side]]``, its own edge first. A length
    of zero means that none was found. The graph must have no crossings.
    """
    for pair in range(len(pairs)):
        for side in range(2):
            cycles[pair, side, 0], lengths[pair, side] = 2 * pairs[pair, side], 1
        for turn in range(4):
            side, edge = turn & 1, pairs[pair, turn & 1]
            _clear(scratch, scratch.lengths, 0.0)
            _face(plain, prices, cycles[pair, 1 - side], lengths[pair, 1 - side], scratch)
            scratch.lengths[edge] = _UNREACHED
            _shortest_paths(plain, prices, plain.origin[2 * edge], scratch, 0)
            head = plain.origin[2 * edge + 1]
            if scratch.distances[0, head] >= _UNREACHED:
                lengths[pair, side] = 0
                break
            rest = cycles[pair, side, 1:]
            lengths[pair, side] = 1 + _trace(plain, scratch.arrivals[0], head, rest)
