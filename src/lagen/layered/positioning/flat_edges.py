"""The heights at which edges within a layer run, so that each has its label beside it."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import LABEL_GAP, FlatCourse

_TWIN_PITCH, _PAST_A_LABEL = 12.0, 6.0
_LOWEST_ARCH, _ARCH_PITCH = 13.0, 6.0


def stack_twins(problem: Problem, twins: list[int]) -> list[FlatCourse]:
    """Stack the edges between two neighbours. Labels go above, but the last of several below."""
    heights = np.array([problem.label_size(edge)[1] for edge in twins])
    ways = np.full(len(twins), -1)
    ways[-1] = 1 if len(twins) > 1 else -1
    pitches = np.where((heights > 0) & (ways < 0), heights + LABEL_GAP + _PAST_A_LABEL, _TWIN_PITCH)
    if not heights.any():
        nodes = [problem.sources[twins[0]], problem.targets[twins[0]]]
        pitches = np.minimum(pitches, 0.8 * problem.sizes[nodes, 1].min() / len(twins))
    ys = pitches.cumsum()
    ys -= (ys[0] + ys[-1]) / 2
    label_ys = ys + ways * (LABEL_GAP + heights / 2)
    return [FlatCourse(*pair) for pair in zip(ys.tolist(), label_ys.tolist(), strict=True)]


def stack_arches(
    problem: Problem, arches: list[int], ends: Ints, is_entered: Bools, overhangs: Floats
) -> dict[int, FlatCourse]:
    """Lead each arch over the narrower ones and their labels, and raise ``overhangs`` to fit.

    ``ends`` has the arches' left and right slots in two rows, and ``is_entered`` marks the slots
    that an edge comes down to.
    """
    courses = {}
    # The height that is taken between each slot and the next.
    taken = np.full(len(overhangs), _LOWEST_ARCH - _ARCH_PITCH)
    is_busy = is_entered.copy()
    is_busy[ends] = True
    for index in np.argsort(ends[1] - ends[0], kind="stable").tolist():
        (left, right), label = ends[:, index], problem.label_size(arches[index])[1]
        height = max(taken[left:right].max(), overhangs[left + 1 : right].max(initial=0))
        height += _ARCH_PITCH
        taken[left:right] = height + (LABEL_GAP + label if label else 0)
        is_centred = not is_busy[left + 1 : right].any()
        courses[arches[index]] = FlatCourse(-height, -height - LABEL_GAP - label / 2, is_centred)
    for left, right in ends.T.tolist():
        row = overhangs[left : right + 1]
        row[:-1] = np.maximum(row[:-1], taken[left:right])
        row[1:] = np.maximum(row[1:], taken[left:right])
    return courses
