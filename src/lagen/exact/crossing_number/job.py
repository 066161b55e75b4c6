"""The job kind ``crossing-number``."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from lagen.appearance.measure import measure
from lagen.appearance.support import warn_unsupported
from lagen.drawing import Drawing
from lagen.exact.crossing_number.bounds import counting_bound
from lagen.exact.crossing_number.cuts import unpacked
from lagen.exact.crossing_number.drawings import (
    from_solution,
    heuristic_drawing,
    recount,
    to_solution,
)
from lagen.exact.crossing_number.formulations import FORMULATIONS, Ordering
from lagen.exact.crossing_number.options import CrossingNumberOptions
from lagen.exact.crossing_number.parity_checks import small_checks
from lagen.exact.crossing_number.parity_search import ParitySearch
from lagen.exact.crossing_number.reduction import non_planar_cores
from lagen.exact.crossing_number.search import Search
from lagen.model.control import Control, StageData
from lagen.model.graph import Edge, Graph, Node
from lagen.model.proxies import with_proxies_shown
from lagen.planar.cores import unfold
from lagen.planar.orthogonal.draw import draw_planarization
from lagen.planar.planarization import Planarization
from lagen.planar.port_order import has_ports, with_loops_at_ports
from lagen.planar.stages import unweighted
from lagen.planar.weighted import WeightedGraph
from lagen.solvers.anytime import Anytime, Part, describe, fingerprint, replay


def warm_up() -> None:
    """Reach every kernel, which takes a graph that counting does not settle, such as C3 x C3."""
    cells = ["".join(cell) for cell in product("abc", "xyz")]
    edges = [Edge(u, v) for u, v in product(cells, cells) if u < v and set(u) & set(v)]
    graph = Graph([Node(cell) for cell in cells], edges)
    run(graph, CrossingNumberOptions(), Control())
    formulation = Ordering(unweighted(graph), 0)
    checks = small_checks(formulation.core, formulation.pairs, lambda: False)
    ParitySearch(checks, formulation.model.costs, 1).advance(1, lambda: True)


def run(graph: Graph, options: CrossingNumberOptions, control: Control) -> Drawing:
    """Solve, going on from the stored solution and cuts, and draw the best planarization."""
    warn_unsupported(graph)
    planarization, bounds = solve(graph, options, control)
    if has_ports(graph):
        planarization = with_loops_at_ports(planarization, measure(graph, options.node_size, "TB"))
    return replace(
        draw_planarization(graph, planarization, options.node_size), extras={"bounds": bounds}
    )


def result_graph(graph: Graph, options: CrossingNumberOptions) -> Graph:
    return with_proxies_shown(graph)


def solve(
    graph: Graph, options: CrossingNumberOptions, control: Control
) -> tuple[Planarization, dict[str, Any]]:
    """Return the best planarization found and its bounds."""
    control.limit_time(options.time_limit)
    control.progress("reducing", 0.0)
    whole = unweighted(graph)
    cores = non_planar_cores(whole.node_count, whole.tails, whole.heads)
    parts = [_first_bounds(core.graph, options.seed, control) for core in cores]
    problems = [(core.graph, part) for core, part in zip(cores, parts, strict=True)]
    with Anytime(control, options, parts) as anytime:
        _take_turns([_steps(core, part, anytime, options) for core, part in problems])
    best = unfold(whole, cores, [from_solution(core, part.solution) for core, part in problems])
    bounds = anytime.bounds()
    if best.crossing_count < anytime.upper:
        # Embedding the whole graph has turned a needless crossing into a mere touch.
        lower, upper = anytime.lower, best.crossing_count
        bounds = {**(bounds if lower < upper else {}), "lower": lower, "upper": upper}
        bounds["optimal"] = lower == upper
        control.bounds(lower, upper)
    return best, bounds


def describe_stage(
    graph: Graph, options: CrossingNumberOptions, name: str, stages: Mapping[str, StageData]
) -> dict[str, Any]:
    """Return the number of stored cuts, or the stored bounds and the edges that cross."""
    described = describe(name, stages)
    if name == "cuts":
        return {**described, "cuts": len(unpacked(np.asarray(stages[name]["values"])))}
    planarization, _ = solve(graph, options, replay(stages))
    crossings = [
        [[graph.edges[edge].source, graph.edges[edge].target] for edge in pair]
        for pair in planarization.crossing_edges.tolist()
    ]
    return {**described, "crossings": crossings}


def draw_stage(
    graph: Graph, options: CrossingNumberOptions, name: str, stages: Mapping[str, StageData]
) -> Drawing:
    """Draw the stored solution, whichever stage is asked for: cuts have no picture."""
    return run(graph, options, replay(stages))


def _first_bounds(core: WeightedGraph, seed: int, control: Control) -> Part:
    drawing = heuristic_drawing(core, "default", seed, control)
    key = fingerprint(core.tails, core.heads, core.weights)
    cost, solution = drawing.cost(core.weights), to_solution(drawing)
    return Part(key, cost, solution, counting_bound(core), partial(recount, core))


def _steps(
    core: WeightedGraph, part: Part, anytime: Anytime, options: CrossingNumberOptions
) -> Iterator[None]:
    kind = FORMULATIONS[options.formulation]
    if anytime.wants(part) and anytime.fits(kind.variable_count(core, part.upper)):
        yield from Search(core, kind, anytime, part).steps()


def _take_turns(searches: list[Iterator[None]]) -> None:
    """Step through all searches in turn, so that a hard core cannot keep the time from others."""
    waiting = deque(searches)
    while waiting:
        try:
            next(waiting[0])
        except StopIteration:
            waiting.popleft()
        else:
            waiting.rotate(-1)
