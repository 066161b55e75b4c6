"""Finding the edges that join the same two nodes, and merging them into links."""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by


@kernel
def first_of_equals(ones: Ints, others: Ints, count: int) -> tuple[Ints, Ints]:
    """Return where each distinct pair first appears, in order, and each pair's number.

    Both members of a pair lie below ``count``.
    """
    starts, listed = group_by(ones, count)
    numbers, latest = np.zeros(len(ones), np.int64), np.zeros(count, np.int64)
    for place, pair in enumerate(listed):
        if latest[others[pair]] <= starts[ones[pair]]:
            latest[others[pair]] = place + 1
        numbers[pair] = listed[latest[others[pair]] - 1]
    distinct = 0
    for pair in range(len(ones)):
        if numbers[pair] == pair:
            numbers[pair], listed[distinct] = distinct, pair
            distinct += 1
        else:
            numbers[pair] = numbers[numbers[pair]]
    return listed[:distinct], numbers


@kernel
def merged_demands(
    link_count: int, edges: Ints, link_of: Ints, weights: Ints, lengths: Ints, constraining: Bools
) -> tuple[Ints, Ints, Ints]:
    """Return each link's number of edges, their total weight, and the most that one must span."""
    counts, pulls = np.zeros(link_count, np.int64), np.zeros(link_count, np.int64)
    least_spans = np.zeros(link_count, np.int64)
    for index, edge in enumerate(edges):
        link = link_of[index]
        counts[link] += 1
        pulls[link] += weights[edge] * constraining[edge]
        least_spans[link] = max(least_spans[link], 1, lengths[edge] * constraining[edge])
    return counts, pulls, least_spans
