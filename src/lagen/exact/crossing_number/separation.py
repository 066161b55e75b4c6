"""Finds constraints that every drawing meets and that given values violate."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.exact.crossing_number.cuts import Cut
from lagen.exact.crossing_number.formulations import Formulation
from lagen.exact.crossing_number.kuratowski import find_subdivision, partial_planarization
from lagen.exact.crossing_number.rerouting import Prices, close_cycles, scratch_for, wander

# Every pair and turn costs a little, so that of two equally violated cuts the shorter one wins.
_PAIR_PRICE, _TURN_PRICE = 0.002, 0.01
_WALKS, _SHAKES = 12, 10
_KURATOWSKI_CUTS, _PARITY_CUTS = 150, 100
_LEAST_ROUNDED, _ALWAYS_ROUNDED = 0.3, 0.999
_NEGLIGIBLE = 0.01


class Rounding(NamedTuple):
    """A choice of crossings, in an order along each edge."""

    #: The variable of each crossing.
    variables: Ints
    #: The crossings along each edge, as positions in ``variables``.
    along: list[list[int]]


class Separator:
    """Separates Kuratowski and parity cuts. Roundings that are planar go to ``on_planar``."""

    def __init__(
        self,
        formulation: Formulation,
        random: np.random.Generator,
        on_planar: Callable[[list[list[int]]], None],
    ) -> None:
        self._formulation, self._on_planar = formulation, on_planar
        self._random = random
        self._core = core = formulation.core
        self._plain = partial_planarization(core, [[] for _ in core.tails])

    def cuts(self, values: Floats, guide: Floats, go_on: Callable[[], bool]) -> list[Cut]:
        """Return cuts that the values violate, looking first for those that the guide does too."""
        found: dict[Cut, float] = {}
        for target in guide, values:
            for _ in range(_WALKS):
                if go_on():
                    found |= self.kuratowski_cuts(target, self.rounded(target))
            found = {c: v for c, v in found.items() if self._violation(c, values) > _NEGLIGIBLE}
            if len(found) >= _WALKS:
                break
        return _deepest(found, _KURATOWSKI_CUTS) + _deepest(self.parity_cuts(values), _PARITY_CUTS)

    def rounded(self, values: Floats) -> Rounding:
        """Choose crossings at random, the likelier the higher their value; 0 and 1 are kept."""
        formulation, random = self._formulation, self._random
        likely = np.flatnonzero(values[: len(formulation.pairs)] > _LEAST_ROUNDED)
        thresholds = random.uniform(_LEAST_ROUNDED, _ALWAYS_ROUNDED, len(likely))
        variables = likely[values[likely] > thresholds]
        crossed: list[dict[int, int]] = [{} for _ in self._core.tails]
        for crossing in random.permutation(len(variables)).tolist():
            edge, other = formulation.pairs[variables[crossing]].tolist()
            crossed[edge][other] = crossed[other][edge] = crossing
        along = [list(crossings.values()) for crossings in crossed]
        for edge, crossings in enumerate(crossed):
            if len(crossings) > 1:
                positions = formulation.positions(edge, list(crossings), values)
                along[edge] = [along[edge][i] for i in np.argsort(positions, kind="stable")]
        return Rounding(variables, along)

    def kuratowski_cuts(self, values: Floats, rounding: Rounding) -> dict[Cut, float]:
        """Return violated cuts, with their violation, from one walk among the subdivisions."""
        partial = partial_planarization(self._core, rounding.along)
        found = find_subdivision(partial, self._random)
        if found is None:
            self._on_planar(rounding.along)
            return {}
        apart = (found.ends[:, None, :, None] != found.ends[None, :, None, :]).all(axis=(2, 3))
        opposite = apart @ (1 << np.arange(len(apart)))
        edge_count, prices = len(self._core.tails), self._prices(values, rounding.variables)
        noise = self._random.random((_SHAKES, edge_count)) ** 3
        users, totals = np.zeros((_SHAKES, edge_count), np.int64), np.zeros(_SHAKES)
        turned = np.zeros((_SHAKES, len(prices.turns)), np.bool_)
        scratch = scratch_for(partial, edge_count)
        wander(partial, found, opposite, prices, noise, scratch, users, turned, totals)
        cuts = {}
        for row in np.unique(totals, return_index=True)[1].tolist():
            # The price without its surcharges is an estimate of the cut's left-hand side.
            if totals[row] < 1 + _PAIR_PRICE * np.count_nonzero(users[row]) ** 2 / 2:
                needed = turned[row, self._core.node_count :]
                cut = self._cut(opposite, users[row], needed, rounding, values)
                cuts[cut] = self._violation(cut, values)
        return {cut: amount for cut, amount in cuts.items() if amount > _NEGLIGIBLE}

    def parity_cuts(self, values: Floats) -> dict[Cut, float]:
        """Return violated cuts that say: two disjoint cycles that cross once cross again."""
        formulation, none = self._formulation, np.empty(0, np.int64)
        variables = np.flatnonzero(values[: len(formulation.pairs)] > _NEGLIGIBLE)
        pairs = np.concatenate([formulation.pairs[variables], formulation.pairs[variables, ::-1]])
        cycles = np.zeros((len(pairs), 2, self._core.node_count), np.int64)
        lengths = np.zeros_like(pairs)
        scratch = scratch_for(self._plain, len(self._core.tails))
        close_cycles(self._plain, pairs, self._prices(values, none), scratch, cycles, lengths)
        cuts = {}
        for pair in np.flatnonzero(lengths.all(axis=1)).tolist():
            first, second = (cycles[pair, side, : lengths[pair, side]] >> 1 for side in (0, 1))
            crossings = formulation.crossing[first[:, None], second].ravel()
            violation = 2 * values[crossings[0]] - values[crossings].sum()
            if violation > _NEGLIGIBLE:
                given, *wanted = crossings.tolist()
                cuts[Cut(tuple(sorted(wanted)), (given,))] = violation
        return cuts

    def _violation(self, cut: Cut, values: Floats) -> float:
        """Return by how much the values fall short of a cut."""
        holding = [values[variable] for variable in cut.given]
        for order in cut.orders:
            variable = self._formulation.orders.get(order, len(values))
            both = values[self._formulation.crossing[order[0], order[1:]]].sum() - 1
            holding.append(values[variable] if variable < len(values) else both)
        return float(1 - len(holding) + sum(holding) - values[list(cut.wanted)].sum())

    def _prices(self, values: Floats, crossings: Ints) -> Prices:
        pairs = np.append(values[: len(self._formulation.pairs)].clip(0, 1) + _PAIR_PRICE, 0.0)
        turns = (1 - values[crossings]).clip(0, 1) + _TURN_PRICE
        pairs[crossings] = np.minimum(pairs[crossings], turns)
        turns = np.concatenate([np.zeros(self._core.node_count), turns])
        return Prices(pairs[self._formulation.crossing], turns)

    def _cut(
        self, opposite: Ints, users: Ints, needed: Bools, rounding: Rounding, values: Floats
    ) -> Cut:
        """State that two opposite paths cross, if the crossings that they rely on are there."""
        formulation, edges = self._formulation, np.flatnonzero(users)
        on_paths = users[edges, None] >> np.arange(len(opposite)) & 1
        facing = np.zeros_like(users)
        facing[edges] = np.bitwise_or.reduce(on_paths * opposite, axis=1)
        paired = facing[edges, None] & users[edges] != 0
        wanted = set(formulation.crossing[edges[:, None], edges][paired].tolist()) - {-1}

        # Edges of opposite paths may cross where one of them is not in use. Such a crossing does
        # not count, as long as it stays in its place. Nor may opposite paths on one edge meet.
        ends = formulation.pairs[rounding.variables]
        harmless = facing[ends[:, 0]] & users[ends[:, 1]] != 0
        harmless &= needed | (values[rounding.variables] > 0.5)
        wanted -= set(rounding.variables[harmless].tolist())
        ordered = {*ends[harmless].ravel().tolist(), *np.flatnonzero(facing & users).tolist()}
        needed = needed | harmless
        given, orders = set(rounding.variables[needed].tolist()), []
        for edge in sorted(ordered):
            others = [int(ends[c].sum()) - edge for c in rounding.along[edge] if needed[c]]
            if len(others) > 1:
                orders += [(edge, first, second) for first, second in pairwise(others)]
                given -= set(formulation.crossing[edge, others].tolist())
        return Cut(tuple(sorted(wanted)), tuple(sorted(given)), tuple(orders))


def _deepest(violations: dict[Cut, float], count: int) -> list[Cut]:
    """Choose the cuts that lie furthest from the values that violate them."""
    return sorted(violations, key=lambda c: sum(map(len, c)) / violations[c] ** 2)[:count]
