"""The edges of a graph whose nodes and clusters stand already: their terminals and their routes."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.appearance.geometry import Rect, bounds, dot, unit
from lagen.errors import LagenWarning
from lagen.layered.deadline import seconds_per_edge
from lagen.layered.model.directions import to_drawing
from lagen.layered.model.problem import Problem
from lagen.layered.obstacles.grid import bounds_of
from lagen.layered.obstacles.router import GROW, Route, Router, as_array
from lagen.layered.obstacles.terminals import (
    SIDES,
    Shape,
    Terminal,
    at_port,
    at_side,
)
from lagen.layered.obstacles.visibility import crossed_boxes
from lagen.layered.options import RoutingMethod
from lagen.model.control import Control
from lagen.model.drawing import Box

# How far a route runs straight out of a port, and straight on after crossing a cluster's border.
_PORT_LEAD, _ENTRY_LEAD = 14.0, 8.0
_FIRST_LOOP, _NEXT_LOOP, _PARALLEL_GAP = 22.0, 10.0, 12.0
_BORDER_GAP = 3.0
# A diagram of so many edges gets proper routes whatever the time.
_FEW_EDGES = 100
#: A shorter edge is a bare arrowhead.
SHORTEST_EDGE = 18.0


class EdgeRouter:
    """Routes avoid the nodes, the labels, and the clusters that hold neither of their ends.

    An end is 0 for an edge's tail and 1 for its head. A router that ``hurries`` gives up on that
    when the control's time runs out.
    """

    def __init__(
        self,
        problem: Problem,
        centres: Floats,
        boxes: Sequence[Box],
        method: RoutingMethod,
        control: Control,
        hurries: bool = False,
    ) -> None:
        self._problem, self._centres, self._method = problem, centres, method
        self._nodes = np.array((problem.sources, problem.targets))
        self._clusters = {box.owner: Rect.of(box) for box in boxes if box.role == "cluster"}
        is_drawn = np.ones(len(centres), np.bool_)
        is_drawn[list(problem.proxies)] = False
        nodes = np.hstack((centres, problem.measures.sizes))[is_drawn]
        rows = np.concatenate((nodes, np.array([box[2:] for box in boxes], float).reshape(-1, 4)))
        corners = np.tile(rows[:, :2], 2) + np.tile(rows[:, 2:], 2) / 2 * GROW
        self._is_soft = np.arange(len(rows)) >= len(nodes)
        self._router = Router(corners, self._is_soft, method)
        #: For each shape, the side that its loops are on, their number and the room that they take.
        self._loops: dict[Rect, tuple[complex, int, float]] = {}
        self._hooks: Counter[Rect] = Counter()
        self._paths: list[Floats] = []
        self._shapes: dict[int, Shape] = {}
        self._control, self._hurries = control, hurries and len(problem.sources) > _FEW_EDGES
        self._seconds_per_edge = seconds_per_edge(control) if self._hurries else 0.0
        self._waiting, self._is_late = len(problem.sources), False

    def shape(self, edge: int, end: int) -> Shape:
        problem, measures = self._problem, self._problem.measures
        if problem.clusters and (cluster := problem.cluster_at(edge, end)):
            return Shape(self._clusters[int(problem.clusters.subgraphs[cluster])])
        node = int(self._nodes[end, edge])
        if node not in self._shapes:
            outline = measures.outlines.of(measures.outline_of[node]).tolist()
            box = Rect.around(complex(*self._centres[node]), *measures.sizes[node].tolist())
            self._shapes[node] = Shape(box, [complex(x, y) for x, y in outline])
        return self._shapes[node]

    def note(self, route: Route) -> None:
        """Take account of a route that was made elsewhere."""
        if not self._is_late:
            self._router.note(route)
        self._paths.append(np.ascontiguousarray(route.points))

    def is_clear(self, edge: int, route: Route) -> bool:
        """Say whether a route meets no node but its own. In a hurry, any will do."""
        if not self._has_time():
            return True
        met = self._router.crossed(route.points) & ~self._is_soft
        for end in (0, 1):
            met &= self._router.boxes_apart_from(Terminal(self.shape(edge, end)))
        return not met.any()

    def onward(self, edge: int, end: int, route: Route, border: Rect) -> Route:
        """Lengthen a route that stops on a cluster's border to the edge's true end inside."""
        route = route if end else route.backward()
        entry = complex(*route.points[-1])
        side = min(SIDES, key=lambda s: Shape(border).depth(s) - dot(entry - border.centre, s))
        start = Terminal(Shape(border), (entry, entry - side * _ENTRY_LEAD))
        within = border.inset(_BORDER_GAP, _BORDER_GAP)
        route = route.then(
            self._router.route(start, self._terminal(edge, end, entry), self._has_time, within)
        )
        return route if end else route.backward()

    def routes(self, edges: Sequence[int]) -> Iterator[tuple[int, Route]]:
        """Route whole edges: short ones first, since they have least choice, and loops last."""
        bundles: dict[tuple[Rect, ...], list[int]] = defaultdict(list)
        self._waiting = len(edges)
        for edge in edges:
            bundles[tuple(sorted(self.shape(edge, end).box for end in (0, 1)))].append(edge)
        for one, other in sorted(
            bundles, key=lambda p: (p[0] == p[1], abs(p[0].centre - p[1].centre))
        ):
            twins = bundles[one, other]
            for place, edge in enumerate(twins):
                ends = self._loop(edge, len(twins)) if one == other else self._ends(edge)
                if one != other and len(twins) > 1:
                    ends = _beside(ends, unit(other.centre - one.centre), place, len(twins))
                route = self._router.route(ends[0], ends[1], self._has_time)
                self._waiting -= 1
                self._paths.append(route.points)
                yield edge, route

    def _has_time(self) -> bool:
        """Say whether to search on. Once not, the time that is left is for plain routes."""
        self._control.raise_if_cancelled()
        if self._hurries and not self._is_late:
            # Edges that have their routes need a part of that time too, to be finished.
            edges = self._waiting + len(self._problem.sources) / 2
            self._is_late = self._control.seconds_left <= edges * self._seconds_per_edge
            if self._is_late and self._method != "straight":
                message = "the time limit was reached, so edges may pass through nodes"
                warnings.warn(message, LagenWarning, stacklevel=2)
        return not self._is_late

    def _terminal(
        self, edge: int, end: int, towards: complex, lead: float = _PORT_LEAD
    ) -> Terminal:
        measures, shape = self._problem.measures, self.shape(edge, end)
        port = (measures.head_ports if end else measures.tail_ports).get(edge)
        if port is None or self._problem.cluster_at(edge, end):
            return Terminal(shape)
        return at_port(shape, port, towards, lead)

    def _ends(self, edge: int) -> list[Terminal]:
        boxes = [self.shape(edge, end).box for end in (0, 1)]
        ends = [self._terminal(edge, end, boxes[1 - end].centre) for end in (0, 1)]
        for end in (0, 1):
            # There is no room for an arrow between a cluster and what lies in it or against it.
            near = boxes[end].inset(-SHORTEST_EDGE, -SHORTEST_EDGE)
            if self._problem.cluster_at(edge, end) and _overlap(near, boxes[1 - end]):
                ends[end] = self._from_outside(ends[end].shape, boxes[1 - end].centre)
        return ends

    def _from_outside(self, shape: Shape, other: complex) -> Terminal:
        """Meet a cluster's border with a hook, near the other end but not in its way."""
        offset, sides = other - shape.box.centre, SIDES
        if self._problem.clusters and self._problem.clusters.lanes:
            flow = complex(*to_drawing(np.array((0.0, 1.0)), self._problem.direction))
            sides = (flow, -flow, flow, -flow)
        side = min(
            sides, key=lambda s: (self._is_blocked(shape, s), shape.depth(s) - dot(offset, s))
        )
        earlier = self._hooks[shape.box]
        self._hooks[shape.box] += 1
        along, breadth = dot(offset, 1j * side), shape.breadth(side)
        aside = (_FIRST_LOOP + earlier * _NEXT_LOOP) * (-1 if along > 0 else 1)
        place = min(max(along + aside, earlier % 4 - breadth), breadth - earlier % 4)
        start, turn = at_side(shape, side, place, _FIRST_LOOP + earlier * _NEXT_LOOP / 2).lead
        if self._router.crossed(as_array((start + side, turn)))[~self._is_soft].any():
            return Terminal(shape, (start, turn))
        return Terminal(shape, (start, turn, turn + 1j * side * (1 if along > place else -1)))

    def _loop(self, edge: int, count: int) -> list[Terminal]:
        """Nest the loops on the freest side, each beyond the label of the last."""
        shape = self.shape(edge, 0)
        side, nested, length = self._loops.get(shape.box) or (self._freest(shape), 0, _FIRST_LOOP)
        label = Shape(Rect(0, 0, *self._problem.measures.edge_labels.get(edge, (0, 0))))
        self._loops[shape.box] = side, nested + 1, length + _NEXT_LOOP + 2 * label.depth(side)
        offset = min(shape.breadth(side), _FIRST_LOOP * count) * (nested + 1) / (count + 0.5)
        far = shape.box.centre + side * (shape.depth(side) + length)
        ends = [self._terminal(edge, end, far, length) for end in (0, 1)]
        if ends[0].lead and ends[0].lead == ends[1].lead:
            ends = [self._forked(ends[0], way) for way in (-1, 1)]
        return [
            end if end.lead else at_side(shape, side, way * offset, length)
            for end, way in zip(ends, (-1, 1), strict=True)
        ]

    def _forked(self, end: Terminal, way: int) -> Terminal:
        """Bend a lead aside, for a loop from a port to itself."""
        aside, fork = way * 1j * end.heading * _NEXT_LOOP, end.point - end.heading * _NEXT_LOOP
        steps = (fork, fork + aside) if self._method == "orthogonal" else ()
        return end._replace(lead=(end.lead[0], *steps, end.point + aside))

    def _freest(self, shape: Shape) -> complex:
        """Return the side with no node in a loop's way, and then with the fewest routes."""
        zones = np.array([bounds_of(bounds(_zone(shape, side))) for side in SIDES])
        paths = [] if self._is_late else self._paths
        passing = sum((crossed_boxes(path, zones) for path in paths), np.zeros(4))
        return min(SIDES, key=lambda s: (self._is_blocked(shape, s), passing[SIDES.index(s)]))

    def _is_blocked(self, shape: Shape, side: complex) -> bool:
        return bool(self._router.crossed(as_array(_zone(shape, side)))[~self._is_soft].any())


def _zone(shape: Shape, side: complex) -> list[complex]:
    """Return the corners of a first loop on one side, from just outside the box."""
    near = shape.box.centre + side * (shape.depth(side) + 1)
    along, out = 1j * side * shape.breadth(side), side * _FIRST_LOOP
    return [near - along, near - along + out, near + along + out, near + along]


def _beside(ends: list[Terminal], along: complex, place: int, count: int) -> list[Terminal]:
    """Give one of several parallel edges its own line."""
    room = min(end.shape.breadth(side) for end in ends for side in SIDES[:2])
    shift = 1j * along * (place - (count - 1) / 2) * min(_PARALLEL_GAP, 1.6 * room / (count - 1))
    return [end._replace(shift=shift) for end in ends]


def _overlap(one: Rect, other: Rect) -> bool:
    across = min(one.right, other.right) - max(one.left, other.left)
    return across > 0 and min(one.bottom, other.bottom) > max(one.top, other.top)
