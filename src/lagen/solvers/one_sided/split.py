"""Splits a free layer into the strongly connected components of "is cheaper before".

Every pair from two components is in its cheaper order once the components are sorted
topologically, so each can be solved alone. The digraph is never stored: only nodes whose spans in
the fixed layer overlap are compared, and a chain of helper nodes stands for all other arcs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.solvers.one_sided.layer import FreeLayer, swap_cost

_SLICE_WORK = 20_000_000


class _Tarjan(NamedTuple):
    """Nodes are sorted by their spans' left ends. Helper ``n + v`` leads to ``v`` and all after it.

    Node ``v`` overlaps none from ``beyond[v]`` on; ``cursor[v]`` is the next one to compare.
    ``counts`` are the nodes visited, the path's length, the stack's size and the components found.
    """

    cursor: Ints
    beyond: Ints
    visit: Ints
    low: Ints
    component: Ints
    path: Ints
    stack: Ints
    counts: Ints


def components(layer: FreeLayer, go_on: Callable[[], bool]) -> list[Ints] | None:
    """Return the components from left to right, or None if stopped. No two nodes may be twins."""
    count = layer.node_count
    if not count:
        return []
    lefts, rights = layer.ends[layer.starts[:-1]], layer.ends[layer.starts[1:] - 1]
    by_span = np.lexsort((rights, lefts))
    layer, lefts, rights = layer.taken(by_span), lefts[by_span], rights[by_span]
    first = np.searchsorted(np.maximum.accumulate(rights), lefts, side="right")
    beyond = np.maximum(np.searchsorted(lefts, rights), np.arange(1, count + 1))
    cursor = np.concatenate([np.minimum(first, beyond), np.zeros(count, np.int64)])
    visit, low, component, path, stack = np.zeros((5, 2 * count), np.int64)
    # The search starts at the first helper, which reaches every node.
    path[0] = stack[0] = count
    visit[count] = low[count] = 1
    state = _Tarjan(cursor, beyond, visit, low, component, path, stack, np.array([1, 1, 1, 0]))
    while not _advance(layer, state, _SLICE_WORK):
        if not go_on():
            return None
    by_component = np.argsort(-component[:count], kind="stable")
    return np.split(by_span[by_component], np.flatnonzero(np.diff(component[by_component])) + 1)


@kernel
def _advance(layer: FreeLayer, state: _Tarjan, work: int) -> bool:
    counts = state.counts
    while counts[1] and work > 0:
        node = state.path[counts[1] - 1]
        before = state.cursor[node]
        child = _next_unvisited(layer, state, node)
        edges = layer.starts[node + 1] - layer.starts[node] if node < len(state.beyond) else 0
        work -= (state.cursor[node] - before) * (1 + edges) + 1
        if child < 0:
            _retreat(state, node)
        else:
            counts[0] += 1
            state.visit[child] = state.low[child] = counts[0]
            state.path[counts[1]] = state.stack[counts[2]] = child
            counts[1] += 1
            counts[2] += 1
    return bool(counts[1] == 0)


@inner
def _next_unvisited(layer: FreeLayer, state: _Tarjan, node: int) -> int:
    count = len(state.beyond)
    last = state.beyond[node] if node < count else 1
    for step in range(state.cursor[node], last + 1):
        if node >= count:
            other = node + 1 if step == 0 else node - count
        else:
            other = step if step < last else count + last
        if other == 2 * count or state.component[other] or state.visit[other] >= state.low[node]:
            continue
        if node < count and other < count and swap_cost(layer, node, other) <= 0:
            continue
        if not state.visit[other]:
            state.cursor[node] = step + 1
            return int(other)
        state.low[node] = state.visit[other]
    state.cursor[node] = last + 1
    return -1


@inner
def _retreat(state: _Tarjan, node: int) -> None:
    counts = state.counts
    counts[1] -= 1
    if state.low[node] < state.visit[node]:
        parent = state.path[counts[1] - 1]
        state.low[parent] = min(state.low[parent], state.low[node])
        return
    counts[3] += 1
    while not state.component[node]:
        counts[2] -= 1
        state.component[state.stack[counts[2]]] = counts[3]
