"""A drawing in the making, as Python sees it. Kernels run in slices, so that a cancel is heard."""

import numpy as np

from lagen.algorithms.arrays import Bools, Int32s, Ints
from lagen.model.control import Control
from lagen.model.limits import enforce
from lagen.planar.planarization import Planarization
from lagen.planar.search.moves import BEST, FAR, MOVES, Annealing, anneal, erase_edge, route_edges
from lagen.planar.search.plane import COST, FREE, NONE, RANDOM, WORK, Plane
from lagen.planar.search.routes import Frontier
from lagen.planar.weighted import UNCROSSABLE, WeightedGraph

#: Work is counted in darts visited. A slice takes some hundredths of a second.
SLICE = 4_000_000
_LARGEST_STAR = 8 * SLICE
_SPARE_SEGMENTS = 64
_TEMPERATURE_STEPS = 20
# At temperature t, a move may add k crossings with the chance exp(-k / t).
_HOT, _COLD = 1.4, 0.35


class SearchState:
    """A drawing of a core, in which edges may be missing as long as the rest connects all nodes."""

    def __init__(self, graph: WeightedGraph, seed: int, control: Control) -> None:
        self.graph, self.control = graph, control
        self._counters = np.zeros(6, np.int64)
        self._counters[RANDOM] = seed

    @property
    def cost(self) -> int:
        return int(self._counters[COST])

    @property
    def work(self) -> int:
        return int(self._counters[WORK])

    @property
    def drawn(self) -> Bools:
        return np.not_equal(self._plane.dart_at[::2], NONE)

    def load(self, drawing: Planarization, edges: Ints | None = None, room: int = 0) -> None:
        """Start from a drawing of the given edges, or of all, with room for more segments."""
        graph = self.graph
        edges = np.arange(len(graph.tails)) if edges is None else edges
        cost = drawing.cost(graph.weights[edges])
        used = len(drawing.clockwise) // 2
        size = len(graph.tails) + 2 * cost + _SPARE_SEGMENTS + room
        dart_at = np.full((len(graph.tails), 2), NONE, np.int32)
        dart_at[edges] = drawing.end_darts.reshape(-1, 2)
        origin = drawing.embedding.origin
        self._counters[[COST, FREE]] = cost, size - used
        self._plane = Plane(
            *graph.incidence,
            np.ascontiguousarray(graph.weights),
            dart_at.ravel(),
            _padded(np.where(origin < graph.node_count, origin, NONE), 2 * size),
            _padded(drawing.clockwise, 2 * size),
            _padded(np.argsort(drawing.clockwise), 2 * size),
            _padded(edges[drawing.segment_edges], size),
            np.arange(size, dtype=np.int32)[::-1].copy(),
            self._counters,
        )
        heaviest = int(graph.weights.max(initial=1, where=graph.weights < UNCROSSABLE))
        self._frontier = Frontier(
            np.full(2 * size, NONE, np.int64),
            np.empty(2 * size, np.int32),
            np.full(graph.node_count, NONE, np.int32),
            np.empty(2 ** heaviest.bit_length(), np.int32),
            np.empty(3 * size, np.int32),
            np.empty(3 * size, np.int32),
        )

    def drawing(self) -> Planarization:
        """Return the drawing of the edges that are drawn, in their order."""
        return self._traced(self._plane.dart_at, self._plane.clockwise)

    def charge(self, work: int) -> None:
        """Count work that was done outside the kernels."""
        self._counters[WORK] += work

    def erase(self, edge: int) -> None:
        erase_edge(self._plane, edge)

    def insert(self, edges: Ints, crossing: bool = True) -> None:
        """Draw edges along shortest paths: all, or only those that need no crossing."""
        ends = self._in_fans(edges)
        while len(ends):
            self.control.raise_if_cancelled()
            until = self.work + SLICE
            ends = ends[route_edges(self._plane, self._frontier, ends, FAR * crossing, until) :]
            enforce("crossings", self.cost)
            if len(ends) and self.work < until:
                self._make_room(len(self._plane.free))

    def reinsert(self, edges: Ints) -> bool:
        """Draw edges anew along shortest paths while there is time; return whether that helped."""
        before, ends = self.cost, self._in_fans(edges)
        while len(ends):
            ends = ends[route_edges(self._plane, self._frontier, ends, FAR, self.work + SLICE) :]
            if not self.control.seconds_left:
                break
        return self.cost < before

    def anneal(self, moves: int, most_work: int) -> None:
        """Cool a complete drawing down within both budgets, and keep the best that it has been."""
        self._make_room(self.cost // 2)
        state = self._annealing()
        start, cheapest_crossing = self.work, int(self.graph.weights.min()) ** 2
        for step in range(1, _TEMPERATURE_STEPS + 1):
            share = step / _TEMPERATURE_STEPS
            temperature = cheapest_crossing * _HOT * (_COLD / _HOT) ** share
            last_move, last_work = int(moves * share), start + int(most_work * share)
            while (
                state.counters[MOVES] < last_move
                and self.work < last_work
                and state.counters[BEST] > 1
                and self.control.seconds_left
            ):
                until = min(last_work, self.work + SLICE)
                anneal(self._plane, self._frontier, state, temperature, last_move, until)
        self.control.raise_if_cancelled()
        self.load(self._traced(state.best_dart_at, state.best_clockwise))

    def _in_fans(self, edges: Ints) -> Ints:
        """Return each edge's end at its busier node, by node in the order of first appearance."""
        node_of = self._plane.node_of
        degrees = np.diff(self._plane.first_end)
        ends = 2 * edges + (degrees[node_of[2 * edges + 1]] > degrees[node_of[2 * edges]])
        _, firsts, fans = np.unique(node_of[ends], return_index=True, return_inverse=True)
        return np.asarray(ends[np.argsort(firsts[fans], kind="stable")])

    def _make_room(self, segments: int) -> None:
        self.load(self.drawing(), np.flatnonzero(self.drawn), segments)

    def _annealing(self) -> Annealing:
        plane = self._plane
        movable = np.diff(plane.first_end) * len(plane.clockwise) <= _LARGEST_STAR
        movable[plane.node_of[np.repeat(self.graph.weights >= UNCROSSABLE, 2)]] = False
        return Annealing(
            movable,
            np.empty(len(plane.clockwise), np.int32),
            np.empty(len(plane.clockwise), np.int64),
            plane.dart_at.copy(),
            plane.clockwise.copy(),
            np.array([self.cost, self.work, 0], np.int64),
        )

    def _traced(self, dart_at: Int32s, clockwise: Int32s) -> Planarization:
        drawn, graph = self.drawn, self.graph
        end_darts = dart_at.reshape(-1, 2)[drawn].astype(np.int64)
        ends = graph.tails[drawn], graph.heads[drawn]
        return Planarization.traced(graph.node_count, *ends, end_darts, clockwise.astype(np.int64))


def _padded(values: Ints, size: int) -> Int32s:
    padded = np.zeros(size, np.int32)
    padded[: len(values)] = values
    return padded
