"""The job kind ``insert``."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from lagen.appearance.support import warn_unsupported
from lagen.drawing import Drawing
from lagen.errors import InputError
from lagen.model.control import Control, StageData
from lagen.model.graph import Edge, Graph, Node
from lagen.model.proxies import with_proxies_shown
from lagen.planar.constraints import (
    MOST_BLAMED,
    Constraint,
    conflicting_nodes,
    explain_conflict,
    resolve_constraints,
)
from lagen.planar.decomposition import Decomposition
from lagen.planar.insertion import Insertion
from lagen.planar.options import InsertOptions
from lagen.planar.orthogonal.draw import draw_planarization
from lagen.planar.planarization import Planarization
from lagen.planar.stages import Stages, describe_planarization, stored_planarization, unweighted

_NEW_EDGE_STYLE = {"color": "#d62728", "penwidth": "2"}


def run(graph: Graph, options: InsertOptions, control: Control) -> Drawing:
    whole = result_graph(graph, options)
    warn_unsupported(graph)
    planarization = find_planarization(graph, options, control)
    control.progress("drawing", 0.6)
    return _drawn(whole, planarization, options, control)


def warm_up() -> None:
    """Reach the kernels by completing K5, whose last edge needs a crossing."""
    last, *others = combinations("abcde", 2)
    graph = Graph([Node(name) for name in "abcde"], [Edge(*pair) for pair in others])
    run(graph, InsertOptions(edge=last), Control())


def result_graph(graph: Graph, options: InsertOptions) -> Graph:
    """Return the graph with the new edge as its last."""
    assert options.edge is not None
    known = {node.id for node in graph.nodes}
    for end in options.edge:
        if end not in known:
            raise InputError(f"the new edge ends at {end!r}, which is not a node")
    new_edge = Edge(*options.edge, dict(_NEW_EDGE_STYLE))
    return replace(with_proxies_shown(graph), edges=[*graph.edges, new_edge], strict=False)


def find_planarization(graph: Graph, options: InsertOptions, control: Control) -> Planarization:
    """Run the stages: SPQR trees, choice of an embedding, insertion into it."""
    whole = result_graph(graph, options)
    constraints = resolve_constraints(whole, options.constraints, len(graph.edges))
    task = Insertion(unweighted(whole), constraints)
    control.raise_if_cancelled()
    some = task.any_embedding()
    if some is None:
        raise _why_not_planar(whole, constraints, control)

    def embedded() -> StageData:
        is_fixed = options.insertion == "fixed"
        chosen = some if is_fixed else task.best_embedding(control.raise_if_cancelled)
        control.raise_if_cancelled()
        return task.without_edge(chosen).to_stage() | {"expanded": chosen.clockwise}

    stages = Stages(control, [options.edge, options.constraints or {}])
    stages.run("spqr", 0.1, lambda: Decomposition.of(graph, control.raise_if_cancelled).to_stage())
    embedding = some._replace(clockwise=stages.run("embedded", 0.2, embedded)["expanded"])
    inserted = stages.run("inserted", 0.5, lambda: task.with_edge(embedding).to_stage())
    return stored_planarization(whole, inserted)


def describe_stage(
    graph: Graph, options: InsertOptions, name: str, stages: Mapping[str, StageData]
) -> dict[str, Any]:
    if name == "spqr":
        return Decomposition.from_stage(graph, stages[name]).to_dict()
    shown = result_graph(graph, options) if name == "inserted" else graph
    return describe_planarization(shown, stored_planarization(shown, stages[name]))


def draw_stage(
    graph: Graph, options: InsertOptions, name: str, stages: Mapping[str, StageData]
) -> Drawing:
    if name == "spqr":
        return Decomposition.from_stage(graph, stages[name]).draw()
    if name == "embedded":
        return draw_planarization(
            graph, stored_planarization(graph, stages[name]), options.node_size
        )
    whole = result_graph(graph, options)
    return _drawn(whole, stored_planarization(whole, stages[name]), options, Control())


def _drawn(whole: Graph, found: Planarization, options: InsertOptions, control: Control) -> Drawing:
    drawing = draw_planarization(whole, found, options.node_size, control)
    control.raise_if_cancelled()
    crossed = [whole.edges[at] for at in found.crossing_edges[found.along[found.starts[-2] :], 0]]
    extras = {
        "crossed": [[edge.source, edge.target] for edge in crossed],
        "embedding": describe_planarization(whole, found)["embedding"],
    }
    return replace(drawing, extras=extras)


def _why_not_planar(
    whole: Graph, constraints: dict[int, Constraint], control: Control
) -> InputError:
    def can_hold(some: dict[int, Constraint]) -> bool:
        control.raise_if_cancelled()
        return Insertion(unweighted(whole), some).any_embedding() is not None

    if nodes := conflicting_nodes(constraints, can_hold, MOST_BLAMED + 1):
        return InputError(explain_conflict([whole.nodes[node].id for node in nodes]))
    *edges, new = ({edge.source, edge.target} for edge in whole.edges)
    hint = "; it has such an edge already, which counts as well" if new in edges else ""
    return InputError(
        f"the graph is not planar before the edge is inserted{hint} (planarize draws any graph)"
    )
