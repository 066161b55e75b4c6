"""Kernels take computed indexes as unsigned, and all else as NumPy does."""

import numba
import numpy as np
import pytest

from lagen.algorithms.indexing import Compiler


def from_the_end(row, table, index):
    table[-1, index] = row[-1]
    table[index, -2] += row[index - 1 : -1][0]
    return table[-1, -1] + table[index][-1] + row[-index:][0]


def test_literals_and_slices_still_count_from_the_end():
    row, table = np.arange(3, 9), np.arange(12).reshape(3, 4)
    expected = table.copy()
    compiled = numba.njit(pipeline_class=Compiler)(from_the_end)
    assert compiled(row, table, 1) == from_the_end(row, expected, 1)
    assert table.tolist() == expected.tolist()


def test_bounds_checks_find_a_computed_index_that_is_negative():
    checked = numba.njit(pipeline_class=Compiler, boundscheck=True)(lambda row, index: row[index])
    assert checked(np.arange(3), 2) == 2
    with pytest.raises(IndexError):
        checked(np.arange(3), -1)
