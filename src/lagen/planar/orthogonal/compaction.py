"""Moves the lines of one axis so that edges get as short as the room between things allows."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.network_simplex import HARD, Network, minimise


class Obstacles(NamedTuple):
    """Rectangles, margins included, that each move with a line and must not pass each other."""

    lines: Ints
    #: The extent along the axis, relative to the line, with shape (obstacles, 2).
    along: Floats
    #: The extent on the other axis.
    across: Floats


def compact(positions: Ints, obstacles: Obstacles, spans: Ints, stop: Ints) -> Ints:
    """Return the positions with the least sum of ``spans`` that keep the obstacles in order.

    A span is a lower line, a higher line and their least distance. This linear program is the dual
    of a minimum-cost flow, and the network simplex method solves it from the present positions,
    unless ``stop`` is set. What is free to slide goes to the middle of its room.
    """
    lows, highs, distances = _constraints(positions, obstacles)
    network = Network(
        tails=np.concatenate([lows, spans[:, 0]]),
        heads=np.concatenate([highs, spans[:, 1]]),
        lengths=np.concatenate([distances, spans[:, 2]]),
        weights=np.repeat([0, 1], [len(lows), len(spans)]),
        penalties=np.full(len(lows) + len(spans), HARD),
    )
    return minimise(network, positions, stop, centre=True)


def _constraints(positions: Ints, obstacles: Obstacles) -> tuple[Ints, Ints, Ints]:
    """Return pairs of lines, and how far the second must stay beyond the first."""
    lines, along, across = obstacles
    near, far = (positions[lines, None] + along).T
    borders, cells = np.unique(across.ravel(), return_inverse=True)
    order = np.argsort(near, kind="stable")
    before, after = _facing_pairs(order, cells.reshape(-1, 2), far.copy(), lines, len(borders)).T
    lows, highs = lines[before], lines[after]
    wanted = np.ceil(along[before, 1] - along[after, 0] - 1e-9).astype(np.int64)
    # Margins may overlap beside a hub's lanes. Never asking for more room than there is keeps the
    # present positions feasible.
    return lows, highs, np.minimum(wanted, positions[highs] - positions[lows])


@kernel
def _facing_pairs(order: Ints, cells: Ints, far: Floats, lines: Ints, cell_count: int) -> Ints:
    """Sweep along the axis, and pair each obstacle with the earlier ones that it sees."""
    # Of the obstacles swept so far, the one that reaches furthest in each cell of the other axis.
    skyline = np.full(cell_count, -1, np.int64)
    pairs = [(0, 0)]  # The first entry only tells Numba the type.
    for obstacle in order:
        last_seen = -1
        for cell in range(cells[obstacle, 0], cells[obstacle, 1]):
            seen = skyline[cell]
            if seen >= 0 and seen != last_seen and lines[seen] != lines[obstacle]:
                pairs.append((seen, obstacle))
                last_seen = seen
            if seen < 0 or far[obstacle] > far[seen]:
                skyline[cell] = obstacle
    found = np.empty((len(pairs) - 1, 2), np.int64)
    for index in range(len(found)):
        found[index, 0], found[index, 1] = pairs[index + 1]
    return found
