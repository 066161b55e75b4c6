"""A shape as a graph of horizontal and vertical links, and a first drawing of it on a grid."""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.planar.orthogonal.shape import EAST, SOUTH, WEST

_LEFT, _RIGHT = -1, 1


class Grid:
    """Vertices with at most one link a heading. Nodes, crossings and bends are all vertices."""

    def __init__(self, vertex_count: int) -> None:
        #: Entry ``4 * vertex + heading`` is the neighbour that way, or -1.
        self._neighbours = [-1] * (4 * vertex_count)

    def link(self, vertex: int, heading: int, other: int) -> None:
        self._neighbours[4 * vertex + heading] = other
        self._neighbours[4 * other + (heading ^ 2)] = vertex

    def extend(self, vertex: int, heading: int) -> int:
        """Link a new vertex to an old one, and return it."""
        self._neighbours += -1, -1, -1, -1
        added = len(self._neighbours) // 4 - 1
        self.link(vertex, heading, added)
        return added

    def place(self, checkpoint: Callable[[], None]) -> tuple[Ints, Ints]:
        """Return each vertex's vertical and horizontal line, and each line's step on its axis.

        Vertices that links force onto one coordinate form a line. With the steps as coordinates
        the drawing is planar. Linear time.
        """
        neighbours = self._neighbours
        vertical = self._lines(SOUTH, 0)
        lines = vertical, self._lines(EAST, max(vertical, default=-1) + 1)
        later: list[list[int]] = [[] for _ in range(max(lines[1], default=-1) + 1)]
        for heading, line in enumerate(lines):
            checkpoint()
            for vertex, other in enumerate(neighbours[heading::4]):
                if other >= 0:
                    later[line[vertex]].append(line[other])
        for face in self._faces(lines):
            checkpoint()
            for low, high in _rectangle_cuts(face):
                later[low].append(high)
        return np.array(lines, np.int64).T, _longest_paths(later)

    def _lines(self, heading: int, count: int) -> list[int]:
        onward, backward = self._neighbours[heading::4], self._neighbours[heading ^ 2 :: 4]
        lines = [0] * len(onward)
        for vertex, previous in enumerate(backward):
            if previous < 0:
                while vertex >= 0:
                    lines[vertex], vertex = count, onward[vertex]
                count += 1
        return lines

    def _faces(self, lines: tuple[list[int], list[int]]) -> Iterator[list[tuple[int, int, int]]]:
        """Yield the sides of each face, counter-clockwise: the turn onto it, heading and line."""
        neighbours = self._neighbours
        walked = [other < 0 for other in neighbours]
        for link in range(len(neighbours)):
            sides = []
            while not walked[link]:
                walked[link] = True
                vertex, heading = neighbours[link], link & 3
                if neighbours[4 * vertex + (heading - 1) % 4] >= 0:
                    heading = (heading - 1) % 4
                    sides.append((_LEFT, heading, lines[~heading & 1][vertex]))
                # The walk turns twice around a dead end, with a side of no length between.
                while neighbours[4 * vertex + heading] < 0:
                    heading = (heading + 1) % 4
                    sides.append((_RIGHT, heading, lines[~heading & 1][vertex]))
                link = 4 * vertex + heading
            if len(sides) > 4:
                yield sides


def _rectangle_cuts(face: list[tuple[int, int, int]]) -> Iterator[tuple[int, int]]:
    """Yield pairs of lines, the lower first, whose order keeps a face from touching itself.

    The turns right, left, left enclose a rectangle, which is cut off by prolonging the side before
    them (Tamassia, 1987). What remains is a rectangle, or an outer face without pockets.
    """
    sides, idle = deque(face), 0
    while idle <= len(sides) > 4:
        if (sides[-4][0], sides[-3][0], sides[-2][0]) != (_RIGHT, _LEFT, _LEFT):
            sides.rotate(-1)
            idle += 1
            continue
        beyond, front = sides.pop(), sides.pop()
        sides.pop()
        sides.pop()
        prolonged = sides[-1]
        sides += front, beyond
        idle = 0
        yield (prolonged[2], beyond[2]) if front[1] < WEST else (beyond[2], prolonged[2])


def _longest_paths(later: list[list[int]]) -> Ints:
    waiting, steps = [0] * len(later), [0] * len(later)
    for successors in later:
        for line in successors:
            waiting[line] += 1
    ready = [line for line, count in enumerate(waiting) if not count]
    for line in ready:
        for successor in later[line]:
            waiting[successor] -= 1
            if not waiting[successor]:
                # The queue is in order of step, so the last predecessor is the highest.
                steps[successor] = steps[line] + 1
                ready.append(successor)
    return np.array(steps, np.int64)
