"""The nearest of the verticals that pass a level, found in one sweep with a Fenwick tree."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms import fenwick
from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by


class VerticalSegments(NamedTuple):
    """Each vertical passes the levels from its top to its bottom, and has a key of its own."""

    tops: Ints
    bottoms: Ints
    keys: Ints


def neighbours(verticals: VerticalSegments, levels: Ints, keys: Floats, side: int) -> Ints:
    """For each level and key, return the nearest vertical on the left (-1) or right (1), or -1."""
    order = np.argsort(verticals.keys)
    answers = np.searchsorted(verticals.keys[order], keys, "right" if side > 0 else "left")
    # On each level, verticals end, others start, and then the questions are answered.
    times = np.concatenate((verticals.bottoms[order] + 1, verticals.tops[order], levels))
    events = group_by(times, int(times.max(initial=0)) + 1)[1]
    _sweep(events, np.zeros(len(order) + 1, np.int64), side, answers)
    found: Ints = np.append(order, -1)[answers]
    return found


@kernel
def _sweep(events: Ints, tree: Ints, side: int, answers: Ints) -> None:
    """Replace each question's place among all verticals by its answer."""
    count = len(tree) - 1
    for event in events:
        if event < 2 * count:
            fenwick.add(tree, event % count, -1 if event < count else 1)
            continue
        left = fenwick.sum_before(tree, answers[event - 2 * count])
        answer = count if side < 0 and not left else fenwick.select(tree, left - (side < 0))
        answers[event - 2 * count] = answer
