"""Minimising a sum of convex terms by the predictor-corrector method of Mehrotra (1992).

Each term is a function of one *residual* r, a linear form in three variables less a target:

    above * max(r, 0) + below * max(-r, 0) + stiffness * r * r / 2.

A large price on one side makes a term a constraint. Unlike the network simplex, the method takes
forms such as the distance of one from the midpoint of two others.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import fused, inner, kernel
from lagen.algorithms.envelope import Envelope, factor, first_columns, make_envelope, substitute

_SIZE = 3
_MOST_STEPS = 60
_FIRST_SLACK = 30.0
#: The mean product of a slack and its price at which the solution counts as found.
_SOLVED = 2e-6
#: Each step leaves a share of the equations' first error, of which no more than this may remain.
_ERROR_LEFT = 1e-5
_TO_BOUNDARY = 0.999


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


# The columns of the iterate, which has a row for each term. At the optimum a residual is its excess
# less its deficit, and its price is the term's slope. Throughout, excess and deficit are positive,
# and so is the price's room up to ``above`` and down to ``-below``.
_EXCESS, _DEFICIT, _PRICE, _RESIDUAL = range(4)
# One over each room, and how fast the price rises with the residual.
_PER_UP, _PER_DOWN, _RATE = range(4, 7)
_EXCESS_STEP, _DEFICIT_STEP, _PRICE_STEP, _COLUMNS = range(7, 11)


def minimise(terms: Terms, start: Floats) -> Floats:
    """Return the best values. Where the terms fix only differences, one value stays as it starts.

    Variables that share a term should have near numbers: see ``envelope.factoring_work``.
    """
    values = start.astype(float)
    matrix = make_envelope(first_columns(terms.variables, len(start)))
    _solve(terms, matrix, values)
    return values


@kernel
def _solve(terms: Terms, matrix: Envelope, values: Floats) -> None:
    point = np.zeros((len(terms.targets), _COLUMNS), np.float64)
    step = np.empty(len(values), np.float64)
    _start(terms, values, point)
    length, error = 0.0, 1.0
    for _ in range(_MOST_STEPS):
        gap = _advance(terms, values, point, length)
        error *= 1 - length
        if gap < _SOLVED and error < _ERROR_LEFT:
            break
        _assemble(terms, point, matrix, step)
        factor(matrix)
        substitute(matrix, step)
        length, bend = _predict(terms, point, step)
        shrinkage = 1 - length + length * length * bend / gap
        _aim(terms, point, step, gap * shrinkage * shrinkage * shrinkage)
        substitute(matrix, step)
        length = _TO_BOUNDARY * _correct(terms, point, step)
        for variable in range(len(values)):
            values[variable] += length * step[variable]


@fused
def _form(terms: Terms, term: int, values: Floats) -> float:
    variables, factors = terms.variables, terms.factors
    total = (
        factors[term, 0] * values[variables[term, 0]]
        + factors[term, 1] * values[variables[term, 1]]
    )
    return float(total + factors[term, 2] * values[variables[term, 2]])


@fused
def _pull(terms: Terms, point: Floats, term: int, step: Floats) -> None:
    """Add a term's part to the right-hand side of the equations for a step."""
    slope = point[term, _PRICE] + point[term, _PRICE_STEP]
    slope += terms.stiffness[term] * point[term, _RESIDUAL]
    for place in range(_SIZE):
        step[terms.variables[term, place]] -= slope * terms.factors[term, place]


@inner
def _start(terms: Terms, values: Floats, point: Floats) -> None:
    for term in range(len(point)):
        above, below = terms.above[term], terms.below[term]
        residual, margin = (
            _form(terms, term, values) - terms.targets[term],
            min((above + below) / 2, 1.0),
        )
        price = point[term, _PRICE] = min(max(0.0, margin - below), above - margin)
        deficit = max(-residual, 0.0) if below + price < _FIRST_SLACK else 0.0
        point[term, _EXCESS] = max(residual, 0.0) + _FIRST_SLACK * margin / (above - price)
        point[term, _DEFICIT] = deficit + _FIRST_SLACK * margin / (below + price)


