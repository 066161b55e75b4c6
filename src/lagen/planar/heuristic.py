"""The planarization method: a planar subgraph, the other edges inserted, and local search."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.errors import CancelledError
from lagen.model.control import Control
from lagen.model.options import Effort
from lagen.planar.cores import Core, find_cores, fold, unfold
from lagen.planar.optimal import embedding_for, optimal_crossings
from lagen.planar.options import PlanarizeOptions
from lagen.planar.planarization import Planarization
from lagen.planar.search.state import SLICE, SearchState
from lagen.planar.subgraph import draw_planar_subgraph, draw_subgraph
from lagen.planar.weighted import UNCROSSABLE, WeightedGraph


class _Budget(NamedTuple):
    restarts: int
    #: Moves for each node, in one round of annealing.
    sweeps: int
    #: For the whole graph, in darts visited; about a hundred million take a second.
    work: int


_BUDGETS = {
    "fast": _Budget(0, 30, 50_000_000),
    "default": _Budget(2, 100, 500_000_000),
    "best": _Budget(11, 400, 5_000_000_000),
}
_VARIABLE_INSERTION_WORK = 4000  # For each segment.
# Merely loading a larger drawing into the search would overrun a time limit noticeably.
_MOST_CROSSINGS_IN_OVERTIME = 2000
_SUBGRAPH, _INSERTION, _IMPROVEMENT = range(3)


class TimeLeft(Control):
    """Lends a heuristic the job's clock alone: it reports nothing, and a cancel only hurries it."""

    def __init__(self, job: Control) -> None:
        super().__init__()
        self._job = job

    @property
    def seconds_left(self) -> float:
        return self._job.seconds_left


def planarize_arrays(
    node_count: int,
    tails: Ints,
    heads: Ints,
    weights: Ints | None = None,
    *,
    effort: Effort = "default",
    seed: int = 0,
    control: Control | None = None,
) -> Planarization:
    """Draw a multigraph with few crossings, each costing the product of its edges' weights.

    A cancel raises CancelledError only while there is no complete drawing yet.
    """
    weights = np.ones(len(tails), np.int64) if weights is None else weights.astype(np.int64)
    options = PlanarizeOptions(effort=effort, seed=seed)
    graph = WeightedGraph(node_count, tails, heads, weights)
    return Planarizer(graph, options, control or Control()).run()


