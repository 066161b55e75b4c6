"""Room for the titles of clusters, so that no edge has to pass through one.

A title along the top or the bottom of its box needs a wide enough interval between the edges that
enter there. One along a wall, as in a drawing from left to right, needs a long enough stretch of
levels between which no edge crosses that wall.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.appearance.values import parse_style
from lagen.layered.model.clusters import label_is_below, label_justification
from lagen.layered.model.directions import from_drawing, turned
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.positioning.hops import end_offsets
from lagen.layered.positioning.spacing import RESOLUTION, Spacing, spaced_out, spacing_of

#: The space between a title and an edge, or the end of its box.
TITLE_GAP = 6.0
# An edge has made about this share of its way across when it passes a title.
_SLANT = 0.5
# Pushing nodes apart for a title does more harm than moving a wall.
_BETWEEN_NODES = 1.5


class Title(NamedTuple):
    """A cluster's title in the top-to-bottom frame."""

    cluster: int
    #: The axis that the text runs along, and whether it is at the low (0) or high (1) border.
    axis: int
    border: int
    #: Where along that border it would like to be: -1, 0 or 1.
    justification: int
    size: Floats
    #: The slots of the cluster's walls: [[top left, top right], [bottom left, bottom right]].
    walls: Ints


class Intervals(NamedTuple):
    """The intervals between the edges that enter a cluster past its title, from left to right.

    Each array has a row for their left and one for their right ends.
    """

    slots: Ints
    #: From the slot's x to where a title may begin or end.
    offsets: Floats
    #: How far an edge that comes in at a slant would reach into the interval.
    slants: Floats


class Titles:
    """The titles of a proper graph's clusters, and the edges that come near them at some xs."""

    def __init__(self, proper: ProperGraph, xs: Floats) -> None:
        self.proper, self.xs, self.all = proper, xs, _find_titles(proper)
        if not self.all:
            return
        styles = (edge.attrs.get("style", "") for edge in proper.problem.graph.edges)
        is_seen = np.array([not parse_style(style).invisible for style in styles], np.bool_)
        seen = is_seen[proper.edges[proper.edge_of]]
        slots = np.array((proper.lowers, proper.uppers))[:, seen]
        offsets, in_lane = (array[::-1, seen] for array in end_offsets(proper))
        steps = _SLANT * (xs[slots[::-1]] - xs[slots] - offsets)
        # By border, side and slot: how far out its edges end, and how far they slant.
        self._reaches, self._slants = np.full((2, 2, 2, len(xs)), -np.inf)
        for border, side in np.ndindex(2, 2):
            ends, way = slots[border], 2 * side - 1
            reaches = np.where(in_lane[border], proper.extents[side, ends], way * offsets[border])
            np.maximum.at(self._reaches[border, side], ends, reaches)
            np.maximum.at(self._slants[border, side], ends, np.maximum(way * steps[border], 0))
        self._flat_ends = proper.flat_ends([e for e in proper.flat_courses if is_seen[e]])
        self._lowers, self._uppers = slots[:, np.argsort(slots[1])]

    def intervals(self, title: Title) -> Intervals:
        """Return where a title along the top or the bottom may stand."""
        left, right = title.walls[title.border]
        reaches, slants = self._reaches[title.border], self._slants[title.border]
        entries = left + np.isfinite(reaches[0, left:right]).nonzero()[0]
        offsets = np.array((np.r_[0, reaches[1, entries]], np.r_[reaches[0, entries], 0]))
        return Intervals(
            np.array((np.r_[left, entries], np.r_[entries, right])),
            (offsets + TITLE_GAP) * [[1], [-1]],
            np.array((np.r_[0, slants[1, entries]], np.r_[slants[0, entries], 0])),
        )

    def stretches(self, title: Title, bands: Floats, ends: Floats) -> Floats:
        """Return in two rows from where to where no edge crosses the wall that a title runs along.

        ``bands`` has the top and the bottom of each level's boxes, and ``ends`` those of the wall.
        """
        proper, (first, last) = self.proper, title.walls[:, title.border]
        top, bottom = proper.levels[[first, last]]
        begin, end = np.searchsorted(self._uppers, proper.level_starts[[top, bottom]])
        uppers, lowers = self._uppers[begin:end], self._lowers[begin:end]
        crosses = (self.xs[uppers] < self.xs[first]) != (self.xs[lowers] < self.xs[first])
        gaps = np.unique(proper.levels[uppers[crosses]])
        lefts, rights = self._flat_ends
        crosses = (self.xs[lefts] < self.xs[first]) & (self.xs[rights] > self.xs[first])
        lefts = lefts[crosses & (proper.levels[lefts] >= top) & (proper.levels[lefts] <= bottom)]
        rows, rises = proper.levels[lefts], proper.overhangs[0, lefts] + TITLE_GAP
        starts = np.r_[ends[0] + TITLE_GAP, np.sort(np.r_[bands[0, gaps + 1], bands[1, rows]])]
        stops = np.r_[np.sort(np.r_[bands[1, gaps], bands[0, rows] - rises]), ends[1] - TITLE_GAP]
        return np.array((starts, stops))


def _find_titles(proper: ProperGraph) -> list[Title]:
    problem, clusters = proper.problem, proper.problem.clusters
    if clusters is None or not problem.measures.cluster_labels:
        return []
    titles, walls = [], proper.corner_walls()
    for cluster, subgraph in enumerate(clusters.subgraphs.tolist()):
        if size := problem.measures.cluster_labels.get(subgraph):
            down = 1 if label_is_below(problem.graph, subgraph) else -1
            vectors = np.array(
                [(0, down), (label_justification(problem.graph, subgraph), 0)], float
            )
            outward, along = from_drawing(vectors, problem.direction)
            axis, border = int(outward[0] != 0), int(outward.sum() > 0)
            frame_size = turned(np.array(size), problem.direction)
            titles.append(
                Title(cluster, axis, border, int(along.sum()), frame_size, walls[cluster])
            )
    return titles


def spacing_with_titles(proper: ProperGraph, xs: Floats) -> tuple[Spacing, bool]:
    """Add for each title the interval that must widen least. Say also whether ``xs`` fit."""
    spacing, titles = spacing_of(proper), Titles(proper, xs)
    arcs = []
    for title in (title for title in titles.all if title.axis == 0):
        slots, offsets, slants = titles.intervals(title)
        needed = title.size[0] + offsets[0] - offsets[1]
        lacking = needed - (xs[slots[1]] - xs[slots[0]])
        costs = np.maximum(lacking, 0) + np.clip(lacking + slants.sum(axis=0), 0, TITLE_GAP)
        costs[1:-1] *= _BETWEEN_NODES
        best = {-1: 0, 0: costs.argmin(), 1: -1}[title.justification]
        arcs.append((*spacing.variables[slots[:, best]], np.ceil(needed[best] * RESOLUTION)))
    if not arcs:
        return spacing, True
    lefts, rights, distances = np.array(arcs, np.int64).T
    widened = spacing._replace(
        lefts=np.r_[lefts, spacing.lefts],
        rights=np.r_[rights, spacing.rights],
        distances=np.r_[distances, spacing.distances],
    )
    return widened, bool(((xs[rights] - xs[lefts]) * RESOLUTION >= distances).all())


def with_room_for_titles(proper: ProperGraph, xs: Floats) -> Floats:
    """Push the slots apart where a title has too little room."""
    if not proper.problem.measures.cluster_labels:
        return xs
    spacing, fits = spacing_with_titles(proper, xs)
    return xs if fits else spaced_out(proper, xs, spacing)
