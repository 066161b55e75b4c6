"""Cholesky factors of sparse symmetric matrices in envelope storage (Jennings, 1966).

Each row is stored from its first entry up to the diagonal. The factor has no entry outside that.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import fused, inner
from lagen.algorithms.digraph import offsets

# A pivot that has shrunk to this share of its entry is rounding noise.
_SINGULAR = 1e-13


class Envelope(NamedTuple):
    """Entry (row, column) is ``values[starts[row] + column - firsts[row]]``."""

    firsts: Ints
    starts: Ints
    values: Floats


def first_columns(cliques: Ints, size: int) -> Ints:
    """Return where each row starts, if the variables in each row of ``cliques`` are coupled."""
    firsts = np.arange(size)
    np.minimum.at(firsts, cliques.ravel(), cliques.min(axis=1).repeat(cliques.shape[1]))
    return firsts


def factoring_work(firsts: Ints) -> int:
    """Return about how many products one factoring takes."""
    reaching = np.bincount(firsts, minlength=len(firsts)).cumsum() - np.arange(len(firsts))
    return int(reaching @ reaching) // 2


def make_envelope(firsts: Ints) -> Envelope:
    starts = offsets(np.arange(len(firsts)) - firsts + 1)
    return Envelope(firsts, starts, np.zeros(starts[-1]))


@inner
def factor(matrix: Envelope) -> None:
    """Replace a positive semidefinite matrix by its factor, with the diagonal inverted.

    A variable that the earlier ones leave undetermined gets 0 there, and so in every solution.
    """
    firsts, starts, values = matrix
    for row in range(len(firsts)):
        own = starts[row] - firsts[row]
        for column in range(firsts[row], row):
            first, other = max(firsts[row], firsts[column]), starts[column] - firsts[column]
            known = _dot(values[own + first : own + column], values[other + first :])
            values[own + column] = (values[own + column] - known) * values[other + column]
        entries = values[starts[row] : own + row]
        pivot = values[own + row] - _dot(entries, entries)
        values[own + row] = 1 / np.sqrt(pivot) if pivot > _SINGULAR * values[own + row] else 0.0


@inner
def substitute(factored: Envelope, vector: Floats) -> None:
    """Replace a right-hand side by the solution."""
    firsts, starts, values = factored
    for row in range(len(firsts)):
        diagonal = starts[row + 1] - 1
        known = _dot(values[starts[row] : diagonal], vector[firsts[row] :])
        vector[row] = (vector[row] - known) * values[diagonal]
    for row in range(len(firsts) - 1, -1, -1):
        solved = vector[row] = vector[row] * values[starts[row + 1] - 1]
        entries, earlier = values[starts[row] :], vector[firsts[row] : row]
        for index in range(len(earlier)):
            earlier[index] -= entries[index] * solved


@fused
def _dot(ones: Floats, others: Floats) -> float:
    """Two sums, so that the processor need not wait for each addition."""
    even = odd = 0.0
    for pair in range(len(ones) // 2):
        even += ones[2 * pair] * others[2 * pair]
        odd += ones[2 * pair + 1] * others[2 * pair + 1]
    if len(ones) % 2:
        even += ones[len(ones) - 1] * others[len(ones) - 1]
    return even + odd
