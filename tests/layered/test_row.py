"""The tree that holds a level's items while verticals are swept, against a list."""

import random

import numba
import numpy as np
import pytest

from lagen.layered.linear_segments.row import empty_row, insert, position_of, read_order


@numba.njit
def replayed(row, steps, order):
    """A step with a position inserts its item there, and one with -1 retires it."""
    positions = []
    for item, position in steps:
        if position < 0:
            positions.append(position_of(row, item, True))
        else:
            insert(row, item, position)
    read_order(row, order)
    return positions


@pytest.mark.parametrize("place", ["first", "last", "anywhere"])
@pytest.mark.parametrize("count", [1, 33, 3000])
def test_the_row_keeps_the_order_that_a_list_does(count, place):
    chance, current, everything, steps, positions = random.Random(count), [], [], [], []
    for item in range(count):
        position = {"first": 0, "last": count, "anywhere": chance.randint(0, len(current))}[place]
        after = everything.index(current[position - 1]) + 1 if 0 < position <= len(current) else 0
        everything.insert(after if position <= len(current) else item, item)
        current.insert(position, item)
        steps.append((item, position))
        if chance.random() < 0.4:
            positions.append(chance.randrange(len(current)))
            steps.append((current.pop(positions[-1]), -1))
    order = np.zeros(count, np.int64)
    assert replayed(empty_row(count), np.array(steps), order) == positions
    assert order.tolist() == everything
