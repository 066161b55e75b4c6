"""The items of the current level in order, as a treap (Seidel, Aragon, 1996).

It does the work of the paper's containers: the verticals that pass a level are never touched. An
item that has ended stays in the tree with no weight, so a sweep leaves an order of all items.
Each operation takes O(log n) expected time.
"""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner

_LEFT, _RIGHT, _PARENT, _WEIGHT, _PRIORITY = range(5)
# Two records follow those of the items: the root's parent, and the empty tree.
_HEAD, _NONE = -2, -1


def empty_row(priorities: Ints) -> Ints:
    """Return the tree for items with these priorities, which must be a random permutation."""
    row = np.full((len(priorities) + 2, 5), _NONE)
    row[:, _WEIGHT] = 0
    row[:_HEAD, _PRIORITY], row[_HEAD, _PRIORITY] = priorities, len(priorities)
    return row


@inner
def insert(row: Ints, item: int, position: int) -> None:
    """Put an item after this many current ones, or after all if there are fewer."""
    parent, side = _HEAD, _LEFT
    while row[parent, side] != _NONE:
        parent = row[parent, side]
        side = _LEFT if position <= row[row[parent, _LEFT], _WEIGHT] else _RIGHT
        if side == _RIGHT:
            position -= row[parent, _WEIGHT] - row[row[parent, _RIGHT], _WEIGHT]
        row[parent, _WEIGHT] += 1
    row[parent, side], row[item, _PARENT], row[item, _WEIGHT] = item, parent, 1
    while row[row[item, _PARENT], _PRIORITY] < row[item, _PRIORITY]:
        _rotate_up(row, item)


@inner
def _rotate_up(row: Ints, item: int) -> None:
    parent = row[item, _PARENT]
    above, side = row[parent, _PARENT], int(row[parent, _RIGHT] == item)
    handed, whole = row[item, 1 - side], row[parent, _WEIGHT]
    row[parent, _WEIGHT] += row[handed, _WEIGHT] - row[item, _WEIGHT]
    row[item, _WEIGHT] = whole
    row[parent, side], row[handed, _PARENT] = handed, parent
    row[item, 1 - side], row[parent, _PARENT] = parent, item
    row[above, int(row[above, _RIGHT] == parent)], row[item, _PARENT] = item, above


@inner
def retire(row: Ints, item: int) -> None:
    while item != _HEAD:
        row[item, _WEIGHT] -= 1
        item = row[item, _PARENT]


@inner
def position_of(row: Ints, item: int) -> int:
    """Count the current items before this one."""
    position = row[row[item, _LEFT], _WEIGHT]
    while item != _HEAD:
        parent = row[item, _PARENT]
        if row[parent, _RIGHT] == item:
            position += row[parent, _WEIGHT] - row[item, _WEIGHT]
        item = parent
    return int(position)


@inner
def read_order(row: Ints, order: Ints) -> None:
    """List all items from left to right. The end of ``order`` serves as the stack."""
    item, done, top = row[_HEAD, _LEFT], 0, len(order)
    while done < len(order):
        while item != _NONE:
            top -= 1
            order[top] = item
            item = row[item, _LEFT]
        order[done] = order[top]
        item = row[order[done], _RIGHT]
        done, top = done + 1, top + 1
