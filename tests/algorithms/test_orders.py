import numpy as np
import pytest

from lagen.algorithms.digraph import group_by, push_forward, sort_pairs, topological_arcs
from lagen.algorithms.sorting import sort_groups


@pytest.mark.parametrize("farthest", [3.0, 1e9, np.inf])
def test_groups_are_sorted_stably(farthest):
    rng = np.random.default_rng(0)
    groups, keys = rng.geometric(0.4, 300), rng.integers(-20, 20, 300) / 7
    keys[::50] = farthest
    starts, items = group_by(groups, int(groups.max()) + 1)
    places = sort_groups(starts, items, keys)
    assert items.tolist() == np.lexsort((keys, groups)).tolist()
    assert items[places].tolist() == list(range(300))


def test_pairs_are_sorted_stably():
    firsts, seconds = np.random.default_rng(0).integers(0, 9, (2, 200))
    assert sort_pairs(firsts, seconds, 9)[1].tolist() == np.lexsort((seconds, firsts)).tolist()


def test_arcs_follow_those_before_them_and_end_at_a_cycle():
    tails, heads = np.array((1, 2, 0, 3, 4, 4)), np.array((0, 1, 3, 4, 3, 5))
    assert topological_arcs(6, tails, heads).tolist() == [1, 0, 2]
    with pytest.raises(AssertionError, match="cycle"):
        push_forward(np.zeros(6, np.int64), tails, heads, np.ones(6, np.int64))
