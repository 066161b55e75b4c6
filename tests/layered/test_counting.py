from itertools import combinations, product
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagen
from lagen.layered.counting.methods import CountingMethod

weighted_edges = st.lists(
    st.tuples(st.integers(-3, 9), st.integers(0, 14), st.integers(0, 9)), max_size=40
)


def crossing_pairs(edges):
    pairs = combinations(enumerate(edges), 2)
    return [(i, j) for (i, a), (j, b) in pairs if (a[0] - b[0]) * (a[1] - b[1]) < 0]


@pytest.mark.parametrize("method", get_args(CountingMethod))
@given(weighted_edges)
def test_every_method_counts_by_the_definition(method, edges):
    expected = sum(edges[i][2] * edges[j][2] for i, j in crossing_pairs(edges))
    ends, weights = [edge[:2] for edge in edges], [edge[2] for edge in edges]
    assert lagen.count_crossings(ends, weights, method=method) == expected


@pytest.mark.parametrize("method", get_args(CountingMethod))
def test_a_complete_bipartite_graph_has_a_crossing_for_each_two_pairs(method):
    edges = product(range(30), [position / 2 for position in range(41)])
    assert lagen.count_crossings(edges, method=method) == (30 * 29 // 2) * (41 * 40 // 2)


@given(weighted_edges)
def test_the_sweep_lists_every_crossing(edges):
    assert lagen.list_crossings(edge[:2] for edge in edges) == crossing_pairs(edges)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"edges": [(1, 2, 3)]}, "pair of finite numbers"),
        ({"edges": [(1, 2), (3,)]}, "pair of finite numbers"),
        ({"edges": [("a", "b")]}, "pair of finite numbers"),
        ({"edges": [(0, float("nan"))]}, "pair of finite numbers"),
        ({"edges": [(0, 1)], "weights": [1, 2]}, "one for each edge"),
        ({"edges": [(0, 1)], "weights": [0.5]}, "whole numbers"),
        ({"edges": [(0, 1)], "weights": [2**40]}, "add up to at most"),
        ({"edges": [], "method": "bilayer"}, "method must be one of naive"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(lagen.InputError, match=message):
        lagen.count_crossings(**arguments)