class Planarizer:
    """The method's three phases. Each depends only on what it is given, so any can be resumed."""

    def __init__(self, graph: WeightedGraph, options: PlanarizeOptions, control: Control) -> None:
        self.graph, self.options, self.control = graph, options, control
        self.cores = find_cores(graph, control.raise_if_cancelled)
        self.budget = _BUDGETS[options.effort]
        self._core_edges = sum(len(core.strands) for core in self.cores)

    def run(self) -> Planarization:
        """Run all phases. A cancel raises only while there is no complete drawing yet."""
        first = self.insert_rest(self.planar_subgraph())
        if first.crossing_count > _MOST_CROSSINGS_IN_OVERTIME and not self.control.seconds_left:
            return first
        try:
            return self.improve(first)
        except CancelledError:
            return first

    def planar_subgraph(self) -> Bools:
        """Return which edges belong to a maximal planar subgraph."""
        kept = np.ones(len(self.graph.tails), np.bool_)
        for index, core in enumerate(self.cores):
            state, random = self._begin(_SUBGRAPH, index)
            draw_planar_subgraph(state, random, self._work_for(core) // 2)
            for edge in np.flatnonzero(~state.drawn):
                kept[np.array(core.strands[edge]) >> 1] = False
        return kept

    def insert_rest(self, kept: Bools) -> Planarization:
        """Embed a planar subgraph, and insert the other edges one by one."""
        drawings = []
        for index, core in enumerate(self.cores):
            state, random = self._begin(_INSERTION, index)
            draw_subgraph(state, kept[core.leading_edges])
            self._insert_missing(state, random)
            drawings.append(state.drawing())
        return self._unfolded(drawings)

    def improve(self, drawing: Planarization) -> Planarization:
        """Improve a drawing and those of some restarts, and return the best for each core."""
        drawings = fold(self.graph, self.cores, drawing)
        return self._unfolded([self._best_of_restarts(*pair) for pair in enumerate(drawings)])

    def _best_of_restarts(self, index: int, drawing: Planarization) -> Planarization:
        state, random = self._begin(_IMPROVEMENT, index)
        state.load(drawing)
        work, asked = self._work_for(self.cores[index]), self.options.restarts
        restarts = self._usual_restarts(state.graph) if asked is None else asked
        best_cost = None
        for attempt in range(restarts + 1):
            done = (index + attempt / (restarts + 1)) / len(self.cores)
            self.control.progress("improved", 0.3 + 0.6 * done)
            if attempt:
                # Restarts that were not asked for must fit the work that is left.
                affordable = asked is not None or state.work * (attempt + 1) <= work * attempt
                if best_cost == 1 or not affordable or not self.control.seconds_left:
                    break
                draw_planar_subgraph(state, random, work // 10)
                self._insert_missing(state, random)
            self._improve(state, random, work)
            if best_cost is None or state.cost < best_cost:
                best_cost, drawing = state.cost, state.drawing()
        return drawing

    def _usual_restarts(self, core: WeightedGraph) -> int:
        """Only a restart moves a constrained node, so a core that has some gets more."""
        constrained = (core.weights >= UNCROSSABLE).any()
        return self.budget.restarts * (5 if constrained else 1)

    def _insert_missing(self, state: SearchState, random: np.random.Generator) -> None:
        missing = random.permutation(np.flatnonzero(~state.drawn))
        if self.options.insertion == "variable":
            while len(missing) and self.control.seconds_left:
                _insert_optimally(state, int(missing[0]))
                missing = missing[1:]
        state.insert(missing)

    def _improve(self, state: SearchState, random: np.random.Generator, work: int) -> None:
        last = state.work + work
        if self.options.improvement == "star":
            state.anneal(self.budget.sweeps * state.graph.node_count, work)
        if self.options.improvement != "none":
            crossable = np.flatnonzero(state.graph.weights < UNCROSSABLE)
            while state.work < last and self.control.seconds_left:
                if not state.reinsert(random.permutation(crossable)):
                    break
            if self.options.insertion == "variable":
                _reinsert_optimally(state, random, last)
        _remove_non_simple_crossings(state, random)

    def _begin(self, phase: int, index: int) -> tuple[SearchState, np.random.Generator]:
        self.control.raise_if_cancelled()
        random = np.random.default_rng([self.options.seed, phase, index])
        return SearchState(
            self.cores[index].graph, int(random.integers(2**62)), self.control
        ), random

    def _work_for(self, core: Core) -> int:
        return self.budget.work * len(core.strands) // self._core_edges

    def _unfolded(self, drawings: list[Planarization]) -> Planarization:
        self.control.raise_if_cancelled()
        return unfold(self.graph, self.cores, drawings)


def _insert_optimally(state: SearchState, edge: int) -> None:
    """Change to the embedding of the planarized graph that is best for an edge, and insert it."""
    graph, drawing, drawn = state.graph, state.drawing(), np.flatnonzero(state.drawn)
    node_count, origin, _ = drawing.embedding
    weights = graph.weights[drawn[drawing.segment_edges]]
    planar = WeightedGraph(node_count, origin[::2], origin[1::2], weights, graph.hubs)
    ends = int(graph.tails[edge]), int(graph.heads[edge])
    crossed = optimal_crossings(planar, *ends, state.control.raise_if_cancelled)
    clockwise = embedding_for(planar, *ends, crossed).clockwise
    state.load(replace(drawing, clockwise=clockwise).without_touches(), drawn)
    state.insert(np.array([edge]))
    state.charge(_VARIABLE_INSERTION_WORK * len(weights))


def _reinsert_optimally(state: SearchState, random: np.random.Generator, last_work: int) -> None:
    """Remove and reinsert the crossed edges over all embeddings, until none of them gains."""
    before = state.cost + 1
    while 1 < state.cost < before:
        before = state.cost
        for edge in random.permutation(np.unique(state.drawing().crossing_edges)).tolist():
            if state.work >= last_work or not state.control.seconds_left:
                return
            state.erase(edge)
            _insert_optimally(state, edge)


def _remove_non_simple_crossings(state: SearchState, random: np.random.Generator) -> None:
    """Reinsert the edges that meet another one twice, at crossings or at a node.

    Between the two meetings, one of the two gains by running beside the other. So a round gains
    at least whenever such an edge comes first, and no round loses.
    """
    grace = state.work + SLICE  # Enough to finish a small graph after its time is up.
    while len(edges := state.drawing().non_simple_edges()):
        state.reinsert(random.permutation(edges))
        if state.work > grace and not state.control.seconds_left:
            return
