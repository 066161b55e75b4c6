"""Cuts, which mean the same in both formulations, and their stored form."""

from collections.abc import Iterable
from itertools import chain, islice, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.solvers.program import Rows

# An edge, and two edges that cross it, the one nearer to its tail first.
Order: TypeAlias = tuple[int, int, int]


class Cut(NamedTuple):
    """If all ``given`` crossings and all ``orders`` hold, one of the ``wanted`` crossings does."""

    wanted: tuple[int, ...]
    given: tuple[int, ...]
    orders: tuple[Order, ...] = ()


def to_rows(cuts: Iterable[Cut]) -> Rows:
    """Return, as rows over the crossing variables, those cuts that need no orders."""
    return Rows.of(
        [
            (wanted + given, [1] * len(wanted) + [-1] * len(given), 1 - len(given))
            for wanted, given, orders in cuts
            if not orders
        ]
    )


def from_rows(rows: Rows) -> list[Cut]:
    variables, cuts = rows.variables.tolist(), []
    for (start, end), least in zip(
        pairwise(rows.starts.tolist()), rows.least.tolist(), strict=True
    ):
        middle = end + least - 1
        cuts.append(Cut(tuple(variables[start:middle]), tuple(variables[middle:end])))
    return cuts


def packed(cuts: Iterable[Cut]) -> Ints:
    """Return the cuts as one array: for each, its three lengths and then its three fields."""
    fields = ((map(len, cut), cut.wanted, cut.given, *cut.orders) for cut in cuts)
    return np.fromiter(chain.from_iterable(chain.from_iterable(fields)), np.int64)


def unpacked(flat: Ints) -> list[Cut]:
    numbers, cuts = iter(flat.tolist()), []
    while lengths := list(islice(numbers, 3)):
        wanted, given = (tuple(islice(numbers, length)) for length in lengths[:2])
        orders = tuple(islice(zip(numbers, numbers, numbers, strict=False), lengths[2]))
        cuts.append(Cut(wanted, given, orders))
    return cuts
