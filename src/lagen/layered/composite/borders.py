"""Blocks whose border is given, as an ELK group's is: with a padding, ports and an outside label.

A port is a member with the attribute ``_side``. It is laid out in the block's first or last layer
and then moved onto the border. With ``_portorder``, the ports keep their clockwise order.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lagen.appearance.geometry import Rect, as_curve, dot
from lagen.appearance.measures import Port
from lagen.drawing import Drawing
from lagen.layered.composite.blocks import Entry, Frame, make_frame
from lagen.layered.composite.enclosure import FLOWS, SIDES, Enclosure, PortPlan, enclose
from lagen.layered.composite.parts import Part, part_of
from lagen.layered.composite.plan import Draw, Plan
from lagen.layered.composite.subproblem import Outside
from lagen.layered.context import Context
from lagen.layered.model.clusters import title_box
from lagen.layered.model.problem import Problem, make_problem
from lagen.layered.obstacles.router import Route, as_array
from lagen.model.drawing import Box, Paths
from lagen.model.graph import Edge, Subgraph

_TITLE_GAP = 5.0


def borders_of(plan: Plan, parts: Mapping[int, Part]) -> "dict[int, Border]":
    graph, clusters = plan.problem.graph, plan.problem.clusters
    return {
        block: Border(plan, block, int(clusters.subgraphs[block]), parts)
        for block, part in parts.items()
        if block and clusters and part.items
        if "_padding" in graph.subgraphs[clusters.subgraphs[block]].attrs
    }


class Border:
    _enclosure: Enclosure

    def __init__(self, plan: Plan, block: int, subgraph: int, parts: Mapping[int, Part]) -> None:
        self._plan, self._block, self._subgraph = plan, block, subgraph
        self._outer_part, graph = parts[part_of(plan, -block)], plan.problem.graph
        self._attrs, self._flow = graph.subgraphs[subgraph].attrs, FLOWS[plan.directions[block]]
        #: The ids of its ports, by their indices among all nodes.
        self.ports = {
            item: graph.nodes[item].id
            for item, home in parts[block].items.items()
            if item >= 0 and home == block and graph.nodes[item].attrs.get("_side") in SIDES
        }
        # A port on a side along the flow is laid out first if it feeds the block, and else last.
        feeding = {tail.item for tail, _ in parts[block].edges.values()}
        self._plans = {}
        for item, name in self.ports.items():
            side = SIDES[graph.nodes[item].attrs["_side"]]
            end = -self._flow if item in feeding else self._flow
            self._plans[name] = PortPlan(side, side if dot(side, self._flow) else end)

    def draw(self, draw: Draw, problem: Problem, context: Context) -> Drawing:
        """Draw the block's part, with the ports on the border and their edges reaching them."""
        graph, count = problem.graph, len(problem.graph.edges)
        drawing = draw(self._with_ports(problem, context), context)
        assert drawing.reversed is not None
        routes = [
            Route(drawing.routes.of(edge), *([drawing.curves.of(edge)] if drawing.curves else []))
            for edge in range(count)
        ]
        drawing = _with_routes(
            replace(drawing, graph=graph, reversed=drawing.reversed[:count]), routes
        )
        self._enclosure = enclose(drawing, self._plans, self._attrs)
        ports, centres = self._enclosure.ports, drawing.centres.copy()
        for index, node in enumerate(graph.nodes):
            if node.id in ports:
                centres[index] = as_array([ports[node.id].rect.centre])
        for index, edge in enumerate(graph.edges):
            if edge.target in ports:
                routes[index] = _lengthened(routes[index], ports[edge.target].approach)
            if edge.source in ports:
                routes[index] = _lengthened(
                    routes[index].backward(), ports[edge.source].approach
                ).backward()
        return _with_routes(replace(drawing, centres=centres), routes)

    def frame(self, entries: list[Entry], locate: Callable[[int], complex]) -> Frame:
        border, outer, placed = self._enclosure
        others = [entry for entry in entries if entry.inside not in self.ports]
        plain = make_frame(self._plan, self._block, border, others, locate, is_box=True)
        shift = border.centre - outer.centre
        # An edge at the block itself ends at its border, not at the room for ports and title.
        ports = {
            (edge, end): Port(shift.real, shift.imag, None, border[2:])
            for edge, ends in self._outer_part.edges.items()
            for end in (0, 1)
            if ends[end].item == -self._block and border != outer
        }
        for key, port in plain.outside.ports.items():
            ports[key] = port._replace(x=port.x + shift.real, y=port.y + shift.imag)
        for entry in entries:
            if entry.inside in self.ports:
                own = placed[self.ports[entry.inside]]
                at = own.anchor - outer.centre
                ports[entry[:2]] = Port(at.real, at.imag, (own.side.real, own.side.imag))
        boxes = [*plain.boxes, *self._title(border)]
        return Frame(boxes, Outside(outer[2:], ports), outer.centre)

    def _title(self, border: Rect) -> Iterator[Box]:
        if size := self._plan.problem.measures.cluster_labels.get(self._subgraph):
            is_outside = "_labeloutside" in self._attrs
            room = border.inset(-_TITLE_GAP, -size[1] - 2 * _TITLE_GAP) if is_outside else border
            box = Box("cluster", self._subgraph, room.centre.real, room.centre.imag, *room[2:])
            yield title_box(self._plan.problem.graph, box, size)

    def _with_ports(self, problem: Problem, context: Context) -> Problem:
        graph, measures = problem.graph, problem.measures
        for ports, nodes in (
            (measures.tail_ports, problem.sources),
            (measures.head_ports, problem.targets),
        ):
            for edge, node in enumerate(nodes.tolist()):
                if plan := self._plans.get(graph.nodes[node].id):
                    inward = np.array([-plan.end.real, -plan.end.imag])
                    x, y = (inward * measures.sizes[node] / 2).tolist()
                    ports[edge] = Port(x, y, (inward[0], inward[1]))
        ranks, unseen = [], []
        for rank, end in (("source", -self._flow), ("sink", self._flow)):
            if members := [name for name, plan in self._plans.items() if plan.end == end]:
                ranks.append(Subgraph("", members, {"rank": rank}))
            if "_portorder" in self._attrs:
                # A layer runs rightward or downward, which is clockwise in the north and east.
                row = [name for name in members if self._plans[name].side == end]
                pairs = pairwise(row if end in (-1j, 1) else row[::-1])
                unseen += [Edge(one, other, {"style": "invis"}) for one, other in pairs]
        graph = replace(graph, edges=graph.edges + unseen, subgraphs=graph.subgraphs + ranks)
        return make_problem(graph, context.options, measures)


def _lengthened(route: Route, points: list[complex]) -> Route:
    line = [complex(*route.points[-1]), *points]
    return route.then(Route(as_array(line), as_array(as_curve(line))))


def _with_routes(drawing: Drawing, routes: list[Route]) -> Drawing:
    curves = drawing.curves and Paths.from_lists(route.curve.tolist() for route in routes)
    return replace(
        drawing, routes=Paths.from_lists(r.points.tolist() for r in routes), curves=curves
    )
