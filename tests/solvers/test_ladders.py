from itertools import combinations, permutations

import numpy as np
import pytest

from lagen.solvers.linear_order.ladders import violated_ladders
from lagen.solvers.linear_order.preferences import FORCED, make_preferences


def moebius_ladder(rungs):
    """Rung i is the arc from 2i to 2i + 1, and lies on a 4-cycle with either neighbour."""
    arcs = [(2 * i, 2 * i + 1) for i in range(rungs)]
    for i, j in zip(range(rungs), np.roll(range(rungs), 1).tolist(), strict=True):
        arcs += (2 * i + 1, 2 * j), (2 * j + 1, 2 * i)
    return arcs


@pytest.mark.parametrize("rungs", [3, 4, 5, 7])
def test_an_odd_ladder_is_found_and_an_even_one_is_none(rungs):
    tails, heads = np.array(moebius_ladder(rungs)).T.copy()
    graph = make_preferences(2 * rungs, tails, heads, np.ones_like(tails))
    halves = 0.5 * (np.arange(len(tails)) < rungs)
    rows = violated_ladders(graph, halves, np.random.default_rng(0), lambda: True)
    assert rows.least.tolist() == [(rungs + 1) // 2] * (rungs % 2)
    assert rows.slack(halves).tolist() == [-0.5] * (rungs % 2)


@pytest.mark.parametrize("seed", range(6))
def test_no_ladder_excludes_an_order(seed):
    random, arcs = np.random.default_rng(seed), moebius_ladder(3)
    others = [pair for pair in combinations(range(7), 2) if not {pair, pair[::-1]} & set(arcs)]
    arcs += [others[at] for at in random.permutation(len(others))[:5]]
    tails, heads = np.array(arcs).T.copy()
    weights = np.ones_like(tails)
    weights[3 + seed] = FORCED
    graph = make_preferences(7, tails, heads, weights)
    values = np.where(np.arange(len(arcs) - 1) < 3, 0.5, random.choice([0, 0, 0.1], len(arcs) - 1))
    rows = violated_ladders(graph, values, random, lambda: True)
    assert len(rows.least) and (rows.slack(values) < 0).all()
    for order in permutations(range(7)):
        backward = graph.backward(np.array(order))
        assert backward[-1] or rows.slack(backward[:-1].astype(int)).min() >= 0
