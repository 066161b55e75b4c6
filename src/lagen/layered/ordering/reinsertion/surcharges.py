"""What flat edges, ports and constraints add to the cost of each gap, while a node is out.

Costs are laid out as in ``distances``. A gap that would break a constraint costs ``FORBIDDEN``.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner
from lagen.layered.ordering.model.crossings import (
    NO_FLATS,
    NO_PORTS,
    NO_ROW,
    NO_TABLE,
    Flats,
    Ports,
    flats_of,
    ports_of,
)
from lagen.layered.ordering.model.hierarchy import Hierarchy, room_for
from lagen.layered.ordering.model.ordering_graph import UNRULED, UP, OrderingGraph
from lagen.layered.ordering.reinsertion.distances import CROSSING

FORBIDDEN = 2**26
#: The most that it costs, in crossings, that a flat edge must arch since its ends are apart.
_ARCH_PRICE = 0.6


class Surcharges(NamedTuple):
    flats: Flats
    ports: Ports
    #: Whether there are ports or precedences, and those by link.
    orders_ends: bool
    link_ports: Ints
    precedences: Ints
    #: What a segment from above pays to reach each gap, for the flat edges over it.
    tolls: Ints
    #: Room for the differences between the costs of neighbouring gaps.
    steps: Ints


_NO_SURCHARGES = Surcharges(NO_FLATS, NO_PORTS, False, NO_TABLE, NO_TABLE, NO_ROW, NO_ROW)


def make_surcharges(hierarchy: Hierarchy, graph: OrderingGraph) -> Surcharges:
    if graph.is_plain:
        return _NO_SURCHARGES
    flats, ports = flats_of(hierarchy, graph), ports_of(hierarchy, graph)
    return Surcharges(
        flats,
        ports,
        ports.exist or graph.has_precedences,
        graph.ports,
        graph.precedences,
        np.zeros(len(hierarchy.rows) * flats.exist, np.int64),
        np.zeros(room_for(int(hierarchy.widths.max(initial=0))) + 1, np.int64),
    )


@inner
def add_fan_costs(
    h: Hierarchy, extra: Surcharges, node: int, side: int, link: int, costs: Ints
) -> None:
    """Charge a link that leaves a node for passing on the wrong side of the node's other links."""
    gaps = h.widths[h.levels[node] + 2 * side - 1] + 1
    steps, precedence = extra.steps, extra.precedences[side, link]
    for gap in range(gaps):
        steps[gap] = 0
    for entry in range(h.first[side, node], h.first[side, node + 1]):
        other, weight = h.links[side, entry], h.weights[side, entry]
        if weight == 0:
            continue
        beyond = h.positions[h.neighbours[side, entry]] + 1
        _charge(steps, beyond, extra.link_ports[side, link] - extra.link_ports[side, other], weight)
        if min(precedence, extra.precedences[side, other]) > UNRULED:
            _charge(steps, beyond, precedence - extra.precedences[side, other], FORBIDDEN)
    cost = 0
    for gap in range(gaps):
        cost += steps[gap]
        costs[gap] += cost * CROSSING


@inner
def _charge(steps: Ints, beyond: int, lead: int, price: int) -> None:
    """Charge the gaps before ``beyond`` if ``lead`` is positive, and the others if negative."""
    if lead > 0:
        steps[0] += price
        steps[beyond] -= price
    elif lead < 0:
        steps[beyond] += price


@inner
def set_tolls(h: Hierarchy, extra: Surcharges, node: int, levels: range) -> None:
    """Sum the flat edges over each gap, but for those of the node that is out."""
    flats = extra.flats
    for level in levels:
        start, overhead = h.row_starts[level], 0
        for position in range(h.widths[level] if flats.counts[level] else 0):
            slot = h.rows[start + position]
            for flat in range(flats.first[slot], flats.first[slot + 1]):
                if flats.partners[flat] != node:
                    way = 1 if h.positions[flats.partners[flat]] > position else -1
                    overhead += way * flats.weights[flat]
            extra.tolls[start + position + 1] = overhead * CROSSING


@inner
def add_tolls(h: Hierarchy, tolls: Ints, level: int, costs: Ints) -> None:
    for place in range(h.row_starts[level], h.row_starts[level] + h.widths[level] + 1):
        costs[place] += tolls[place]


@inner
def add_own_flats(h: Hierarchy, flats: Flats, loads: Ints, node: int, totals: Floats) -> int:
    """Price the node's own flat edges for each gap of its level, and return the gaps priced."""
    level = h.levels[node]
    start, width = h.row_starts[level], h.widths[level]
    for flat in range(flats.first[node], flats.first[node + 1]):
        partner = flats.partners[flat]
        for way in range(-1, 2, 2):
            # Walk away from the partner, one slot and the gap behind it at a time.
            crossed, passed, position = 0, 0, h.positions[partner]
            while 0 <= position < width:
                slot = h.rows[start + position]
                if slot != partner:
                    crossed += loads[UP, slot] + _arches_passed(h, flats, node, partner, slot)
                    passed += 1
                cost = flats.weights[flat] * crossed + _ARCH_PRICE * passed / (passed + 1)
                cost += FORBIDDEN if flats.sides[flat] == way else 0
                totals[start + position + (way + 1) // 2] += cost
                position += way
    return int((flats.first[node + 1] - flats.first[node]) * (width + flats.counts[level]))


@inner
def _arches_passed(h: Hierarchy, flats: Flats, node: int, partner: int, slot: int) -> int:
    """Return how the arches crossed change once the one from the partner reaches past a slot."""
    change, here, origin = 0, h.positions[slot], h.positions[partner]
    for flat in range(flats.first[slot], flats.first[slot + 1]):
        other = flats.partners[flat]
        if other != node and other != partner:
            is_under = min(here, origin) < h.positions[other] < max(here, origin)
            change += -flats.weights[flat] if is_under else flats.weights[flat]
    return change
