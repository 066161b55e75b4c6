"""The phases of a layout whose edges are bundled, or which is to fit a screen or page."""

from dataclasses import dataclass, replace

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.appearance.values import flag
from lagen.drawing import Drawing
from lagen.layered.bundling import routing
from lagen.layered.bundling.sharing import as_bundled
from lagen.layered.bundling.trunks import Trunks, find_trunks, may_join, no_trunks
from lagen.layered.context import Context
from lagen.layered.finishing import finish
from lagen.layered.model import attributes
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Layered, Ordered, Positioned
from lagen.layered.options import LayeredOptions
from lagen.layered.phases import Phases
from lagen.layered.positioning.placement import with_heights
from lagen.layered.stacking import positioning
from lagen.layered.stacking.packing import pack
from lagen.layered.stacking.page import SCREEN, Page
from lagen.layered.stacking.rows import stack_layers
from lagen.layered.subdivision import subdivide

_MOST_NODES_ON_A_SCREEN = 250
# A drawing is about this much wider than the nodes and edges of its widest layer.
_LOOSENESS = 1.25
# A drawing that is narrower than its page is spread by at most this much.
_MOST_SPREAD = 1.75
# Just enough for arrowheads, and one bus or a curve.
_BUS_GAP, _CURVE_GAP = 28.0, 48.0
# A curve that leaves and arrives upright is this much flatter than a straight line.
_CURVE_GROWTH = 1.5


def fitted(phases: Phases, problem: Problem, layered: Layered, options: LayeredOptions) -> Phases:
    """Return the phases that the options' view and the graph's ``concentrate`` ask for.

    A small selection or grouping is made to fit a screen unasked, if it would be wider than one.
    """
    page = SCREEN if options.aspect_ratio is None else Page(options.aspect_ratio, 0.0)
    page = page.turned(problem.direction)
    is_small = (options.selects or options.groups) and problem.node_count <= _MOST_NODES_ON_A_SCREEN
    is_asked = options.aspect is not None or options.simplify
    widths = np.bincount(layered.layers, problem.sizes[:, 0] + problem.node_gap)
    widest = widths.max() + problem.node_gap * problem.dummy_count(layered.layers) / len(widths)
    height = len(widths) * (problem.sizes[:, 1].mean() + problem.layer_gap)
    is_too_wide = (is_asked or is_small) and _LOOSENESS * widest > page.width_for(height)
    is_tall = is_asked and page.ratio >= 1 and page.ratio * height > page.least_width
    stacks, bundles = is_asked or is_too_wide, options.bundle
    if bundles is None:
        is_wanted = options.simplify or is_too_wide or flag(problem.graph.attrs, "concentrate")
        edges = problem.graph.edges
        bundles = is_wanted and 2 * sum(map(may_join, edges)) > len(edges)
    if not (stacks or bundles or is_small):
        return phases
    is_orthogonal = (options.routing or attributes.routing(problem.graph)) == "orthogonal"
    in_strands = not (stacks or options.bundle or is_orthogonal)
    keeps_rows = (is_small or is_tall) and options.rows == "auto"
    fit = _Fit(phases, page, bool(stacks), bool(bundles), in_strands, bool(keeps_rows))
    phases = phases._replace(order_layers=fit.order_layers)
    if stacks or bundles:
        phases = phases._replace(assign_coordinates=fit.assign_coordinates)
    return phases._replace(route_edges=fit.route_edges) if bundles else phases


@dataclass(frozen=True)
class _Fit:
    """Wraps the phases that would run otherwise."""

    phases: Phases
    page: Page
    stacks: bool
    bundles: bool
    #: For ``concentrate``, which keeps a diagram's curves, and its edges' own lines in a trunk.
    in_strands: bool
    #: Whether to spare the further layers that a search would add for fewer crossings.
    keeps_rows: bool

    def _trunks(self, proper: ProperGraph) -> Trunks:
        return find_trunks(proper) if self.bundles else no_trunks(proper)

    def order_layers(self, problem: Problem, layered: Layered, context: Context) -> Ordered:
        options = context.options
        if self.keeps_rows:
            context = replace(context, options=replace(options, rows="keep"))
        ordered = self.phases.order_layers(problem, layered, context)
        if not self.stacks or not options.layers_are_free or options.rows == "keep":
            return ordered
        proper = subdivide(problem, ordered)
        return stack_layers(proper, self._trunks(proper), self.page) or ordered

    def assign_coordinates(self, proper: ProperGraph, context: Context) -> Positioned:
        trunks, usual = self._trunks(proper), self.phases.assign_coordinates
        if context.options.positioning or usual is not Phases().assign_coordinates:
            positioned = usual(proper, context)
            sums, counts = np.bincount(trunks.leaders, positioned.xs), np.bincount(trunks.leaders)
            return positioned._replace(xs=sums[trunks.leaders] / counts[trunks.leaders])
        xs = positioning.assign_x(proper, trunks, self._width(proper, context.options), context)
        xs, first_layers = pack(proper, xs, self.page if context.options.layers_are_free else None)
        if context.options.aspect is not None:
            height = np.ptp(with_heights(proper, 0 * xs, first_layers).ys)
            spread = self.page.ratio * height / (np.ptp(xs) + proper.problem.sizes[:, 0].max())
            xs = xs * np.clip(np.floor(8 * spread) / 8, 1, _MOST_SPREAD)
        return self._with_heights(proper, xs, first_layers)

    def _with_heights(self, proper: ProperGraph, xs: Floats, first_layers: Ints) -> Positioned:
        """Gaps grow with the width of their edges: more for curves, and not at all for buses."""
        if not self.bundles:
            return with_heights(proper, xs, first_layers)
        problem, gap = proper.problem, proper.problem.layer_gap
        if "ranksep" not in problem.graph.attrs:
            # A level for labels halves each gap.
            needs_room = self.in_strands or proper.step > 1
            gap = _CURVE_GAP if needs_room else _BUS_GAP if self.stacks else gap
        spaced = replace(proper, problem=replace(problem, layer_gap=gap))
        positioned = with_heights(spaced, xs * (_CURVE_GROWTH * self.in_strands), first_layers)
        positioned.centres[:, 0] = xs[proper.node_slots]
        return positioned._replace(xs=xs, room=proper.room())

    def _width(self, proper: ProperGraph, options: LayeredOptions) -> float:
        """Return the width that positioning may use. Lines run straighter in more."""
        if not self.stacks:
            return np.inf
        pitch = proper.problem.sizes[:, 1].mean() + proper.problem.layer_gap
        return 0.0 if options.simplify else self.page.ratio * np.diff(proper.bases).max() * pitch

    def route_edges(
        self, proper: ProperGraph, positioned: Positioned, context: Context, in_place: bool
    ) -> Drawing:
        if not len(proper.edges):
            return self.phases.route_edges(proper, positioned, context, in_place)
        method = context.options.routing or attributes.routing(proper.problem.graph)
        routes = routing.route(proper, positioned, find_trunks(proper), method, self.in_strands)
        positioned = routes.positioned or positioned
        drawing = finish(proper, positioned, routes, context.options, in_place)
        return drawing if self.in_strands else as_bundled(drawing)
