"""Edges between two layers."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.errors import InputError

# The weighted count is below half the square of this, and so fits 64 bits.
_MOST_WEIGHT = 2**32 - 1


class Bilayer(NamedTuple):
    """Edges sorted by upper, then lower end. Each layer's ends are numbered from 0 without gaps."""

    uppers: Ints
    lowers: Ints
    weights: Ints


def make_bilayer(
    edges: Iterable[Sequence[float]], weights: Iterable[int] | None = None
) -> tuple[Bilayer, Ints]:
    """Check and sort the edges. Return also the index that each had."""
    pairs = _positions(edges)
    ends = [np.unique(column, return_inverse=True)[1] for column in pairs.T]
    # The layers can change places, and a tree over the smaller one is lower.
    lowers, uppers = sorted(ends, key=lambda numbers: int(numbers.max(initial=0)))
    order = np.lexsort((lowers, uppers))
    return Bilayer(uppers[order], lowers[order], _weights(weights, len(pairs))[order]), order


def _positions(edges: Iterable[Sequence[float]]) -> np.ndarray:
    refusal = InputError("each edge must be a pair of finite numbers: its two ends' positions")
    try:
        pairs = np.asarray(edges if isinstance(edges, np.ndarray) else list(edges))
    except (TypeError, ValueError):
        raise refusal from None
    if pairs.shape == (0,):
        return pairs.reshape(0, 2)
    if pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iuf" or not np.isfinite(pairs).all():
        raise refusal
    return pairs


def _weights(weights: Iterable[int] | None, count: int) -> Ints:
    if weights is None:
        return np.ones(count, np.int64)
    listed = list(weights)
    if len(listed) != count or not all(isinstance(w, int | np.integer) and w >= 0 for w in listed):
        raise InputError(f"weights must be {count} whole numbers from 0 up, one for each edge")
    if sum(map(int, listed)) > _MOST_WEIGHT:
        raise InputError(f"the weights must add up to at most {_MOST_WEIGHT:,}")
    return np.array(listed, np.int64)
