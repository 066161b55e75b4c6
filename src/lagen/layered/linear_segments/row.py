"""The items of the current level in order, as a B-tree whose entries count the items below them.

It does the work of the paper's containers: the verticals that pass a level are never touched. An
item that has ended stays in the tree with no weight, so a sweep leaves an order of all items.
Each operation takes O(log n) time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import fused, inner

_FANOUT = 32
_ROOT, _HEIGHT, _UNUSED = range(3)


class Row(NamedTuple):
    """Page 0 is the leftmost leaf. A leaf's entries are items, and those of other pages pages."""

    entries: NDArray[np.int32]
    weights: NDArray[np.int32]
    sizes: Ints
    #: The page that holds each item (row 0), and each page (row 1).
    holders: Ints
    #: For a leaf, the next one, or 0.
    following: Ints
    state: Ints


def empty_row(item_count: int) -> Row:
    pages = item_count // (_FANOUT // 2 - 1) + 8
    entries, weights = np.zeros((2, pages, _FANOUT), np.int32)
    sizes, following = np.zeros((2, pages), np.int64)
    holders = np.zeros((2, max(item_count, pages)), np.int64)
    return Row(entries, weights, sizes, holders, following, np.array((0, 0, 1)))


@inner
def insert(row: Row, item: int, position: int) -> None:
    """Put an item after this many current ones, or after all if there are fewer."""
    page = row.state[_ROOT]
    if row.sizes[page] == _FANOUT:
        root = row.state[_ROOT] = _new_page(row)
        row.state[_HEIGHT] += 1
        _put(row, root, 0, page, _weight(row, page), 1)
        page = root
    for height in range(row.state[_HEIGHT], 0, -1):
        index = 0
        while True:
            while index + 1 < row.sizes[page] and position > row.weights[page, index]:
                position -= row.weights[page, index]
                index += 1
            if row.sizes[row.entries[page, index]] < _FANOUT:
                break
            _split(row, page, index, int(height > 1))
        row.weights[page, index] += 1
        page = row.entries[page, index]
    index = 0
    while index < row.sizes[page] and position:
        position -= row.weights[page, index]
        index += 1
    _put(row, page, index, item, 1, 0)


@inner
def _split(row: Row, page: int, index: int, holds_pages: int) -> None:
    """Move the right half of a full child to a new page beside it."""
    full, new, half = row.entries[page, index], _new_page(row), _FANOUT // 2
    for moved in range(half):
        entry, weight = row.entries[full, half + moved], row.weights[full, half + moved]
        _put(row, new, moved, entry, weight, holds_pages)
    row.sizes[full], row.weights[page, index] = half, row.weights[page, index] - _weight(row, new)
    row.following[new], row.following[full] = row.following[full], new
    _put(row, page, index + 1, new, _weight(row, new), 1)


@fused
def _new_page(row: Row) -> int:
    row.state[_UNUSED] += 1
    return int(row.state[_UNUSED] - 1)


@fused
def _weight(row: Row, page: int) -> int:
    weight = 0
    for index in range(row.sizes[page]):
        weight += row.weights[page, index]
    return weight


@fused
def _put(row: Row, page: int, index: int, entry: int, weight: int, is_page: int) -> None:
    for later in range(row.sizes[page], index, -1):
        row.entries[page, later] = row.entries[page, later - 1]
        row.weights[page, later] = row.weights[page, later - 1]
    row.entries[page, index], row.weights[page, index] = entry, weight
    row.sizes[page] += 1
    row.holders[is_page, entry] = page


@inner
def position_of(row: Row, item: int, retires: bool) -> int:
    """Count the current items before this one. If it ``retires``, it is current no more."""
    position, entry, page = 0, item, row.holders[0, item]
    for _ in range(row.state[_HEIGHT] + 1):
        index = 0
        while row.entries[page, index] != entry:
            position += row.weights[page, index]
            index += 1
        row.weights[page, index] -= int(retires)
        entry, page = page, row.holders[1, page]
    return int(position)


@inner
def read_order(row: Row, order: Ints) -> None:
    """List all items from left to right."""
    page = done = 0
    while done < len(order):
        for index in range(row.sizes[page]):
            order[done + index] = row.entries[page, index]
        done, page = done + row.sizes[page], row.following[page]
