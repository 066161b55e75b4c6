"""How local each edge is: the length of the shortest cycle through it."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel

_MOST_STEPS = 400


@kernel
def cycle_lengths(node_of: Ints, first_end: Ints, ends: Ints) -> Ints:
    """Search a few hundred steps around each edge; a cycle not found counts as that long.

    The arrays are those of a ``Plane``.
    """
    lengths = np.empty(len(node_of) // 2, np.int64)
    seen_for = np.empty(len(first_end), np.int64)
    depth = np.empty(len(first_end), np.int64)
    queue = np.empty(len(first_end), np.int64)
    for node in range(len(first_end)):
        seen_for[node] = -1
    for edge in range(len(lengths)):
        tail, head = node_of[2 * edge], node_of[2 * edge + 1]
        if first_end[tail + 1] - first_end[tail] > first_end[head + 1] - first_end[head]:
            tail, head = head, tail
        queue[0], seen_for[tail], depth[tail] = tail, edge, 0
        taken, queued, steps = 0, 1, 0
        while taken < queued and steps < _MOST_STEPS and seen_for[head] != edge:
            node = queue[taken]
            taken += 1
            for index in range(
                first_end[node], min(first_end[node + 1], first_end[node] + _MOST_STEPS)
            ):
                other = node_of[ends[index] ^ 1]
                steps += 1
                if ends[index] >> 1 != edge and seen_for[other] != edge:
                    queue[queued], seen_for[other], depth[other] = other, edge, depth[node] + 1
                    queued += 1
        lengths[edge] = depth[head] + 1 if seen_for[head] == edge else _MOST_STEPS
    return lengths
