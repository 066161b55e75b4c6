"""A 0/1 linear program held as arrays, which CP-SAT and the LP solver both read."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from lagen.algorithms.arrays import Bools, Floats, Ints


class Rows(NamedTuple):
    """Constraints ``sum(factors * x[variables]) >= least``; a row names a variable once.

    The entries of row ``r`` are those from ``starts[r]`` to ``starts[r + 1]``.
    """

    starts: Ints
    variables: Ints
    factors: Ints
    least: Ints

    @classmethod
    def of(cls, rows: Sequence[tuple[Sequence[int], Sequence[int], int]]) -> Self:
        """Build from one ``(variables, factors, least)`` a row."""
        return cls(
            np.cumsum([0, *(len(row[0]) for row in rows)]),
            np.array([variable for row in rows for variable in row[0]], np.int64),
            np.array([factor for row in rows for factor in row[1]], np.int64),
            np.array([row[2] for row in rows], np.int64),
        )

    @classmethod
    def table(cls, variables: Ints, factors: ArrayLike, least: ArrayLike) -> Self:
        """Build from a matrix of variables. Entries whose variable is negative are left out."""
        present = variables >= 0
        return cls(
            np.concatenate([[0], np.cumsum(present.sum(axis=1))]),
            variables[present].astype(np.int64),
            np.broadcast_to(np.asarray(factors, np.int64), variables.shape)[present],
            np.broadcast_to(np.asarray(least, np.int64), len(variables)).copy(),
        )

    @property
    def owners(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.least)), np.diff(self.starts))

    def slack(self, values: Floats | Ints) -> Floats:
        """Return by how much the values exceed each row; a negative slack is a violation."""
        terms = self.factors * values[self.variables]
        return np.asarray(np.bincount(self.owners, terms, len(self.least)) - self.least, float)

    def joined(self, more: "Rows") -> "Rows":
        starts = np.concatenate([self.starts, more.starts[1:] + self.starts[-1]])
        return Rows(starts, *map(np.concatenate, zip(self[1:], more[1:], strict=True)))

    def chosen(self, keep: Bools) -> "Rows":
        entries = keep[self.owners]
        starts = np.concatenate([[0], np.cumsum(np.diff(self.starts)[keep])])
        return Rows(starts, self.variables[entries], self.factors[entries], self.least[keep])

    def packed(self) -> Ints:
        """Return the rows as one flat array, to store as a part's cuts."""
        return np.concatenate([[len(self.least)], *self])

    @classmethod
    def unpacked(cls, flat: Ints) -> Self:
        if not len(flat):
            return cls.of([])
        count = int(flat[0])
        entries = int(flat[count + 1])
        return cls(*np.split(flat[1:], np.cumsum([count + 1, entries, entries])))


class Model:
    """Minimize ``offset + costs @ x`` over 0/1 variables. Variables and rows may come later."""

    def __init__(self, costs: ArrayLike = (), offset: int = 0) -> None:
        self.costs: Ints = np.array(costs, np.int64)
        self.offset = int(offset)
        self.rows = Rows.of([])

    def add_variables(self, costs: ArrayLike) -> Ints:
        """Add one variable a cost, and return their indices."""
        first = len(self.costs)
        self.costs = np.concatenate([self.costs, np.asarray(costs, np.int64)])
        return np.arange(first, len(self.costs))

    def add_rows(self, rows: Rows) -> None:
        self.rows = self.rows.joined(rows)

    def restricted(self, kept: Bools) -> "Model":
        """Return the model of the kept variables, with all others at 0."""
        entries = kept[self.rows.variables]
        starts = np.concatenate([[0], np.cumsum(entries)])[self.rows.starts]
        variables = (np.cumsum(kept) - 1)[self.rows.variables[entries]]
        smaller = Model(self.costs[kept], self.offset)
        smaller.rows = Rows(starts, variables, self.rows.factors[entries], self.rows.least)
        return smaller

    @property
    def size(self) -> tuple[int, int]:
        """The number of variables and of entries, as ``Anytime.fits`` takes them."""
        return len(self.costs), len(self.rows.variables)


def dual_bound(model: Model, duals: Floats) -> tuple[Floats, float]:
    """Return the reduced costs and the bound that any non-negative row prices give.

    Weak duality holds whatever the prices are, so the bound does not rest on the LP solver's
    tolerances (Neumaier and Shcherbina, 2004). A margin covers the rounding of the sums.
    """
    rows = model.rows
    terms = duals[rows.owners] * rows.factors
    reduced_costs = model.costs.astype(float) - np.bincount(rows.variables, terms, len(model.costs))
    bound = model.offset + (duals * rows.least).sum() + np.minimum(reduced_costs, 0).sum()
    magnitude = abs(model.offset) + np.abs(terms).sum() + np.abs(duals * rows.least).sum()
    return reduced_costs, float(bound - 1e-11 * (1 + magnitude + np.abs(model.costs).sum()))
