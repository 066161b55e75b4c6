"""Makes the edges around each node follow the order of their ports.

A table's row can be left to the west or to the east, so ports allow orders that no constraint tree
describes. The sides are therefore chosen to suit a drawing that ignores the ports. That fixes the
orders, under which the graph is planarized again.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import TypeAlias

import numpy as np

from lagen.appearance.measures import Measures
from lagen.model.control import Control
from lagen.model.graph import Graph
from lagen.planar.constraints import Constraint
from lagen.planar.embedding import from_cycles
from lagen.planar.expansion import expand
from lagen.planar.heuristic import Planarizer, TimeLeft
from lagen.planar.options import PlanarizeOptions
from lagen.planar.orthogonal.ports import Slots, assign, slots_of_nodes
from lagen.planar.planarization import Planarization
from lagen.planar.weighted import WeightedGraph

# For each node with ports, the slot of each of its darts in the graph.
_Choice: TypeAlias = dict[int, dict[int, int]]

# How many edges may be planarized in all while other sides are tried, and how many tries that is.
_TRIED_EDGES = {"fast": 100, "default": 800, "best": 10_000}
_TRIES_AN_EDGE = 4
_MOST_LOOP_POSITIONS = 16


def has_ports(graph: Graph) -> bool:
    return any("tailport" in edge.attrs or "headport" in edge.attrs for edge in graph.edges)


def with_loops_at_ports(drawing: Planarization, measures: Measures) -> Planarization:
    """Move the loops, which must enclose nothing, to where they miss the fewest ports."""
    rotations = drawing.embedding.rotations()
    for node, slots in slots_of_nodes(drawing, measures).items():
        darts = set(rotations[node])
        loops = [dart for dart in darts if dart % 2 == 0 and dart + 1 in darts]
        around = [dart for dart in rotations[node] if dart ^ 1 not in darts]
        # A loop may go inside an earlier one, so those between distant ports come first.
        for loop in sorted(loops, key=lambda dart: (-_span(slots, dart), dart)):
            step = len(around) // _MOST_LOOP_POSITIONS + 1
            orders = [
                [*around[:at], dart, dart ^ 1, *around[at:]]
                for at in range(0, len(around) or 1, step)
                for dart in (loop, loop + 1)
            ]
            is_free = slots.choices.keys().isdisjoint(orders[0])
            around = orders[0] if is_free else min(orders, key=lambda o: assign(slots, o).cost)
        rotations[node] = around
    return replace(drawing, clockwise=from_cycles(len(drawing.clockwise), rotations))


def in_port_order(
    drawing: Planarization,
    measures: Measures,
    constraints: Mapping[int, Constraint],
    options: PlanarizeOptions,
    control: Control,
) -> Planarization:
    """Return a drawing that can honour all ports, except at the nodes with other constraints."""
    drawing = with_loops_at_ports(drawing, measures)
    slots = {v: own for v, own in slots_of_nodes(drawing, measures).items() if v not in constraints}
    rotations, end_darts = drawing.embedding.rotations(), drawing.end_darts.tolist()
    assignments = {node: assign(slots[node], rotations[node]) for node in slots}
    if not any(assignment.missed for assignment in assignments.values()):
        return drawing
    in_graph = {dart: at for at, dart in enumerate(end_darts)}
    choice = {
        node: {
            in_graph[dart]: _nearest(slots[node], dart, slot)
            for dart, slot in zip(rotations[node], assignments[node].slots.tolist(), strict=True)
        }
        for node in slots
    }
    graph = WeightedGraph(
        drawing.node_count, drawing.tails, drawing.heads, np.ones_like(drawing.tails)
    )

    def planarized(choice: _Choice, options: PlanarizeOptions) -> Planarization:
        control.raise_if_cancelled()
        expansion = expand(graph, {**constraints, **{v: _tree(choice[v]) for v in choice}})
        return expansion.contract(Planarizer(expansion.graph, options, TimeLeft(control)).run())

    hasty = replace(
        options, effort="fast", insertion="fixed", improvement="reinsertion", restarts=0
    )
    best, random = planarized(choice, hasty), np.random.default_rng(options.seed)
    edge_count, origin = len(graph.tails), graph.incidence[0].tolist()
    for _ in range(min(_TRIED_EDGES[options.effort] // edge_count, _TRIES_AN_EDGE * edge_count)):
        if best.crossing_count <= drawing.crossing_count or not control.seconds_left:
            return best
        # An end of a crossed edge moves to another slot that its port allows.
        crossed = np.flatnonzero(np.diff(best.starts).repeat(2)).tolist()
        movable = [dart for dart in crossed if origin[dart] in slots] or list(choice[min(choice)])
        dart = movable[random.integers(len(movable))]
        own, present = slots[origin[dart]], choice[origin[dart]]
        allowed = own.choices.get(end_darts[dart]) or np.flatnonzero(own.is_place == 0).tolist()
        if others := [slot for slot in allowed if slot != present[dart]]:
            changed = choice | {
                origin[dart]: present | {dart: others[random.integers(len(others))]}
            }
            if (tried := planarized(changed, hasty)).crossing_count <= best.crossing_count:
                best, choice = tried, changed
    return min(best, planarized(choice, options), key=lambda found: found.crossing_count)


def _span(slots: Slots, loop: int) -> float:
    """Return how far apart the ports of a loop lie on a side that they share."""
    first, second = (slots.choices.get(dart, {}).values() for dart in (loop, loop + 1))
    shared = (abs(a.middle - b.middle) for a, _ in first for b, _ in second if a.side == b.side)
    return max(shared, default=np.inf if first and second else 0.0)


def _nearest(slots: Slots, dart: int, slot: int) -> int:
    """Return the nearest slot that honours a dart's port, if it has one."""
    count = len(slots.sides)
    allowed = slots.choices.get(dart, [slot])
    return min(allowed, key=lambda other: min((other - slot) % count, (slot - other) % count))


def _tree(slot_of: dict[int, int]) -> Constraint:
    """Return the constraint that keeps the slots in order, and lets the darts in one mix."""
    groups = (tuple(g) for _, g in groupby(sorted(slot_of, key=slot_of.__getitem__), slot_of.get))
    return Constraint(
        "oriented", tuple(Constraint("grouping", g) if g[1:] else g[0] for g in groups)
    )
