"""The two 0/1 programs for the crossing number, before any Kuratowski constraint.

Some optimal drawing is good: edges that share a node do not cross, and no two cross twice. So one
variable for each pair of independent edges says whether they cross. The formulations differ in how
they order the crossings along an edge.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations, pairwise, permutations
from typing import TypeAlias

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.exact.crossing_number.cuts import Cut, Order
from lagen.planar.planarization import Planarization
from lagen.planar.weighted import WeightedGraph
from lagen.solvers.program import Model, Rows

_Row: TypeAlias = tuple[list[int], list[int], int]


class Formulation(ABC):
    """Variables and the rows that define them. The crossing variables come first."""

    def __init__(self, core: WeightedGraph, upper: int) -> None:
        self.core = core
        #: The two edges of each crossing variable.
        self.pairs: Ints = np.argwhere(np.triu(_independent(core)))
        #: The crossing variable of two edges, or -1 if they share a node.
        self.crossing: Ints = np.full((len(core.tails),) * 2, -1)
        for first, second in permutations(self.pairs.T):
            self.crossing[first, second] = np.arange(len(self.pairs))
        #: The variable that is 1 if an order holds. These are made when a cut first needs them.
        self.orders: dict[Order, int] = {}
        self.cuts: list[Cut] = []
        self.model = Model(core.weights[self.pairs].prod(axis=1))
        self._pending: list[_Row] = []

    def add_cuts(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            conditions = [*cut.given, *map(self._order_variable, cut.orders)]
            self.cuts.append(cut)
            self._add_row(list(cut.wanted), conditions, 1 - len(conditions))
        self._flush()

    def rule_out(self, crossings: Ints) -> None:
        """Fix some crossing variables at 0."""
        if len(crossings):
            self._add_row([], crossings.tolist())
            self._flush()

    def _order_variable(self, order: Order) -> int:
        """Return the variable of an order, and make it and its opposite if they are new."""
        if order not in self.orders:
            edge, first, second = order
            made = self.model.add_variables([0, 0]).tolist()
            self.orders[order], self.orders[edge, second, first] = made
            self._define(edge, first, second)
        return self.orders[order]

    def hint(self, drawing: Planarization) -> Ints:
        """Return the crossing variables' values in a drawing, near which better ones may lie."""
        return np.isin(np.arange(len(self.pairs)), self.crossing[*drawing.crossing_edges.T]) * 1

    @classmethod
    def variable_count(cls, core: WeightedGraph, upper: int) -> int:
        """Estimate the size of the model before it is built."""
        return len(core.tails) ** 2 // 2

    @abstractmethod
    def positions(self, edge: int, crossed: list[int], values: Floats) -> list[float]:
        """Return numbers that sort the edges crossing an edge as the values order them."""

    @abstractmethod
    def settle(self, solution: Ints) -> None:
        """See to it that every later solution with the same crossings orders them all."""

    @abstractmethod
    def _define(self, edge: int, first: int, second: int) -> None:
        """Add the rows that tie the two new order variables to the rest."""

    def _add_row(self, plus: list[int], minus: list[int], least: int = 0) -> None:
        self._pending.append((plus + minus, [1] * len(plus) + [-1] * len(minus), least))

    def _flush(self) -> None:
        self.model.add_rows(Rows.of(self._pending))
        self._pending.clear()


