"""The integer program of multi-level crossing minimization (Jünger, Lee, Mutzel, Odenthal, 1997).

Each pair of slots on a level has a literal "u is left of v". Two segments cross when the literals
of their upper and their lower ends differ. Literals that must agree share a variable.

A literal is twice its variable, plus one if negated. Variable 0 is always true.
"""

import math
from collections.abc import Iterator

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import connected_components, group_by, offsets, ranges
from lagen.layered.ordering.exact.levels import Levels, strands
from lagen.solvers.program import Model, Rows

_MOST_VIOLATIONS = 2000


def pair_count(graph: Levels) -> int:
    """Count the pairs of slots, segments and flat edges that a formulation goes through."""
    slots, segments = np.bincount(graph.levels), np.bincount(graph.levels[graph.uppers])
    flats = np.bincount(graph.levels[graph.flats[:, 0]], minlength=len(slots))
    return int((slots**2).sum() + (segments**2).sum()) // 2 + int(flats @ (slots + 3 * flats))


class Formulation:
    """The variables and rows for a graph, and the way from their values back to an order."""

    def __init__(self, graph: Levels) -> None:
        self.graph = graph
        self._starts, self._slots = group_by(graph.levels, int(graph.levels.max()) + 1)
        self.widths = np.diff(self._starts)
        self._index = graph.positions(np.arange(len(graph.levels)))
        self._bases = 2 + offsets(self.widths**2)
        one, other = self._segment_pairs()
        tops, bottoms = (self._end_pair(end, one, other) for end in range(2))
        never = self._never_cross(one, other)
        self._literals = self._shared_literals(tops[never], bottoms[never])
        self.order_variables = int(self._literals.max()) // 2 + 1
        weights = graph.weights[one] * graph.weights[other]
        terms = np.array((tops, bottoms, weights))
        these, those, weights = np.concatenate((terms, *self._flat_terms()), axis=1)
        #: Each crossing variable must be 1 if its two literals differ.
        self.crossing_literals, costs, offset = _net_costs(
            self._literals[these], self._literals[those], weights
        )
        self.costs, self.offset = costs, offset

    def model(self) -> Model:
        """Return the order variables, then the crossing variables, and the rows that tie them."""
        model = Model(np.zeros(self.order_variables), self.offset)
        crossing = 2 * model.add_variables(self.costs)
        first, second = self.crossing_literals.T
        model.add_rows(clauses(np.array([[0]])))
        model.add_rows(clauses(np.column_stack([crossing, first ^ 1, second])))
        model.add_rows(clauses(np.column_stack([crossing, first, second ^ 1])))
        if len(crossing) and not (self.graph.rules.size or self.graph.ports.size):
            # The mirror image is as good, so one variable may be fixed: the one in most crossings.
            busiest = np.bincount(self.crossing_literals.ravel() // 2).argmax()
            model.add_rows(clauses(np.array([[2 * busiest]])))
        return model

    def transitivity(self, most_triples: int) -> Rows:
        """Forbid the 3-cycles of the levels, from the narrowest up to a total number of triples."""
        triples = [np.empty((0, 3), np.int64)]
        for slots, literals in sorted(self.rows(), key=lambda row: len(row[0])):
            most_triples -= math.comb(len(slots), 3)
            if most_triples < 0:
                break
            rising = np.triu(np.ones(literals.shape, bool), 1)
            triples.append(_triples(literals, *np.nonzero(rising[:, :, None] & rising)))
        return _not_all_equal(np.concatenate(triples))

    def violated_transitivity(self, values: Ints) -> Rows:
        """Forbid 3-cycles that the values contain: at least one, if there is any."""
        triples = [np.empty((0, 3), np.int64)]
        for _, literals in self.rows():
            left = truth(values, literals).astype(bool)
            scores = left.sum(axis=1)
            # If u is left of v but of no more slots than v is, then some w closes a 3-cycle.
            u, v = np.nonzero(left & (scores[:, None] <= scores))
            u, v = u[:_MOST_VIOLATIONS], v[:_MOST_VIOLATIONS]
            pair, w = np.nonzero(left[v] & left.T[u])
            triples.append(_triples(literals, u[pair], v[pair], w))
        return _not_all_equal(np.concatenate(triples))

    def positions(self, values: Ints) -> Ints:
        """Return the order that the values give, or one near it if they are not transitive."""
        keys = np.zeros(len(self.graph.levels))
        for slots, literals in self.rows():
            keys[slots] = truth(values, literals).sum(axis=0)
        return self.graph.positions(keys)

    def rows(self) -> Iterator[tuple[Ints, Ints]]:
        """Yield each level's slots and their matrix of literals, which is false on its diagonal."""
        for level, width in enumerate(self.widths.tolist()):
            literals = self._literals[self._bases[level] : self._bases[level + 1]]
            slots = self._slots[self._starts[level] : self._starts[level + 1]]
            yield slots, literals.reshape(width, width)

    def _pair(self, left: Ints, right: Ints) -> Ints:
        level = self.graph.levels[left]
        return self._bases[level] + self._index[left] * self.widths[level] + self._index[right]

    def _end_pair(self, end: int, one: Ints, other: Ints) -> Ints:
        """Return the pair that orders two segments at one end: at a common slot, a constant."""
        slots = (self.graph.uppers, self.graph.lowers)[end]
        pairs = self._pair(slots[one], slots[other])
        if self.graph.ports.size:
            ports = self.graph.ports[:, end]
            pairs = np.where(slots[one] == slots[other], ports[one] > ports[other], pairs)
        return pairs

    def _segment_pairs(self) -> tuple[Ints, Ints]:
        """Return the pairs of segments between the same levels that start and end apart."""
        graph = self.graph
        one, other = _pairs_within(graph.levels[graph.uppers], len(self.widths))
        apart = np.ones(len(one), np.bool_)
        for end, slots in enumerate((graph.uppers, graph.lowers)):
            by_port = graph.ports.size > 0 and graph.ports[one, end] != graph.ports[other, end]
            apart &= (slots[one] != slots[other]) | by_port
        return one[apart], other[apart]

    def _flat_terms(self) -> Iterator[Ints]:
        """Yield what flat edges cost as columns: two pairs, and what it costs if they differ.

        Slot w is under the arch from u to v if "u left of w" and "v left of w" differ. Two arches
        u-v and x-y cross once or not at all, which in every order of the four is: how many of x and
        y are under u-v, plus how many of u and v are under x-y, less one if u-x and v-y run
        opposite ways, and less one if u-y and v-x do.
        """
        graph, pair = self.graph, self._pair
        ones, others, weights = graph.flats.T
        levels = graph.levels[ones]
        flat = np.arange(len(ones)).repeat(self.widths[levels])
        u, v, w = (
            ones[flat],
            others[flat],
            self._slots[ranges(self._starts[levels], self.widths[levels])],
        )
        loads = np.bincount(graph.lowers, graph.weights, len(graph.levels)).astype(np.int64)
        yield np.array((pair(u, w), pair(v, w), weights[flat] * loads[w]))[:, (w != u) & (w != v)]
        one, other = _pairs_within(levels, len(self.widths))
        u, v, x, y = ones[one], others[one], ones[other], others[other]
        costs = weights[one] * weights[other] * ((u != x) & (u != y) & (v != x) & (v != y))
        ux, uy, vx, vy = pair(u, x), pair(u, y), pair(v, x), pair(v, y)
        for these, those in ((ux, vx), (uy, vy), (ux, uy), (vx, vy)):
            yield np.array((these, those, costs))
        for these, those in ((ux, vy), (uy, vx)):
            yield np.array((these, those, -costs))

    def _never_cross(self, one: Ints, other: Ints) -> Ints:
        """Pick the pairs from strands with a common end, which cross in no optimal order.

        Up to their first crossing both could take the cheaper of their two routes.
        """
        if not self.graph.is_plain:
            return np.empty(0, np.int64)
        _, of_segment, tops, bottoms = strands(self.graph)
        one, other = of_segment[one], of_segment[other]
        return np.flatnonzero((tops[one] == tops[other]) | (bottoms[one] == bottoms[other]))

    def _shared_literals(self, these: Ints, those: Ints) -> Ints:
        """Give each ordered pair its literal. Pairs 0 and 1 are the constants true and false."""
        counts = self.widths[self.graph.levels[self._slots]]
        lefts = self._slots.repeat(counts)
        rights = self._slots[ranges(self._starts[self.graph.levels[self._slots]], counts)]
        opposite = np.concatenate([[1, 0], self._pair(rights, lefts)])
        a, b, c, d = self.graph.rules.T
        these = np.concatenate([these, self._pair(a, b)])
        those = np.concatenate([those, np.where(c < 0, 0, self._pair(c, d))])
        diagonal = 2 + np.flatnonzero(lefts == rights)
        classes = connected_components(
            len(opposite),
            np.concatenate([these, opposite[these], diagonal]),
            np.concatenate([those, opposite[those], np.ones_like(diagonal)]),
        )
        opposite[diagonal] = 0
        _, variables = np.unique(np.minimum(classes, classes[opposite]), return_inverse=True)
        literals: Ints = 2 * variables + (classes > classes[opposite])
        return literals


def _pairs_within(groups: Ints, count: int) -> tuple[Ints, Ints]:
    """Return every two indices that are in the same group."""
    starts, members = group_by(groups, count)
    nexts = np.arange(1, len(members) + 1)
    later = starts[groups[members] + 1] - nexts
    return members.repeat(later), members[ranges(nexts, later)]


def truth(values: Ints, literals: Ints) -> Ints:
    """Return the value of each literal."""
    return np.where(literals % 2, 1 - values[literals // 2], values[literals // 2])


def clauses(literals: Ints) -> Rows:
    """Turn each row of literals into "one of these is true", without repeats and tautologies."""
    literals = np.sort(literals, axis=1)
    literals = literals[np.lexsort(literals.T)]
    is_new = np.diff(literals, axis=0, prepend=-1).any(axis=1)
    literals = literals[is_new & ~(literals[:, 1:] == literals[:, :-1] ^ 1).any(axis=1)]
    repeated = np.diff(literals, axis=1, prepend=-1) == 0
    negated = (literals % 2 == 1) & ~repeated
    return Rows.table(np.where(repeated, -1, literals // 2), 1 - 2 * negated, 1 - negated.sum(1))


def _triples(literals: Ints, u: Ints, v: Ints, w: Ints) -> Ints:
    return np.column_stack([literals[u, v], literals[v, w], literals[w, u]])


def _not_all_equal(triples: Ints) -> Rows:
    return clauses(np.concatenate([triples, triples ^ 1]))


def _net_costs(first: Ints, second: Ints, weights: Ints) -> tuple[Ints, Ints, int]:
    """Add up the terms on the same two variables. Return their literals, costs and a constant."""
    opposed, same = (first ^ second) % 2 == 1, first // 2 == second // 2
    base = max(first.max(initial=0), second.max(initial=0)) // 2 + 1
    names = np.minimum(first, second) // 2 * base + np.maximum(first, second) // 2
    names, term = np.unique(names[~same], return_inverse=True)
    if_unequal = np.bincount(term, (weights * ~opposed)[~same]).astype(np.int64)
    if_equal = np.bincount(term, (weights * opposed)[~same]).astype(np.int64)
    constant = weights[same & opposed].sum() + np.minimum(if_unequal, if_equal).sum()
    literals = np.column_stack([names // base * 2, names % base * 2 + (if_equal > if_unequal)])
    costs = np.abs(if_unequal - if_equal)
    return literals[costs > 0], costs[costs > 0], int(constant)
