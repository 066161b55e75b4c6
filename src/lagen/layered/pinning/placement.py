"""Giving everything that is not pinned the nearest place where nothing else is.

A box is a row of left, top, right and bottom.
"""

import warnings
from collections.abc import Mapping

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by
from lagen.appearance.geometry import Rect
from lagen.errors import LagenWarning, quoted
from lagen.layered.model.clusters import box_around
from lagen.layered.model.directions import turned
from lagen.layered.model.problem import Problem
from lagen.layered.obstacles.router import GROW
from lagen.layered.pinning.pins import Pins
from lagen.model.control import Control
from lagen.model.drawing import Box

# Moving along the edges' direction costs more than moving across it, so that rows survive.
_ALONG_PRICE = 1.5
# The pins distort the drawing, and a gap that has only shrunk a little should move nothing.
_GAP_SHARE = 0.7
_LEAST_GAP, _SLACK, _FAR = 24.0, 0.01, 1e12
_EVERYWHERE = np.tile(_FAR * GROW, (2, 1))
_NO_MOVE = np.zeros((1, 2))


class Placement:
    """A *body* moves as a whole: a node, or a cluster or a component that holds no pin."""

    def __init__(
        self, problem: Problem, pins: Pins, layered: Floats, clusters: Mapping[int, Box]
    ) -> None:
        self._problem, self._pins, self._layered = problem, pins, layered
        count, tree = problem.node_count, problem.clusters
        self._homes = tree.homes if tree else np.zeros(count, np.int64)
        self._parents: list[int] = tree.parents.tolist() if tree else [0]
        self._subgraphs: list[int] = tree.subgraphs.tolist() if tree else [-1]
        self._drawn = {n: clusters[s] for n, s in enumerate(self._subgraphs) if s in clusters}
        #: For each cluster the outermost one around it that holds no pin, or 0.
        self._rigid = np.zeros(len(self._parents), np.int64)
        is_pinned = np.zeros(count, np.int64)
        is_pinned[pins.nodes] = 1
        for cluster, holds_pin in enumerate(tree.ranges(is_pinned)[1] if tree else ()):
            if not holds_pin:
                self._rigid[cluster] = self._rigid[self._parents[cluster]] or cluster
        rigid = self._rigid[self._homes]
        keys = np.where(rigid > 0, count + rigid, np.arange(count))
        is_adrift = ~np.isin(problem.components, problem.components[pins.nodes])
        keys = np.where(is_adrift, -1 - problem.components, keys)
        self.bodies: Ints = np.unique(keys, return_inverse=True)[1]
        #: The cluster with a pin, or 0, in which each node's body lies.
        self._hosts = np.where(rigid > 0, np.array(self._parents)[rigid], self._homes)
        gaps = _GAP_SHARE * np.array((problem.node_gap, problem.layer_gap))
        self._gaps = turned(gaps, problem.direction)
        self._prices = turned(np.array((1.0, _ALONG_PRICE)), problem.direction)
        self._growth = np.tile(self._gaps, 2) * GROW
        ends = np.array((problem.sources, problem.targets))
        self._neighbour_starts, listed = group_by(self.bodies[ends.ravel()], count)
        self._neighbours = ends[::-1].ravel()[listed]

    def place(
        self, wished: Floats, goes_first: Bools, control: Control
    ) -> tuple[Floats, list[Box]]:
        """Return the nodes' centres and the clusters' boxes, filling inner clusters first."""
        problem, pins, centres = self._problem, self._pins, wished.copy()
        nodes = _boxes(centres, problem.measures.sizes)
        #: What stands already, and the cluster that each of these lies directly in.
        taken, hosts = nodes[pins.nodes], self._homes[pins.nodes]
        boxes: dict[int, Box] = {}
        waiting = np.delete(np.arange(len(centres)), pins.nodes)
        waiting = waiting[
            ~np.isin(waiting, problem.proxies) | (self._rigid[self._homes[waiting]] > 0)
        ]
        waiting = waiting[np.argsort(~goes_first[waiting], kind="stable")]
        for cluster in (self._rigid == 0).nonzero()[0][::-1].tolist():
            own = waiting[self._hosts[waiting] == cluster]
            of_body: dict[int, list[int]] = {}
            for node, body in zip(own.tolist(), self.bodies[own].tolist(), strict=True):
                of_body.setdefault(body, []).append(node)
            for body, listed in of_body.items():
                control.raise_if_cancelled()
                members = np.array(listed)
                inner = self._inner_boxes(members, centres, nodes[members])
                box = _hull(np.vstack((nodes[members], *map(_bounds, inner.values()))))
                limits = self._limits(body, box, centres)
                move = self._move(box, taken, limits, hosts == cluster if cluster else None)
                centres[members] += move
                boxes |= {c: b._replace(x=b.x + move[0], y=b.y + move[1]) for c, b in inner.items()}
                taken, hosts = (
                    np.vstack((taken, box + np.concatenate((move, move)))),
                    np.append(hosts, cluster),
                )
            if cluster:
                boxes[cluster] = self._around(cluster, _hull(taken[hosts == cluster]))
                taken = np.vstack((taken[hosts != cluster], _bounds(boxes[cluster])))
                hosts = np.append(hosts[hosts != cluster], self._parents[cluster])
                self._warn_if_covering(cluster, taken)
        self._warn_of_overlaps(nodes[pins.nodes])
        return centres, [boxes[cluster] for cluster in sorted(boxes)]

    def _inner_boxes(self, members: Ints, centres: Floats, nodes: Floats) -> dict[int, Box]:
        """Return the boxes of the clusters in a body, which has moved from its layered place."""
        if not self._rigid[self._homes[members]].any():
            return {}
        x, y = (centres[members[0]] - self._layered[members[0]]).tolist()
        boxes = {}
        for cluster in (
            np.isin(self._rigid, self._rigid[self._homes[members]]).nonzero()[0].tolist()
        ):
            if self._rigid[cluster]:
                box = self._drawn.get(cluster) or self._around(cluster, _hull(nodes - (x, y, x, y)))
                boxes[cluster] = box._replace(x=box.x + x, y=box.y + y)
        return boxes

    def _around(self, cluster: int, content: Floats) -> Box:
        problem, subgraph = self._problem, self._subgraphs[cluster]
        assert problem.clusters
        left, top, right, bottom = content.tolist()
        box = box_around(
            problem.graph,
            subgraph,
            Rect(left, top, right - left, bottom - top),
            float(problem.clusters.paddings[cluster].min()),
            problem.measures.cluster_labels.get(subgraph, (0, 0)),
        )
        return Box("cluster", subgraph, box.centre.real, box.centre.imag, box.width, box.height)

    def _limits(self, body: int, box: Floats, centres: Floats) -> Floats:
        """Return the half-planes beyond a body's neighbours, where an edge would turn around."""
        axis, starts = int(self._problem.direction in ("TB", "BT")), self._neighbour_starts
        along = centres[self._neighbours[starts[body] : starts[body + 1]], axis]
        limits = _EVERYWHERE.copy()
        limits[0, 2 + axis] = along[along < box[axis]].max(initial=-_FAR)
        limits[1, axis] = along[along > box[2 + axis]].min(initial=_FAR)
        return limits

    def _move(self, box: Floats, taken: Floats, limits: Floats, is_own: Bools | None) -> Floats:
        """In a cluster, also avoid the places that would stretch its box over something else."""
        gaps, wishes = self._growth, [limits[:0], limits]
        if is_own is not None:
            hull, foreign = _hull(taken[is_own]), taken[~is_own]
            foreign = foreign[~_overlapping(foreign, hull)]
            is_beyond = (foreign - np.roll(hull, 2)) * GROW <= 0
            shadows = np.where(is_beyond, foreign + (gaps + _LEAST_GAP * GROW), _FAR * GROW)
            wishes += [shadows, np.vstack((shadows, limits))]
        moves = (_nearest_free(box, taken, gaps, w, self._prices) for w in wishes[::-1])
        return next(move for move in moves if move is not None)

    def _warn_if_covering(self, cluster: int, taken: Floats) -> None:
        if _overlapping(taken[:-1], taken[-1]).any():
            name = quoted(self._problem.graph.subgraphs[self._subgraphs[cluster]].name)
            message = f"the pins stretch {name} over something that is not in it"
            warnings.warn(message, LagenWarning, stacklevel=2)

    def _warn_of_overlaps(self, pinned: Floats) -> None:
        for place in range(1, len(pinned)):
            if (overlaps := _overlapping(pinned[:place], pinned[place])).any():
                nodes = self._pins.nodes[[int(overlaps.argmax()), place]].tolist()
                one, other = (quoted(self._problem.graph.nodes[node].id) for node in nodes)
                warnings.warn(f"the pinned nodes {one} and {other} overlap", LagenWarning, 2)
                return


