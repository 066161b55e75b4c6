"""A drawing up to its geometry: the crossings along each edge, and how all edges turn."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.compiled import kernel
from lagen.model.control import StageData
from lagen.planar.embedding import Embedding, dart_origins
from lagen.planar.skeletons import embed_oriented
from lagen.planar.weighted import Hubs, WeightedGraph


@dataclass(frozen=True, eq=False)
class Planarization:
    """A graph whose crossings are nodes, with a planar embedding.

    Crossing ``c`` is node ``node_count + c``. An edge with k crossings is k + 1 consecutive
    segments that point as it does; these are the edges of ``embedding``. Two different edges meet
    at each crossing and alternate around it. Unless ports demand it, a loop is never crossed and
    encloses nothing. Components are embedded each on its own, and no outer face is chosen.
    """

    node_count: int
    tails: Ints
    heads: Ints
    #: The crossings on edge ``e``, from its tail, are ``along[starts[e]:starts[e + 1]]``.
    along: Ints
    starts: Ints
    #: The rotation system on the segments' darts.
    clockwise: Ints

    @classmethod
    def from_crossings(
        cls,
        node_count: int,
        tails: Ints,
        heads: Ints,
        crossings: Sequence[Sequence[int]],
        hubs: Hubs | None = None,
    ) -> Self:
        """Embed a graph, given the crossings along each edge under any numbers.

        Each number occurs on two edges. Where those only touch in the embedding that is found,
        the crossing is dropped. Raises ValueError if no drawing has these crossings.
        """
        names = np.array([name for listed in crossings for name in listed], np.int64)
        starts = np.cumsum([0, *map(len, crossings)])
        return cls.from_names(node_count, tails, heads, names, starts, hubs)

    @classmethod
    def from_names(
        cls, node_count: int, tails: Ints, heads: Ints, names: Ints, starts: Ints, hubs: Hubs | None
    ) -> Self:
        """Like ``from_crossings``, given all lists in one array and where each starts."""
        along = np.unique(names, return_inverse=True)[1]
        if (np.bincount(along) != 2).any():
            raise ValueError("each crossing must occur exactly twice")
        origin = _segment_origins(node_count, tails, heads, along, starts)
        segments = origin[::2], origin[1::2], np.ones(len(origin) // 2, np.int64)
        embedding = embed_oriented(
            WeightedGraph(node_count + len(along) // 2, *segments, hubs or {})
        )
        if embedding is None:
            raise ValueError("no drawing has these crossings")
        return cls(node_count, tails, heads, along, starts, embedding.clockwise).without_touches()

    @classmethod
    def from_embedding(cls, embedding: Embedding) -> Self:
        """Return a planar embedding as a drawing without crossings."""
        node_count, origin, clockwise = embedding
        starts = np.zeros(len(origin) // 2 + 1, np.int64)
        return cls(node_count, origin[::2], origin[1::2], starts[:0], starts, clockwise)

    @classmethod
    def traced(
        cls, node_count: int, tails: Ints, heads: Ints, end_darts: Ints, clockwise: Ints
    ) -> Self:
        """Follow each edge straight through a rotation system whose darts have any numbers.

        ``end_darts`` holds, edge by edge, the dart that leaves its tail and the one at its head.
        """
        walked, bounds = _walk_straight(end_darts.ravel(), np.ascontiguousarray(clockwise))
        old = np.repeat(walked, 2)
        old[1::2] ^= 1
        new = np.zeros(len(clockwise), np.int64)
        new[old] = np.arange(len(old))
        clockwise = new[clockwise[old]]
        starts = bounds - np.arange(len(bounds))
        lowest = darts = 2 * _segments_after(starts)
        for _ in range(3):
            lowest = np.minimum(lowest, darts := clockwise[darts])
        along = np.unique(lowest, return_inverse=True)[1]
        return cls(node_count, tails, heads, along, starts, clockwise)

    @classmethod
    def from_stage(cls, node_count: int, tails: Ints, heads: Ints, data: StageData) -> Self:
        """Rebuild what ``to_stage`` stored."""
        arrays = (np.array(data[name], np.int64) for name in ("along", "starts", "clockwise"))
        return cls(node_count, tails, heads, *arrays)

    def to_stage(self) -> dict[str, Any]:
        return {"along": self.along, "starts": self.starts, "clockwise": self.clockwise}

    @property
    def crossing_count(self) -> int:
        return len(self.along) // 2

    @property
    def segment_starts(self) -> Ints:
        """Edge ``e`` is the segments from ``segment_starts[e]`` up to ``segment_starts[e + 1]``."""
        return self.starts + np.arange(len(self.starts))

    @property
    def segment_edges(self) -> Ints:
        """The edge that each segment is part of."""
        return np.repeat(np.arange(len(self.tails)), np.diff(self.starts) + 1)

    @property
    def end_darts(self) -> Ints:
        """For each dart of the graph, the dart of the segment that it begins with."""
        bounds = 2 * self.segment_starts
        return dart_origins(bounds[:-1], bounds[1:] - 1)

    @property
    def embedding(self) -> Embedding:
        origin = _segment_origins(self.node_count, self.tails, self.heads, self.along, self.starts)
        return Embedding(self.node_count + self.crossing_count, origin, self.clockwise)

    @property
    def crossing_edges(self) -> Ints:
        """The two edges that meet at each crossing, the lower first, with shape (crossings, 2)."""
        return _owners(self.starts)[np.argsort(self.along, kind="stable")].reshape(-1, 2)

    def crossings_along(self) -> list[list[int]]:
        """Return the crossings on each edge, from its tail."""
        along = self.along.tolist()
        return [along[start:end] for start, end in pairwise(self.starts.tolist())]

    def rightward(self) -> Bools:
        """For each entry of ``along``, whether the other edge crosses from left to right."""
        return np.equal(self.clockwise[2 * _segments_after(self.starts)] % 2, 0)

    def non_simple_edges(self) -> Ints:
        """Return the edges that cross an edge twice, or cross one that they share a node with."""
        pairs, counts = np.unique(self.crossing_edges, axis=0, return_counts=True)
        ends = np.column_stack([self.tails, self.heads])
        adjacent = (ends[pairs[:, 0], :, None] == ends[pairs[:, 1], None, :]).any(axis=(1, 2))
        return np.unique(pairs[adjacent | (counts > 1)])

    def cost(self, weights: Ints) -> int:
        """Return the sum, over all crossings, of the product of the two edges' weights."""
        return int(weights[self.crossing_edges].prod(axis=1).sum())

    def without_touches(self) -> Self:
        """Drop the crossings at which, after a change of embedding, the edges only touch."""
        onward = 2 * _segments_after(self.starts)
        backward = onward - 1
        touching = self.clockwise[self.clockwise[onward]] != backward
        if not touching.any():
            return self
        kept = np.ones(len(self.clockwise), np.bool_)
        kept[onward[touching]] = kept[backward[touching]] = False
        clockwise = (np.cumsum(kept) - 1)[self.clockwise[kept]]
        along = np.unique(self.along[~touching], return_inverse=True)[1]
        starts = np.concatenate([[0], np.cumsum(~touching)])[self.starts]
        return type(self)(self.node_count, self.tails, self.heads, along, starts, clockwise)


