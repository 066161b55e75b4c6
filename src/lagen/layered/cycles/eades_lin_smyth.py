"""The greedy feedback arc set of Eades, Lin and Smyth (1993)."""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import Digraph, group_by, strong_components
from lagen.layered.context import Context

_SINKS, _SOURCES, _FIRST_DIFFERENCE = 0, 1, 2
_NEXT, _PREVIOUS = 0, 1


def reversed_arcs(graph: Digraph, context: Context) -> Bools:
    """Peel off sinks, sources and else the node with the most outgoing over incoming arcs.

    Only arcs inside a strongly connected component are reversed. A connected graph without
    2-cycles keeps at least |A|/2 + |V|/6 arcs. Takes linear time.
    """
    count = graph.node_count
    components = strong_components(count, graph.tails, graph.heads)
    cyclic: Bools = components[graph.tails] == components[graph.heads]
    if not cyclic.any():
        return cyclic
    tails, heads = graph.tails[cyclic], graph.heads[cyclic]
    # Ties go to the node where a cycle is entered, then to the first written: that reads best.
    is_entry = np.bincount(graph.heads[~cyclic], minlength=count) > 0
    preference = np.argsort(~is_entry, kind="stable")
    starts, ends = group_by(np.concatenate((tails, heads)), count)
    others = np.concatenate((heads, tails))[ends]
    places = _peel(starts, others, ends < len(tails), preference)
    backward: Bools = cyclic & (places[graph.tails] > places[graph.heads])
    return backward


@kernel
def _peel(starts: Ints, others: Ints, is_outgoing: Bools, preference: Ints) -> Ints:
    """Return each node's place in the sequence. Buckets are rings headed by an extra node."""
    count = len(preference)
    outgoing, incoming = np.zeros(count, np.int64), np.zeros(count, np.int64)
    places = np.zeros(count, np.int64)
    most = 0
    for node in range(count):
        for end in range(starts[node], starts[node + 1]):
            outgoing[node] += is_outgoing[end]
        incoming[node] = starts[node + 1] - starts[node] - outgoing[node]
        most = max(most, starts[node + 1] - starts[node])
    rings = np.zeros((2, count + _FIRST_DIFFERENCE + 2 * most + 1), np.int64)
    for item in range(rings.shape[1]):
        rings[_NEXT, item] = rings[_PREVIOUS, item] = item
    top = count + _FIRST_DIFFERENCE
    for place in range(count - 1, -1, -1):
        node = preference[place]
        top = max(top, _file(rings, node, outgoing[node], incoming[node], count, most))
    front, back = 1, count
    while front <= back:
        node = rings[_NEXT, count + _SINKS]
        if node < count:
            places[node] = back
            back -= 1
        else:
            node = rings[_NEXT, count + _SOURCES]
            while node >= count:
                node = rings[_NEXT, top]
                top -= node >= count
            places[node] = front
            front += 1
        _unlink(rings, node)
        for end in range(starts[node], starts[node + 1]):
            other = others[end]
            if places[other] == 0:
                incoming[other] -= is_outgoing[end]
                outgoing[other] -= not is_outgoing[end]
                top = max(top, _file(rings, other, outgoing[other], incoming[other], count, most))
    return places


@inner
def _unlink(rings: Ints, node: int) -> None:
    rings[_NEXT, rings[_PREVIOUS, node]] = rings[_NEXT, node]
    rings[_PREVIOUS, rings[_NEXT, node]] = rings[_PREVIOUS, node]


@inner
def _file(rings: Ints, node: int, outgoing: int, incoming: int, count: int, most: int) -> int:
    """Move a node to the front of the bucket for its degrees, and return that bucket's head."""
    head = count + _FIRST_DIFFERENCE + most + outgoing - incoming
    if outgoing == 0 or incoming == 0:
        head = count + (_SINKS if outgoing == 0 else _SOURCES)
    _unlink(rings, node)
    rings[_NEXT, node], rings[_PREVIOUS, node] = rings[_NEXT, head], head
    rings[_PREVIOUS, rings[_NEXT, head]] = node
    rings[_NEXT, head] = node
    return head
