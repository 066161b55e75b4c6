"""Which edges run together.

Each edge first shares a trunk with edges of its upper node, and later one with edges of its lower
node, never the other way round. So trunks fork before they join, and whoever follows the lines
from one node arrives only at its true neighbours.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.compiled import kernel
from lagen.appearance.values import words
from lagen.layered.model.proper_graph import DUMMY, ProperGraph
from lagen.model.graph import Edge

_LOOKS = ("color", "colorscheme", "penwidth", "style", "dir", "arrowhead", "arrowtail", "arrowsize")
#: An edge with one of these must be told from all others.
_OWN = words("label xlabel headlabel taillabel tailport headport sametail samehead ltail lhead")


class Trunks(NamedTuple):
    #: For each slot, the leftmost of the slots that it is merged with.
    leaders: Ints
    #: For each edge between layers, a number that it shares with the edges that it may join.
    kinds: Ints


def may_join(edge: Edge) -> bool:
    return not any(map(edge.attrs.get, _OWN))


def no_trunks(proper: ProperGraph) -> Trunks:
    return Trunks(np.arange(len(proper.levels)), np.arange(len(proper.edges)))


def find_trunks(proper: ProperGraph) -> Trunks:
    """Merge neighbouring dummies with a common end, which adds no crossing. Takes linear time."""
    count, kinds = len(proper.levels), _edge_kinds(proper)
    above, below, slot_kinds = np.zeros((3, count), np.int64)
    above[proper.lowers], below[proper.uppers] = proper.uppers, proper.lowers
    slot_kinds[proper.lowers] = kinds[proper.edge_of]
    is_dummy = np.zeros(count, np.bool_)
    is_dummy[proper.lowers] = proper.kinds[proper.lowers] == DUMMY

    def forking(may: Bools) -> Ints:
        return _leaders(above, slot_kinds, may)

    def joining(may: Bools) -> Ints:
        last = count - 1
        rightmost = last - _leaders(last - below[::-1], slot_kinds[::-1].copy(), may[::-1].copy())
        leaders: Ints = np.searchsorted(rightmost[::-1], rightmost[::-1])
        return leaders

    # Along an edge the first share only falls and the second only rises, so they change over once.
    prefers_fork = _shares(forking(is_dummy)) >= _shares(joining(is_dummy))
    joined = joining(is_dummy & (_shares(forking(is_dummy & prefers_fork)) == 1))
    return Trunks(np.minimum(joined, forking(is_dummy & (_shares(joined) == 1))), kinds)


def _shares(leaders: Ints) -> Ints:
    shares: Ints = np.bincount(leaders)[leaders]
    return shares


@kernel
def _leaders(previous: Ints, kinds: Ints, may_merge: Bools) -> Ints:
    """Merge each slot with the one before it, if they come from one slot or from merged ones."""
    leaders = np.zeros(len(previous), np.int64)
    for slot in range(1, len(previous)):
        leaders[slot] = slot
        is_alike = may_merge[slot] and may_merge[slot - 1] and kinds[slot] == kinds[slot - 1]
        if is_alike and leaders[previous[slot]] == leaders[previous[slot - 1]]:
            leaders[slot] = leaders[slot - 1]
    return leaders


def _edge_kinds(proper: ProperGraph) -> Ints:
    """Edges may join if they look alike and point the same way, or are each other's reverse."""
    problem, graph = proper.problem, proper.problem.graph
    sources, targets = problem.sources[proper.edges], problem.targets[proper.edges]
    is_upward = (proper.layers[sources] > proper.layers[targets]).tolist()
    looks = [
        tuple(map(graph.edges[edge].attrs.get, _LOOKS)) if may_join(graph.edges[edge]) else edge
        for edge in proper.edges.tolist()
    ]
    ends = list(zip(sources.tolist(), targets.tolist(), looks, strict=True))
    present = set(ends)
    numbers: dict[object, int] = {}
    kinds = []
    for (source, target, look), upward in zip(ends, is_upward, strict=True):
        way = frozenset((source, target)) if (target, source, look) in present else upward
        kinds.append(numbers.setdefault((look, way), len(numbers)))
    return np.array(kinds, np.int64)
