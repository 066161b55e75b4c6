"""Where the layers go, so that most nodes keep their y.

A new layer on the side of the origin would move the whole drawing. But a wide drawing has tall
gaps, and the first of those can each take a further layer.
"""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.layered.incremental.memory import Memory
from lagen.layered.model.problem import Problem

_FROM_THE_ORIGIN = {"TB": 1, "LR": 1, "BT": -1, "RL": -1}
# The gaps that are halved must on average have this share of the usual height.
_LEAST_SHARE = 0.7


def starts_at_origin(problem: Problem) -> bool:
    return _FROM_THE_ORIGIN[problem.direction] > 0


def spare_layers(memory: Memory, problem: Problem) -> int:
    """Return how many layers fit in on the side of the origin. Low gaps stay, or edges get flat."""
    gaps = np.diff(memory.layer_ys)[:: _FROM_THE_ORIGIN[problem.direction]]
    if not len(gaps):
        return 0
    tallest = problem.measures.sizes[:, int(problem.direction in ("TB", "BT"))].max()
    least = max(2 * (problem.layer_gap + tallest), _LEAST_SHARE * np.median(gaps))
    counts = np.arange(1, len(gaps) + 1)
    return int(counts[gaps.cumsum() >= counts * least][: len(gaps) // 2].max(initial=0))


def earlier_places(memory: Memory, problem: Problem, layers: Ints) -> Floats:
    """Return the earlier layer, or the place between two, that each layer takes."""
    count, last = layers.max() + 1, len(memory.layer_ys) - 1
    places = np.arange(count, dtype=float) - int(
        np.median((layers - memory.layers)[memory.is_known])
    )
    from_origin = places if starts_at_origin(problem) else last - places
    if (added := min(-from_origin.min(), spare_layers(memory, problem))) > 0:
        from_origin = np.where(
            from_origin < -added,
            from_origin + added,
            np.maximum(from_origin, (from_origin + added) / 2),
        )
    return from_origin if starts_at_origin(problem) else last - from_origin


def median_move(memory: Memory, problem: Problem, layers: Ints) -> float:
    """Return how far the median known node goes up or down, as a share of the earlier height."""
    ys, known = memory.layer_ys, memory.is_known
    places = earlier_places(memory, problem, layers)[layers[known]]
    now = np.interp(places, np.arange(len(ys)), ys, -np.inf, np.inf)
    return float(np.median(abs(now - ys[memory.layers[known]])) / max(ys[-1] - ys[0], 1))