class Ordering(Formulation):
    """OOCM (Chimani, Mutzel and Bomze, 2008): a linear order of the crossings on each edge."""

    def __init__(self, core: WeightedGraph, upper: int) -> None:
        super().__init__(core, upper)
        self._compared: defaultdict[tuple[int, int], set[int]] = defaultdict(set)

    def positions(self, edge: int, crossed: list[int], values: Floats) -> list[float]:
        def holds(first: int, second: int) -> float:
            variable = self.orders.get((edge, first, second), len(values))
            return float(values[variable]) if variable < len(values) else 0.0

        return [sum(holds(b, a) - holds(a, b) for b in crossed) for a in crossed]

    def settle(self, solution: Ints) -> None:
        crossed = (self.crossing >= 0) & (solution[self.crossing] > 0)
        for edge, others in enumerate(crossed):
            for first, second in combinations(np.flatnonzero(others).tolist(), 2):
                self._order_variable((edge, first, second))
        self._flush()

    def _define(self, edge: int, first: int, second: int) -> None:
        orders = self.orders
        either = [orders[edge, first, second], orders[edge, second, first]]
        crossings = self.crossing[edge, [first, second]].tolist()
        # At most one order holds, and one does exactly if both edges cross.
        for crossing in crossings:
            self._add_row([crossing], either)
        self._add_row(either, crossings, -1)
        for third in sorted(self._compared[edge, first] & self._compared[edge, second]):
            for cycle in (first, second, third, first), (first, third, second, first):
                self._add_row([], [orders[edge, a, b] for a, b in pairwise(cycle)], -2)
        self._compared[edge, first].add(second)
        self._compared[edge, second].add(first)


class Subdivision(Formulation):
    """SOCM (Buchheim et al., 2008): edges are cut into segments that are crossed at most once.

    Each pair of segments has a variable. An edge gets as many segments as it can have crossings
    in a drawing that costs less than ``upper``. Order variables only abbreviate sums of these.
    """

    def __init__(self, core: WeightedGraph, upper: int) -> None:
        super().__init__(core, upper)
        counts = _segment_counts(core, upper)
        #: For two edges, the variables of the first's segments (rows) crossing the second's.
        self._segments: dict[tuple[int, int], Ints] = {}
        sizes = counts[self.pairs].prod(axis=1)
        blocks = np.split(self.model.add_variables(np.zeros(sizes.sum())), np.cumsum(sizes)[:-1])
        for crossing, (edge, other) in enumerate(self.pairs.tolist()):
            block = blocks[crossing]
            self._segments[edge, other] = block.reshape(counts[edge], counts[other])
            self._segments[other, edge] = self._segments[edge, other].T
            self._add_row([crossing], block.tolist())
            self._add_row(block.tolist(), [crossing])
        for edge in range(len(counts)):
            others = np.flatnonzero(self.crossing[edge] >= 0).tolist()
            segments = np.hstack([self._segments[edge, other] for other in others]).tolist()
            self._add_row([], segments[0], -1)
            # Crossings fill an edge's segments from its tail, which leaves one way to place them.
            for earlier, later in pairwise(segments):
                self._add_row(earlier, later)
        self._flush()

    @classmethod
    def variable_count(cls, core: WeightedGraph, upper: int) -> int:
        return int(_segment_counts(core, upper).sum()) ** 2 // 2

    def positions(self, edge: int, crossed: list[int], values: Floats) -> list[float]:
        shares = [values[self._segments[edge, other]].sum(axis=1) for other in crossed]
        return [float(share @ np.arange(len(share)) / max(share.sum(), 1e-9)) for share in shares]

    def settle(self, solution: Ints) -> None:
        """Segments order all crossings from the start."""

    def _define(self, edge: int, first: int, second: int) -> None:
        for near, far in (first, second), (second, first):
            nears, fars = self._segments[edge, near], self._segments[edge, far]
            for split in range(1, len(nears)):
                both = [*nears[:split].ravel().tolist(), *fars[split:].ravel().tolist()]
                self._add_row([self.orders[edge, near, far]], both, -1)


FORMULATIONS: dict[str, type[Formulation]] = {"oocm": Ordering, "socm": Subdivision}


def _independent(core: WeightedGraph) -> Bools:
    """Return which pairs of edges share no node."""
    ends = core.tails, core.heads
    return np.asarray(np.logical_and.reduce([a[:, None] != b for a in ends for b in ends]))


def _segment_counts(core: WeightedGraph, upper: int) -> Ints:
    return np.clip((upper - 1) // core.weights, 1, len(core.weights))
