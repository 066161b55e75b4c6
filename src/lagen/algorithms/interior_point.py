"""Minimising a sum of convex terms by the predictor-corrector method of Mehrotra (1992).

Each term is a function of one *residual* r, a linear form in a few variables less a target:

    above * max(r, 0) + below * max(-r, 0) + stiffness * r * r / 2.

A large price on one side makes a term a constraint. Unlike the network simplex, the method takes
forms in more than two variables, such as the distance of one from the midpoint of two others.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import fused, inner, kernel
from lagen.algorithms.envelope import Envelope, factor, first_columns, make_envelope, substitute

_MOST_STEPS = 60
_FIRST_SLACK = 30.0
#: The mean product of a slack and its price at which the solution counts as found.
_SOLVED = 2e-6
_TO_BOUNDARY = 0.995


class Terms(NamedTuple):
    """One row for each term. ``above + below`` must be positive."""

    variables: Ints
    factors: Floats
    targets: Floats
    above: Floats
    below: Floats
    stiffness: Floats

    def residuals(self, values: Floats) -> Floats:
        residuals: Floats = (self.factors * values[self.variables]).sum(axis=1) - self.targets
        return residuals


class _Iterate(NamedTuple):
    """At the optimum a residual is ``excess - deficit``, and its price is the term's slope.

    Throughout, excess, deficit, ``above - price`` and ``below + price`` are positive.
    """

    values: Floats
    excess: Floats
    deficit: Floats
    prices: Floats


def minimise(terms: Terms, start: Floats) -> Floats:
    """Return the best values. Where the terms fix only differences, one value stays as it starts.

    Variables that share a term should have near numbers: see ``envelope.factoring_work``.
    """
    residuals = terms.residuals(start)
    margin = np.minimum((terms.above + terms.below) / 2, 1.0)
    prices = np.clip(0.0, margin - terms.below, terms.above - margin)
    point = _Iterate(
        start.astype(float),
        np.maximum(residuals, 0) + _FIRST_SLACK * margin / (terms.above - prices),
        np.maximum(-residuals, 0) * (terms.below + prices < _FIRST_SLACK)
        + _FIRST_SLACK * margin / (terms.below + prices),
        prices,
    )
    step = _Iterate(*(np.zeros(len(array)) for array in point))
    matrix = make_envelope(first_columns(terms.variables, len(start)))
    _solve(terms, point, step, matrix, np.zeros((2, len(prices))))
    return point.values


@kernel
def _solve(terms: Terms, point: _Iterate, step: _Iterate, matrix: Envelope, goals: Floats) -> None:
    for _ in range(_MOST_STEPS):
        gap = _mean_gap(terms, point, step, 0.0)
        if gap < _SOLVED:
            break
        _assemble(terms, point, matrix)
        factor(matrix)
        for term in range(len(point.prices)):
            goals[0, term] = goals[1, term] = 0.0
        length = _newton_step(terms, point, step, matrix, goals)
        shrinkage = _mean_gap(terms, point, step, length) / gap
        centring = gap * shrinkage * shrinkage * shrinkage
        for term in range(len(point.prices)):
            goals[0, term] = centring + length * step.excess[term] * step.prices[term]
            goals[1, term] = centring - length * step.deficit[term] * step.prices[term]
        length = _TO_BOUNDARY * _newton_step(terms, point, step, matrix, goals)
        for variable in range(len(point.values)):
            point.values[variable] += length * step.values[variable]
        for term in range(len(point.prices)):
            point.excess[term] += length * step.excess[term]
            point.deficit[term] += length * step.deficit[term]
            point.prices[term] += length * step.prices[term]


@inner
def _mean_gap(terms: Terms, point: _Iterate, step: _Iterate, length: float) -> float:
    total = 0.0
    for term in range(len(point.prices)):
        price = point.prices[term] + length * step.prices[term]
        total += (point.excess[term] + length * step.excess[term]) * (terms.above[term] - price)
        total += (point.deficit[term] + length * step.deficit[term]) * (terms.below[term] + price)
    return total / (2 * len(point.prices))


@fused
def _compliance(terms: Terms, point: _Iterate, term: int) -> float:
    """Return how far a residual gives when its price rises by 1."""
    price = point.prices[term]
    rising = point.excess[term] / (terms.above[term] - price)
    return float(rising + point.deficit[term] / (terms.below[term] + price))


@fused
def _form(terms: Terms, term: int, values: Floats) -> float:
    total = 0.0
    for place in range(terms.variables.shape[1]):
        total += terms.factors[term, place] * values[terms.variables[term, place]]
    return total


@inner
def _assemble(terms: Terms, point: _Iterate, matrix: Envelope) -> None:
    for entry in range(len(matrix.values)):
        matrix.values[entry] = 0.0
    for term in range(len(point.prices)):
        weight = 1 / _compliance(terms, point, term) + terms.stiffness[term]
        for one in range(terms.variables.shape[1]):
            row, scaled = terms.variables[term, one], weight * terms.factors[term, one]
            for other in range(terms.variables.shape[1] if scaled else 0):
                column = terms.variables[term, other]
                if column <= row:
                    entry = matrix.starts[row] + column - matrix.firsts[row]
                    matrix.values[entry] += scaled * terms.factors[term, other]


@inner
def _newton_step(
    terms: Terms, point: _Iterate, step: _Iterate, matrix: Envelope, goals: Floats
) -> float:
    """Aim each product of a slack and its price at its goal. Return how far the step may go."""
    for variable in range(len(step.values)):
        step.values[variable] = 0.0
    for term in range(len(point.prices)):
        price, residual = point.prices[term], _form(terms, term, point.values) - terms.targets[term]
        aimed = goals[0, term] / (terms.above[term] - price)
        aimed -= goals[1, term] / (terms.below[term] + price)
        step.prices[term] = (residual - aimed) / _compliance(terms, point, term)
        slope = price + step.prices[term] + terms.stiffness[term] * residual
        for place in range(terms.variables.shape[1]):
            step.values[terms.variables[term, place]] -= slope * terms.factors[term, place]
    substitute(matrix, step.values)
    overshoot = 1.0
    for term in range(len(point.prices)):
        step.prices[term] += _form(terms, term, step.values) / _compliance(terms, point, term)
        rise, excess, deficit = step.prices[term], point.excess[term], point.deficit[term]
        up, down = terms.above[term] - point.prices[term], terms.below[term] + point.prices[term]
        step.excess[term] = (goals[0, term] + excess * rise) / up - excess
        step.deficit[term] = (goals[1, term] - deficit * rise) / down - deficit
        overshoot = max(overshoot, rise / up, -rise / down)
        overshoot = max(overshoot, -step.excess[term] / excess, -step.deficit[term] / deficit)
    return 1 / overshoot
