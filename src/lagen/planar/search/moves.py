"""Edge insertion, star insertion, and simulated annealing with these two moves.

Gutwenger and Mutzel, "An experimental study of crossing minimization heuristics" (2003); Chimani,
Ilsen and Wiedera, "Star-struck by fixed embeddings" (2021).
"""

import math
from typing import NamedTuple

from lagen.algorithms.arrays import Bools, Int32s, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.planar.search.plane import COST, NONE, WORK, ZERO, Plane, random_below, remove_edge
from lagen.planar.search.routes import Frontier, draw_fan, explore

#: A radius that only an uncrossable edge exceeds.
FAR = 2**39
# The entries of Annealing.counters.
BEST, SAVED_AT, MOVES = range(3)


class Annealing(NamedTuple):
    #: The nodes that star insertion may move. Of the others, only the edges are drawn anew.
    movable: Bools
    #: The faces that a node may go to, each by one of its darts, and the cost of going there.
    places: Int32s
    place_costs: Ints
    #: The best drawing so far.
    best_dart_at: Int32s
    best_clockwise: Int32s
    counters: Ints


@kernel
def route_edges(plane: Plane, frontier: Frontier, ends: Ints, radius: int, until: int) -> int:
    """Draw edges along shortest paths, if these lie within ``radius``; anew if they are drawn.

    Each is given by one end, and consecutive ends at one node share a search. Returns how many
    were dealt with when the work reached ``until`` or the free segments ran out.
    """
    first = 0
    while first < len(ends) and plane.counters[WORK] < until:
        node, last = plane.node_of[ends[first]], first
        # One edge must stay, to hold the node in its place.
        most = min(len(ends), first + plane.first_end[node + 1] - plane.first_end[node] - 1)
        while last < most and plane.node_of[ends[last]] == node:
            if plane.dart_at[ends[last]] != NONE:
                remove_edge(plane, ends[last] >> 1)
            last += 1
        if not draw_fan(plane, frontier, ends, first, last, NONE, radius):
            break
        first = last
    return first


@kernel
def erase_edge(plane: Plane, edge: int) -> None:
    remove_edge(plane, edge)


@kernel
def anneal(
    plane: Plane, frontier: Frontier, state: Annealing, temperature: float, moves: int, until: int
) -> None:
    """Move random nodes until the count of moves, or the work, reaches its mark."""
    counters = plane.counters
    # A crossing costs at least one, so no drawing within this cost runs out of segments.
    most = (len(plane.free) - len(plane.weights)) // 2
    while state.counters[MOVES] < moves and counters[WORK] < until and state.counters[BEST] > 1:
        state.counters[MOVES] += 1
        node = random_below(plane, len(state.movable))
        if state.movable[node]:
            slack = int(-temperature * math.log((random_below(plane, 2**31) + 1) / 2**31))
            _move_star(plane, frontier, state, node, min(slack, most - counters[COST]))
        else:
            _move_fan(plane, frontier, node)
        # Saving at most once in as much work as it takes keeps large drawings from crawling.
        if counters[WORK] - state.counters[SAVED_AT] >= len(plane.free) // 4:
            _save_if_best(plane, state)
    _save_if_best(plane, state)


@inner
def _move_fan(plane: Plane, frontier: Frontier, node: int) -> None:
    """Draw a node's crossable edges anew, but for a random one that holds it in its place."""
    first, last = plane.first_end[node], plane.first_end[node + 1]
    kept = first + random_below(plane, last - first)
    for index in range(first, last):
        if index != kept and plane.weights[plane.ends[index] >> 1] <= FAR:
            remove_edge(plane, plane.ends[index] >> 1)
    draw_fan(plane, frontier, plane.ends, first, last, NONE, FAR)


@inner
def _move_star(plane: Plane, frontier: Frontier, state: Annealing, node: int, slack: int) -> None:
    """Take a node out and put it into a random face that is within ``slack`` of the cheapest.

    What is left of a block without one node is connected, and its old face bounds the search.
    """
    most = plane.counters[COST] + slack
    first, last = plane.first_end[node], plane.first_end[node + 1]
    for index in range(first, last):
        remove_edge(plane, plane.ends[index] >> 1)
    count = _find_places(plane, frontier, state, node, most - plane.counters[COST])
    draw_fan(plane, frontier, plane.ends, first, last, _choose(plane, state, count, slack), FAR)


@inner
def _choose(plane: Plane, state: Annealing, count: int, slack: int) -> int:
    """Return a random one of the listed faces that cost at most ``slack`` more than the best."""
    least = state.place_costs[0]
    for place in range(count):
        least = min(least, state.place_costs[place])
    good = 0
    for place in range(count):
        state.places[good] = state.places[place]
        good += state.place_costs[place] <= least + slack
    return int(state.places[random_below(plane, good)])


@inner
def _find_places(plane: Plane, frontier: Frontier, state: Annealing, node: int, most: int) -> int:
    """List the faces from which a node's edges cost at most ``most``; return their number."""
    count = least = 0
    for index in range(plane.first_end[node], plane.first_end[node + 1]):
        end = plane.ends[index] ^ 1
        weight = plane.weights[end >> 1]
        faces = explore(plane, frontier, plane.node_of[end], NONE, NONE, (most - least) // weight)
        if index == plane.first_end[node]:
            count = faces
            for face in range(faces):
                state.places[face], state.place_costs[face] = frontier.reached[face], 0
        kept, least = 0, most
        for place in range(count):
            distance = frontier.label[state.places[place]] - plane.counters[ZERO]
            cost = state.place_costs[place] + weight * distance
            if distance >= 0 and cost <= most:
                state.places[kept], state.place_costs[kept] = state.places[place], cost
                kept, least = kept + 1, min(least, cost)
        count = kept
    return count


@inner
def _save_if_best(plane: Plane, state: Annealing) -> None:
    if plane.counters[COST] < state.counters[BEST]:
        state.counters[BEST], state.counters[SAVED_AT] = plane.counters[COST], plane.counters[WORK]
        for end in range(len(plane.dart_at)):
            state.best_dart_at[end] = plane.dart_at[end]
        for dart in range(len(plane.clockwise)):
            state.best_clockwise[dart] = plane.clockwise[dart]
