"""The job kind ``planarize``."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from lagen.appearance.measure import measure
from lagen.appearance.support import warn_unsupported
from lagen.drawing import Drawing
from lagen.model.control import Control, StageData
from lagen.model.graph import Edge, Graph, Node
from lagen.model.proxies import with_proxies_shown
from lagen.planar.constraints import resolve_constraints
from lagen.planar.expansion import expand
from lagen.planar.heuristic import Planarizer
from lagen.planar.options import PlanarizeOptions
from lagen.planar.orthogonal.draw import draw_planarization
from lagen.planar.planarization import Planarization
from lagen.planar.port_order import has_ports, in_port_order
from lagen.planar.skeletons import embed_oriented
from lagen.planar.stages import Stages, describe_planarization, stored_planarization, unweighted


def run(graph: Graph, options: PlanarizeOptions, control: Control) -> Drawing:
    control.limit_time(options.time_limit)
    warn_unsupported(graph)
    planarization = find_planarization(graph, options, control)
    control.progress("drawing", 0.9)
    return draw_planarization(graph, planarization, options.node_size, control)


def warm_up() -> None:
    """Reach every kernel, which takes a graph that needs more than one crossing, and a port."""
    k6 = Graph(
        [Node(name) for name in "abcdef"], [Edge(*pair) for pair in combinations("abcdef", 2)]
    )
    k6.edges[0].attrs["tailport"] = "n"
    run(k6, PlanarizeOptions(effort="fast", insertion="variable"), Control())


def result_graph(graph: Graph, options: PlanarizeOptions) -> Graph:
    return with_proxies_shown(graph)


def find_planarization(graph: Graph, options: PlanarizeOptions, control: Control) -> Planarization:
    """Run the stages: planar subgraph, insertion of the other edges, improvement."""
    constraints = resolve_constraints(graph, options.constraints)
    expansion = expand(unweighted(graph), constraints)
    method = cache(lambda: Planarizer(expansion.graph, options, control))

    def subgraph() -> StageData:
        return {"kept": method().planar_subgraph()[: len(graph.edges)]}

    def inserted() -> StageData:
        kept = np.ones(len(expansion.graph.tails), np.bool_)
        kept[: len(graph.edges)] = planar["kept"]
        return expansion.contract(method().insert_rest(kept)).to_stage()

    def improved() -> StageData:
        drawing = stored_planarization(graph, first)
        if drawing.crossing_count:
            drawing = expansion.contract(method().improve(drawing))
        if has_ports(graph):
            measures = measure(graph, options.node_size, "TB")
            drawing = in_port_order(drawing, measures, constraints, options, control)
        return drawing.to_stage()

    stages = Stages(control, options.constraints or {})
    planar = stages.run("subgraph", 0.0, subgraph)
    first = stages.run("inserted", 0.15, inserted)
    return stored_planarization(graph, stages.run("improved", 0.3, improved))


def describe_stage(
    graph: Graph, options: PlanarizeOptions, name: str, stages: Mapping[str, StageData]
) -> dict[str, Any]:
    if name != "subgraph":
        return describe_planarization(graph, stored_planarization(graph, stages[name]))
    left_out = np.flatnonzero(~stages[name]["kept"]).tolist()
    return {
        "left_out": [
            {"source": graph.edges[at].source, "target": graph.edges[at].target, "edge": at}
            for at in left_out
        ]
    }


def draw_stage(
    graph: Graph, options: PlanarizeOptions, name: str, stages: Mapping[str, StageData]
) -> Drawing:
    if name != "subgraph":
        return draw_planarization(
            graph, stored_planarization(graph, stages[name]), options.node_size
        )
    expansion = expand(unweighted(graph), resolve_constraints(graph, options.constraints))
    kept = stages[name]["kept"]
    edges = np.delete(np.arange(len(expansion.graph.tails)), np.flatnonzero(~kept))
    embedding = embed_oriented(expansion.graph.with_only(edges))
    assert embedding is not None
    planar = replace(graph, edges=[graph.edges[at] for at in np.flatnonzero(kept)])
    drawing = expansion.contract(Planarization.from_embedding(embedding), edges)
    return draw_planarization(planar, drawing, options.node_size)