def _nearest_free(
    box: Floats, taken: Floats, gaps: Floats, wishes: Floats, prices: Floats
) -> Floats | None:
    """Return the cheapest move that takes a box off all obstacles, looking ever further away."""
    radius, move = float((box[2:] - box[:2]).max()) + _LEAST_GAP, np.zeros(2)
    while radius < _FAR / 1e3:
        near = _barred_moves(box, taken, gaps, wishes, radius)
        # The best move is flush with some of those that are barred, or zero.
        stops = np.concatenate((near.reshape(-1, 2), _NO_MOVE)).clip(-radius, radius)
        xs, ys = np.unique(stops[:, 0]), np.unique(stops[:, 1])
        if _cheapest_move(near, xs, ys, prices, move) < radius:
            return move
        radius *= 2
    return None


@kernel
def _barred_moves(
    box: Floats, taken: Floats, gaps: Floats, wishes: Floats, radius: float
) -> Floats:
    """Return as boxes the moves within a radius that each obstacle forbids."""
    barred, count = np.empty((len(taken) + len(wishes), 4)), 0
    for index in range(len(barred)):
        for side in range(4):
            edge = (
                taken[index, side] + gaps[side]
                if index < len(taken)
                else wishes[index - len(taken), side]
            )
            barred[count, side] = edge - box[side ^ 2] + (_SLACK if side < 2 else -_SLACK)
        lowest, highest = (
            max(barred[count, 0], barred[count, 1]),
            min(barred[count, 2], barred[count, 3]),
        )
        count += int(radius - lowest > _SLACK and highest + radius > _SLACK)
    return barred[:count]


