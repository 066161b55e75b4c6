"""Factors of sparse symmetric matrices in envelope storage (Jennings, 1966).

Each row is stored from its first entry up to the diagonal. The factor has no entry outside that.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel

# A pivot that has shrunk to this share of its entry is rounding noise.
_SINGULAR = 1e-13


class Envelope(NamedTuple):
    """Entry (row, column) is ``values[origins[row] + column]``."""

    firsts: Ints
    origins: Ints
    values: Floats


@kernel
def first_columns(cliques: Ints, size: int) -> Ints:
    """Return where each row starts, if the variables in each row of ``cliques`` are coupled."""
    firsts = np.empty(size, np.int64)
    for row in range(size):
        firsts[row] = row
    for clique in range(len(cliques)):
        least = size
        for row in cliques[clique]:
            least = min(least, row)
        for row in cliques[clique]:
            firsts[row] = min(firsts[row], least)
    return firsts


def factoring_work(firsts: Ints) -> int:
    """Return about how many products one factoring takes."""
    reaching = np.bincount(firsts, minlength=len(firsts)).cumsum() - np.arange(len(firsts))
    return int(reaching.dot(reaching)) // 2


def make_envelope(firsts: Ints) -> Envelope:
    counts = np.arange(1, len(firsts) + 1)
    ends = (counts - firsts).cumsum()
    return Envelope(firsts, ends - counts, np.empty(ends[-1]))


@inner
def factor(matrix: Envelope) -> None:
    """Replace a positive semidefinite matrix by L and D of its form L D L', with D inverted.

    A variable that the earlier ones leave undetermined gets 0 there, and so in every solution.
    """
    firsts, origins, values = matrix
    for row in range(len(firsts)):
        own, first = origins[row], firsts[row]
        for column in range(first, row):
            other, entry = origins[column], values[own + column]
            for index in range(max(first, firsts[column]), column):
                entry -= values[own + index] * values[other + index]
            values[own + column] = entry
        pivot = diagonal = values[own + row]
        for column in range(first, row):
            entry = values[own + column]
            values[own + column] = entry * values[origins[column] + column]
            pivot -= entry * values[own + column]
        values[own + row] = 1 / pivot if pivot > _SINGULAR * diagonal else 0.0


@inner
def substitute(factored: Envelope, vector: Floats) -> None:
    """Replace a right-hand side by the solution."""
    firsts, origins, values = factored
    for row in range(len(firsts)):
        own, entry = origins[row], vector[row]
        for column in range(firsts[row], row):
            entry -= values[own + column] * vector[column]
        vector[row] = entry
    for row in range(len(firsts)):
        vector[row] *= values[origins[row] + row]
    for row in range(len(firsts) - 1, -1, -1):
        own, solved = origins[row], vector[row]
        for column in range(firsts[row], row):
            vector[column] -= values[own + column] * solved
