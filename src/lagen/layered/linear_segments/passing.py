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
    # Keys are whole places in one order, so the tree has a position for each.
    answers = (np.floor(keys) + 1 if side > 0 else np.ceil(keys)).astype(np.int64)
    size = int(max(answers.max(initial=0), verticals.keys.max(initial=0) + 1))
    # On each level, verticals end, others start, and then the questions are answered.
    times = np.concatenate((verticals.bottoms + 1, verticals.tops, levels))
    events = group_by(times, int(times.max(initial=0)) + 1)[1]
    _sweep(events, verticals.keys, np.zeros(size + 1, np.int64), side, answers)
    owners = np.full(size + 1, -1)
    owners[verticals.keys] = np.arange(len(verticals.keys))
    found: Ints = owners[answers]
    return found


@kernel
def _sweep(events: Ints, keys: Ints, tree: Ints, side: int, answers: Ints) -> None:
    """Replace each question's position by its answer's key, or by the one past the last."""
    count, nowhere = len(keys), len(tree) - 1
    for event in events:
        if event < count:
            fenwick.add(tree, keys[event], -1)
        elif event < 2 * count:
            fenwick.add(tree, keys[event - count], 1)
        else:
            left = fenwick.sum_before(tree, answers[event - 2 * count])
            key = nowhere if side < 0 and not left else fenwick.select(tree, left - (side < 0))
            answers[event - 2 * count] = key
