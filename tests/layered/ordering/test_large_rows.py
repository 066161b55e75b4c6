"""The shortcuts for hubs, wide rows and many slots change no order."""

from unittest.mock import patch

import numba
import numpy as np
import pytest

from lagen.algorithms.sorting import bucket_sort_by
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering import sweep
from lagen.layered.ordering.model.hierarchy import make_hierarchy
from lagen.layered.ordering.model.ordering_graph import plain_ordering_graph
from lagen.layered.ordering.model.rules import make_rules
from lagen.layered.ordering.model.switching import (
    hub_switch_gain,
    load_hub,
    room_for_hub,
    switch_gain,
)
from tests.layered.random_inputs import context


@numba.njit
def bucket_sorted(keys, items, scratch, ends):
    bucket_sort_by(items, keys, scratch, ends)


@numba.njit
def both_gains(hierarchy, rules, hub, left, right):
    load_hub(hierarchy, left, hub)
    quick = hub_switch_gain(hierarchy, rules, hub, left, right)
    return quick, switch_gain(hierarchy, rules, left, right)


def three_levels():
    rng, levels = np.random.default_rng(0), np.repeat([0, 1, 2], [30, 6, 30])
    middles, outers = rng.integers(30, 36, (2, 200)), rng.integers(0, 30, (2, 200))
    uppers, lowers = np.r_[outers[0], middles[1]], np.r_[middles[0], 36 + outers[1]]
    graph = plain_ordering_graph(66, uppers, lowers)._replace(weights=rng.integers(0, 4, 400))
    return graph, Arrangement(levels, rng.random(66))


@pytest.mark.parametrize("values", [1, 3, 200, 10**9])
def test_bucket_sort_is_a_stable_sort(values):
    keys = np.random.default_rng(0).integers(-1, values - 1, 500) / 3
    items = np.arange(500)
    bucket_sorted(keys, items, np.empty(500, np.int64), np.empty(501, np.int64))
    assert items.tolist() == np.argsort(keys, kind="stable").tolist()


def test_a_hub_gains_what_comparing_all_pairs_gives():
    graph, start = three_levels()
    hierarchy = make_hierarchy(graph, start)
    rules, hub = make_rules(graph, hierarchy), room_for_hub(hierarchy)
    gains = [both_gains(hierarchy, rules, hub, left, left + 1) for left in range(30, 35)]
    assert all(quick == slow != 0 for quick, slow in gains)


def test_sweeps_go_on_after_the_hierarchy_is_built_again():
    (graph, start), plan = three_levels(), sweep.Plan(sweep.BARYCENTER, 1, 6, patience=9)
    expected = sweep.sweep(graph, start, plan, context())
    with patch.object(sweep, "_MANY_SLOTS", 0):
        assert sweep.sweep(graph, start, plan, context()).keys.tolist() == expected.keys.tolist()