@kernel
def _walk_straight(end_darts: Ints, clockwise: Ints) -> tuple[Ints, Ints]:
    """Return the darts of all edges' segments, and where those of each edge start."""
    walked = np.zeros(len(clockwise) // 2, np.int64)
    bounds, done = np.zeros(len(end_darts) // 2 + 1, np.int64), 0
    for edge in range(len(end_darts) // 2):
        dart = walked[done] = end_darts[2 * edge]
        done += 1
        while dart ^ 1 != end_darts[2 * edge + 1]:
            dart = walked[done] = clockwise[clockwise[dart ^ 1]]
            done += 1
        bounds[edge + 1] = done
    return walked[:done], bounds


def _owners(starts: Ints) -> Ints:
    """Return the edge of each entry of ``along``."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def _segments_after(starts: Ints) -> Ints:
    """Return the segment that begins at each entry of ``along``."""
    return np.arange(starts[-1]) + _owners(starts) + 1


def _segment_origins(node_count: int, tails: Ints, heads: Ints, along: Ints, starts: Ints) -> Ints:
    counts = np.diff(starts) + 1
    origin = dart_origins(np.repeat(tails, counts), np.repeat(heads, counts))
    onward = 2 * _segments_after(starts)
    origin[onward] = origin[onward - 1] = node_count + along
    return origin