@kernel
def _cheapest_move(barred: Floats, xs: Floats, ys: Floats, prices: Floats, move: Floats) -> float:
    """Write the cheapest move on a grid that is inside no box, and return its cost."""
    best, covers = np.inf, np.zeros(len(ys) + 1, np.int64)
    rows = np.zeros((len(barred), 2), np.int64)
    for box in range(len(barred)):
        for y in ys:
            rows[box, 0] += int(y <= barred[box, 1])
            rows[box, 1] += int(y < barred[box, 3])
    for x in xs:
        for box in range(len(barred)):
            if barred[box, 0] < x < barred[box, 2]:
                covers[rows[box, 0]] += 1
                covers[rows[box, 1]] -= 1
        cover = 0
        for row in range(len(ys)):
            cover, covers[row] = cover + covers[row], 0
            cost = np.inf if cover > 0 else np.hypot(prices[0] * x, prices[1] * ys[row])
            if cost < best:
                best, move[0], move[1] = cost, x, ys[row]
    return best


def _boxes(centres: Floats, sizes: Floats) -> Floats:
    return np.hstack((centres - sizes / 2, centres + sizes / 2))


def _bounds(box: Box) -> Floats:
    return _boxes(np.array(box[2:4]), np.array(box[4:]))


def _hull(boxes: Floats) -> Floats:
    return np.concatenate((boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)))


def _overlapping(boxes: Floats, box: Floats) -> Bools:
    return np.asarray(((boxes - np.roll(box, 2)) * GROW > _SLACK).all(axis=1))
