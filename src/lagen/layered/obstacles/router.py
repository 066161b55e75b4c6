"""Routes between terminals, one after another, each clear of the boxes and beside the others."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.appearance.geometry import Points, Rect, unit
from lagen.layered.obstacles.grid import bounds_of, corners_of, orthogonal_path
from lagen.layered.obstacles.terminals import Terminal
from lagen.layered.obstacles.tracks import Tracks
from lagen.layered.obstacles.visibility import crossed_boxes, shortest_polyline
from lagen.layered.options import RoutingMethod
from lagen.layered.routing.routes import flatten

GROW = np.array((-1.0, -1.0, 1.0, 1.0))
# What a route keeps clear of each box, and how far off it bends: at ease, and in a tight spot.
_AT_EASE, _TIGHT = (4.0, 12.0), (0.5, 2.0)
# Each route passes a corner this much further out than the last, or pays to share its place.
_NEXT_PASS, _MOST_PASSES, _SHARING_TOLL, _BEND_TOLL = 4.0, 8, 40.0, 6.0
_CORNERS = np.array(((0, 1), (2, 1), (2, 3), (0, 3)))
_WIDEST_TURN, _SHARPEST_TURN = 80.0, 0.5
# A search that minded more taken segments would need too large a grid.
_MOST_MINDED = 24
_NOWHERE = np.zeros((0, 2))


class Route(NamedTuple):
    """An edge's polyline, and the Bézier control points that it flattens, if any."""

    points: Floats
    curve: Floats = _NOWHERE

    def moved(self, shift: Floats) -> "Route":
        return Route(self.points + shift, self.curve + shift)

    def backward(self) -> "Route":
        return Route(self.points[::-1], self.curve[::-1])

    def then(self, other: "Route") -> "Route":
        """Join a route that starts where this one ends."""
        if len(self.curve) and len(other.curve):
            return Route(*(np.concatenate((a, b[1:])) for a, b in zip(self, other, strict=True)))
        path = _as_points(np.concatenate((self.points, other.points[1:])))
        return Route(as_array(corners_of(path)))


def as_array(points: Points) -> Floats:
    return np.array([(point.real, point.imag) for point in points], float)


