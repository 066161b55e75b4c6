"""An indexed binary heap of nodes, for kernels."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner


class Heap(NamedTuple):
    """``nodes[:size[0]]`` is ordered by ``keys``; ``slots`` is -1 for a node that is not in it."""

    keys: Floats
    nodes: Ints
    slots: Ints
    size: Ints


def empty_heap(node_count: int) -> Heap:
    nodes, slots = np.empty(node_count, np.int64), np.full(node_count, -1)
    return Heap(np.full(node_count, np.inf), nodes, slots, np.zeros(1, np.int64))


@inner
def lower_key(heap: Heap, node: int, key: float) -> None:
    """Insert a node, or lower its key."""
    slot = heap.slots[node]
    if slot < 0:
        slot = heap.size[0]
        heap.size[0] += 1
    while slot > 0 and heap.keys[heap.nodes[(slot - 1) // 2]] > key:
        parent = heap.nodes[(slot - 1) // 2]
        heap.nodes[slot], heap.slots[parent] = parent, slot
        slot = (slot - 1) // 2
    heap.keys[node], heap.nodes[slot], heap.slots[node] = key, node, slot


@inner
def pop_least(heap: Heap) -> int:
    """Remove and return the node with the least key."""
    size = heap.size[0] - 1
    least, last, slot = heap.nodes[0], heap.nodes[size], 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        if child + 1 < size and heap.keys[heap.nodes[child + 1]] < heap.keys[heap.nodes[child]]:
            child += 1
        if heap.keys[heap.nodes[child]] >= heap.keys[last]:
            break
        heap.nodes[slot], heap.slots[heap.nodes[child]] = heap.nodes[child], slot
        slot = child
    heap.nodes[slot], heap.slots[last] = last, slot
    heap.size[0], heap.slots[least] = size, -1
    return int(least)