@inner
def _advance(terms: Terms, values: Floats, point: Floats, length: float) -> float:
    """Go this far along the step. Return the mean product of a slack and its price's room."""
    total = 0.0
    for term in range(len(point)):
        own = point[term]
        excess = own[_EXCESS] = own[_EXCESS] + length * own[_EXCESS_STEP]
        deficit = own[_DEFICIT] = own[_DEFICIT] + length * own[_DEFICIT_STEP]
        price = own[_PRICE] = own[_PRICE] + length * own[_PRICE_STEP]
        up, down = terms.above[term] - price, terms.below[term] + price
        own[_PER_UP], own[_PER_DOWN] = 1 / up, 1 / down
        own[_RATE] = up * down / (excess * down + deficit * up)
        own[_RESIDUAL] = _form(terms, term, values) - terms.targets[term]
        total += excess * up + deficit * down
    return total / (2 * len(point))


@inner
def _assemble(terms: Terms, point: Floats, matrix: Envelope, step: Floats) -> None:
    """Set up the equations for a step that would bring all products to zero."""
    for entry in range(len(matrix.values)):
        matrix.values[entry] = 0.0
    for variable in range(len(step)):
        step[variable] = 0.0
    for term in range(len(point)):
        point[term, _PRICE_STEP] = point[term, _RESIDUAL] * point[term, _RATE]
        _pull(terms, point, term, step)
        weight = point[term, _RATE] + terms.stiffness[term]
        _couple(terms, term, 0, 0, weight, matrix)
        _couple(terms, term, 1, 0, weight, matrix)
        _couple(terms, term, 1, 1, weight, matrix)
        if terms.factors[term, 2]:
            for other in range(_SIZE):
                _couple(terms, term, 2, other, weight, matrix)


@fused
def _couple(terms: Terms, term: int, one: int, other: int, weight: float, matrix: Envelope) -> None:
    row, column = terms.variables[term, one], terms.variables[term, other]
    weight *= terms.factors[term, one] * terms.factors[term, other]
    entry = matrix.origins[max(row, column)] + min(row, column)
    matrix.values[entry] += 2 * weight if one != other and row == column else weight


@inner
def _predict(terms: Terms, point: Floats, step: Floats) -> tuple[float, float]:
    """Return how far that step may go, and the mean product's second-order part.

    Each term's own two parts are left in the steps of its slacks.
    """
    overshoot, total = 1.0, 0.0
    for term in range(len(point)):
        own = point[term]
        rise = own[_PRICE_STEP] + _form(terms, term, step) * own[_RATE]
        up, down = rise * own[_PER_UP], rise * own[_PER_DOWN]
        overshoot = max(overshoot, max(max(up, 1 - up), max(-down, 1 + down)))
        own[_EXCESS_STEP] = own[_EXCESS] * (1 - up) * rise
        own[_DEFICIT_STEP] = -own[_DEFICIT] * (1 + down) * rise
        total += own[_EXCESS_STEP] + own[_DEFICIT_STEP]
    return 1 / overshoot, total / (2 * len(point))


@inner
def _aim(terms: Terms, point: Floats, step: Floats, goal: float) -> None:
    """Set up the right-hand side that aims each product at a goal, less its second-order part."""
    for variable in range(len(step)):
        step[variable] = 0.0
    for term in range(len(point)):
        own = point[term]
        excess = own[_EXCESS_STEP] = (goal - own[_EXCESS_STEP]) * own[_PER_UP]
        deficit = own[_DEFICIT_STEP] = (goal - own[_DEFICIT_STEP]) * own[_PER_DOWN]
        own[_PRICE_STEP] = (own[_RESIDUAL] - excess + deficit) * own[_RATE]
        _pull(terms, point, term, step)


@inner
def _correct(terms: Terms, point: Floats, step: Floats) -> float:
    """Complete the step of each term. Return how far it may go."""
    overshoot = 1.0
    for term in range(len(point)):
        own = point[term]
        rise = own[_PRICE_STEP] = own[_PRICE_STEP] + _form(terms, term, step) * own[_RATE]
        up, down = rise * own[_PER_UP], rise * own[_PER_DOWN]
        own[_EXCESS_STEP] -= own[_EXCESS] * (1 - up)
        own[_DEFICIT_STEP] -= own[_DEFICIT] * (1 + down)
        slacks = max(-own[_EXCESS_STEP] / own[_EXCESS], -own[_DEFICIT_STEP] / own[_DEFICIT])
        overshoot = max(overshoot, max(slacks, max(up, -down)))
    return 1 / overshoot