class Router:
    """Boxes are rows of left, top, right and bottom. A route crosses a soft one only if it must.

    A search knows only the boxes that its earlier results ran into, which keeps it small.
    """

    def __init__(self, boxes: Floats, is_soft: Bools, method: RoutingMethod) -> None:
        self._boxes, self._is_soft, self._method = boxes, is_soft, method
        self._passes = np.zeros((len(boxes), 4), np.int64)
        self._tracks = Tracks()

    def route(
        self, tail: Terminal, head: Terminal, go_on: Callable[[], bool], within: Rect | None = None
    ) -> Route:
        """Pass through boxes only if the terminals are walled in, or once ``go_on`` says no."""
        if not go_on():
            return self._direct(tail, head)
        apart = self.boxes_apart_from(tail) & self.boxes_apart_from(head)
        tail, head = self._shortened(tail), self._shortened(head)
        attempts = (apart, _AT_EASE), (apart, _TIGHT), (apart & ~self._is_soft, _TIGHT)
        path: list[complex] = []
        for obstacles, room in attempts if self._method != "straight" else ():
            path = path or self._search(tail, head, obstacles.nonzero()[0], *room, within, go_on)
        if not path and not go_on():
            return self._direct(tail, head)
        path = _joined(tail, path or (tail.point, head.point), head)
        if self._method == "spline":
            curve = _rounded(path, self._boxes + GROW)
            return Route(flatten(curve), curve)
        self.note(route := Route(as_array(path)))
        return route

    def _direct(self, tail: Terminal, head: Terminal) -> Route:
        """Join the terminals in the method's style, whatever lies between."""
        corner = [complex(tail.point.real, head.point.imag)] * (self._method == "orthogonal")
        path = _joined(tail, [tail.point, *corner, head.point], head)
        if self._method != "spline":
            return Route(as_array(path))
        thirds = (a + (b - a) * third / 3 for a, b in pairwise(path) for third in (1, 2, 3))
        return Route(as_array(path), as_array([path[0], *thirds]))

    def note(self, route: Route) -> None:
        """Have later orthogonal routes keep off this one."""
        if self._method == "orthogonal":
            self._tracks.take(route.points)

    def crossed(self, path: Floats) -> Bools:
        return crossed_boxes(np.ascontiguousarray(path), self._boxes)

    def boxes_apart_from(self, end: Terminal) -> Bools:
        """Mark the boxes that a route from this terminal can avoid."""
        if end.lead:
            first = end.lead[0] + unit(end.lead[1] - end.lead[0])
            return ~(
                _holding(self._boxes, first) & _holding(self._boxes, self._shortened(end).point)
            )
        bounds = np.array(bounds_of(end.shape.box))
        is_inside = ((bounds - self._boxes) * GROW > -0.01).all(axis=1)
        apart: Bools = ~(is_inside | _holding(self._boxes, end.point))
        return apart

    def _shortened(self, end: Terminal) -> Terminal:
        """Cut a lead short of a box that it runs into."""
        if len(end.lead) != 2:
            return end
        start, last = end.lead
        others = self._boxes[~_holding(self._boxes + GROW, start)] + GROW
        while abs(last - start) > 2 and crossed_boxes(as_array((start, last)), others).any():
            last = start + 0.7 * (last - start)
        return end._replace(lead=(start, last))

    def _search(
        self,
        tail: Terminal,
        head: Terminal,
        obstacles: Ints,
        clearance: float,
        margin: float,
        within: Rect | None,
        go_on: Callable[[], bool],
    ) -> list[complex]:
        bare = self._boxes[obstacles]
        boxes = bare + clearance * GROW
        too_near = _holding(boxes, tail.point) | _holding(boxes, head.point)
        boxes[too_near] = bare[too_near]
        if self._method == "orthogonal":
            return self._orthogonal(tail, head, bare, boxes, margin, within, go_on)
        known, ends = np.zeros(len(boxes), np.bool_), as_array((tail.point, head.point))
        while go_on():
            points, tolls, corners = self._waypoints(obstacles[known], margin, within)
            points = np.concatenate((ends, points))
            steps = shortest_polyline(points, np.append((0.0, 0.0), tolls), boxes[known])
            hit = crossed_boxes(points[steps], boxes) & ~known
            if not hit.any():
                self._passes.ravel()[corners[[step - 2 for step in steps[1:-1]]]] += 1
                return _as_points(points[steps])
            known |= hit
        return []

    def _orthogonal(
        self,
        tail: Terminal,
        head: Terminal,
        bare: Floats,
        boxes: Floats,
        margin: float,
        within: Rect | None,
        go_on: Callable[[], bool],
    ) -> list[complex]:
        """Search around the nearest few taken segments, and step aside from any others."""
        taken = self._tracks.segments
        known, minded = np.zeros(len(boxes), np.bool_), np.zeros(len(taken), np.bool_)
        while True:
            if not go_on():
                return []
            path = orthogonal_path(tail, head, bare[known], taken[minded], margin, within)
            if not path:
                return []
            hit = crossed_boxes(points := as_array(path), boxes) & ~known
            met = self._tracks.met_by(points) & ~minded
            if np.count_nonzero(met | minded) > _MOST_MINDED:
                met[:] = False
            if not hit.any() and not met.any():
                break
            known |= hit
            minded |= met
        own = np.array([bounds_of(end.shape.box) for end in (tail, head) if not end.lead])
        own = own.reshape(-1, 4) + margin * GROW

        def is_clear(piece: Floats) -> bool:
            return not (crossed_boxes(piece, boxes).any() or crossed_boxes(piece[1:3], own).any())

        return _as_points(self._tracks.nudged(points, is_clear))

    def _waypoints(
        self, obstacles: Ints, margin: float, within: Rect | None
    ) -> tuple[Floats, Floats, Ints]:
        """Return the places to bend at, the toll of each, and the corner that it is near."""
        corners = (4 * obstacles[:, None] + np.arange(4)).ravel()
        passes = np.minimum(self._passes.ravel()[corners], _MOST_PASSES)
        shared = corners[passes > 0]
        distances = margin + _NEXT_PASS * np.append(passes, np.zeros(len(shared)))
        tolls = _BEND_TOLL + np.repeat((0.0, _SHARING_TOLL), (len(corners), len(shared)))
        corners = np.append(corners, shared)
        sides = _CORNERS[corners % 4]
        points = self._boxes[corners[:, None] // 4, sides] + GROW[sides] * distances[:, None]
        if within:
            points = points.clip((within.left, within.top), (within.right, within.bottom))
        return points, tolls, corners


def _joined(tail: Terminal, between: Points, head: Terminal) -> list[complex]:
    """Add the leads, or else end on the outlines."""
    path = corners_of([*tail.lead[:-1], *between, *head.lead[-2::-1]])
    path = path if tail.lead else tail.shape.clip(path)
    return path if head.lead else head.shape.clip(path[::-1])[::-1]


def _as_points(path: Floats) -> list[complex]:
    return [complex(x, y) for x, y in path.tolist()]


def _holding(boxes: Floats, point: complex) -> Bools:
    left, top, right, bottom = boxes.T
    holding: Bools = (left < point.real) & (point.real < right)
    holding &= (top < point.imag) & (point.imag < bottom)
    return holding


def _rounded(path: Points, boxes: Floats) -> Floats:
    """Return Bézier control points that round each corner as widely as the boxes allow."""
    curve = [path[0]]

    def go_straight(point: complex) -> None:
        start = curve[-1]
        curve.extend(start + (point - start) * third / 3 for third in (1, 2, 3))

    for before, corner, after in zip(path, path[1:], path[2:], strict=False):
        back, on = (
            min(abs(p - corner) / 2, _WIDEST_TURN) * unit(p - corner) for p in (before, after)
        )
        met = crossed_boxes(as_array((corner + back, corner, corner + on)), boxes)
        while True:
            turn = [corner + step for step in (back, back / 3, on / 3, on)]
            is_sharp = max(abs(back), abs(on)) < _SHARPEST_TURN
            if is_sharp or not (crossed_boxes(flatten(as_array(turn)), boxes) & ~met).any():
                break
            back, on = 0.6 * back, 0.6 * on
        if abs(turn[0] - curve[-1]) > 0.01:
            go_straight(turn[0])
        curve += turn[1:]
    go_straight(path[-1])
    return as_array(curve)
