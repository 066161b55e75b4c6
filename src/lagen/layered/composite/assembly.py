"""Drawing the parts from the inside out, and putting them together."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.appearance.geometry import Rect
from lagen.drawing import Drawing
from lagen.layered.composite.blocks import Frame, entries_of, make_frame
from lagen.layered.composite.borders import borders_of
from lagen.layered.composite.completion import Inward, complete_routes, straighten_across_lanes
from lagen.layered.composite.earlier import PARTS_FIELD, Earlier
from lagen.layered.composite.lane_boxes import join_lanes
from lagen.layered.composite.parts import part_of, split
from lagen.layered.composite.plan import Draw, Plan
from lagen.layered.composite.sheet import Sheet
from lagen.layered.composite.stages import SharedStages
from lagen.layered.composite.subproblem import make_subproblem
from lagen.layered.context import Context
from lagen.layered.obstacles.router import Route
from lagen.layered.options import LayeredOptions, RoutingMethod
from lagen.model.drawing import Box

_EMPTY_BLOCK = Rect(0, 0, 38, 4)


class Assembly:
    """Each part is drawn in coordinates of its own, which its shift turns into the outer part's."""

    def __init__(self, plan: Plan, context: Context, stages: SharedStages, draw: Draw) -> None:
        self._plan, self._context, self._stages, self._draw = plan, context, stages, draw
        self._parts = split(plan)
        self._borders = borders_of(plan, self._parts)
        clusters = plan.problem.clusters
        self._subgraphs: list[int] = clusters.subgraphs.tolist() if clusters else [-1]
        self._drawings: dict[int, Drawing] = {}
        self._boxes: dict[int, list[Box]] = {block: [] for block in self._parts}
        self._frames: dict[int, Frame] = {}
        self._shifts: dict[int, Floats] = {0: np.zeros(2)}
        #: The centre of each node and negated cluster in the part that it stands in.
        self._centres: dict[int, Floats] = {}

    def sheet(self, method: RoutingMethod, earlier: Earlier | None) -> Sheet:
        plan = self._plan
        entries = {b: at for part in self._parts.values() for b, at in entries_of(part).items()}
        for block in reversed(self._parts):
            content = self._draw_part(block, earlier) if self._parts[block].items else _EMPTY_BLOCK
            locate, own = partial(self._locate, block), entries.get(block, [])
            if block in self._borders:
                self._frames[block] = self._borders[block].frame(own, locate)
            elif block:
                self._frames[block] = make_frame(plan, block, content, own, locate)
        sheet = self._gathered()
        if plan.lanes:
            join_lanes(sheet, plan.lanes)
        complete_routes(sheet, self._parts, self._inward_ends(), method, self._context.control)
        if plan.lanes and method == "orthogonal":
            straighten_across_lanes(sheet, plan.lanes)
        return sheet

    def _options_of(self, block: int) -> LayeredOptions:
        options = replace(self._context.options, direction=self._plan.directions[block])
        return replace(options, lanes=False) if block or not self._plan.lanes else options

    def _draw_part(self, block: int, earlier: Earlier | None) -> Rect:
        """Take the five steps, note where everything is, and return the extent."""
        part, options = self._parts[block], self._options_of(block)
        frames = {-item: self._frames[-item] for item in part.items if item < 0}
        outsides = {inner: frame.outside for inner, frame in frames.items()}
        problem, subgraphs = make_subproblem(self._plan, block, part, outsides, options)
        boxes = {inner: frame.boxes[0] for inner, frame in frames.items()}
        previous = earlier.of_part(block, part, boxes) if earlier else None
        with self._stages.control_of(block, previous) as control:
            draw = (
                partial(border.draw, self._draw)
                if (border := self._borders.get(block))
                else self._draw
            )
            self._drawings[block] = drawing = draw(problem, Context(options, control))

        self._centres.update(zip(part.items, drawing.centres, strict=False))
        self._shifts |= {
            b: self._centres[-b] - (f.centre.real, f.centre.imag) for b, f in frames.items()
        }
        edges = list(part.edges)
        owners = {"cluster": subgraphs, "cluster_label": subgraphs, "node_xlabel": list(part.items)}
        for box in drawing.boxes:
            if box.owner < len(indices := owners.get(box.role, edges)):
                self._boxes[block].append(box._replace(owner=indices[box.owner]))
        drawn = {b.owner: np.array(b[2:4]) for b in self._boxes[block] if b.role == "cluster"}
        self._centres |= {-cluster: drawn[self._subgraphs[cluster]] for cluster in part.clusters}
        left, top, right, bottom = drawing.extent
        return Rect(left, top, right - left, bottom - top)

    def _locate(self, block: int, item: int) -> complex:
        """Return the centre of something deep inside a block, in the block's coordinates."""
        centre, part = self._centres[item], part_of(self._plan, item)
        while part != block:
            centre, part = centre + self._shifts[part], part_of(self._plan, -part)
        return complex(*centre)

    def _gathered(self) -> Sheet:
        plan, sheet = self._plan, Sheet(self._plan.problem)
        shifts, layers = dict(self._shifts), np.zeros(plan.problem.node_count, np.int64)
        blocks: dict[str, Any] = {}
        for block, part in self._parts.items():
            if block:
                shifts[block] = shifts[block] + shifts[part_of(plan, -block)]
                sheet.add(self._frames[block].boxes, *shifts[block].tolist())
            sheet.add(self._boxes[block], *shifts[block].tolist())
            if not (drawing := self._drawings.get(block)):
                continue
            assert drawing.layers is not None and drawing.reversed is not None
            for item, layer in zip(part.items, drawing.layers.tolist(), strict=False):
                if item >= 0:
                    sheet.centres[item], layers[item] = self._centres[item] + shifts[block], layer
                else:
                    name = plan.problem.graph.subgraphs[self._subgraphs[-item]].name
                    blocks[name] = {"layer": layer, "direction": plan.directions[-item]}
            sheet.reversed[list(part.edges)] = drawing.reversed
            for place, edge in enumerate(part.edges):
                curve = (drawing.curves.of(place),) if drawing.curves else ()
                sheet.routes[edge] = Route(drawing.routes.of(place), *curve).moved(shifts[block])
        if blocks:
            sheet.extras[PARTS_FIELD] = {"layers": layers.tolist(), "blocks": blocks}
        else:
            sheet.layers = layers
        return sheet

    def _inward_ends(self) -> list[Inward]:
        """List the ends that go on inside a block. A port on its border is reached already."""
        ports = {port: -block for block, border in self._borders.items() for port in border.ports}
        return [
            Inward(edge, end, self._subgraphs[-item])
            for part in self._parts.values()
            for edge, ends in part.edges.items()
            for end, (item, _, inside) in enumerate(ends)
            if inside is not None and ports.get(inside) != item
        ]
