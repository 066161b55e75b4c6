"""Which clusters are blocks, and in which direction each runs."""

import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias, cast, get_args

import numpy as np

from lagen.appearance.values import flag
from lagen.drawing import Drawing
from lagen.errors import InputError, LagenWarning, quoted
from lagen.layered.context import Context
from lagen.layered.model.clusters import Clusters
from lagen.layered.model.problem import Problem
from lagen.layered.options import LayeredOptions
from lagen.layered.pinning.pins import Pins, find_pins
from lagen.model.options import Direction

Draw: TypeAlias = Callable[[Problem, Context], Drawing]
#: With this attribute a reader asks for a block, which then has gaps of its own.
SEPARATE = "_separate"


@dataclass(frozen=True)
class Plan:
    """A block goes by its number among the problem's clusters, and the outermost part by 0."""

    problem: Problem
    #: The direction of each part, outer ones first.
    directions: dict[int, Direction]
    #: For each cluster, the part that holds its members.
    parts: list[int]
    #: The lanes, empty ones too, as indices of subgraphs.
    lanes: list[int]
    pins: Pins | None

    @property
    def routes_only(self) -> bool:
        """Whether every node has its place already."""
        placed = len(self.problem.proxies) + (len(self.pins.nodes) if self.pins else 0)
        return self.pins is not None and placed == self.problem.node_count

    @property
    def checksum(self) -> int:
        """Plans with the same checksum can go on from each other's stages."""
        return zlib.crc32(repr((self.parts, self.lanes, self.routes_only)).encode()) or 1


def make_plan(problem: Problem, options: LayeredOptions) -> Plan | None:
    """Return None for a graph that the five steps can draw as it is."""
    pins, lanes = find_pins(problem, options.pins), _lanes(problem) if options.lanes else []
    if pins and lanes:
        raise InputError("lanes cannot hold pinned nodes; set pins to none, or leave lanes off")
    directions, parts = {0: problem.direction}, [0]
    if clusters := problem.clusters:
        blocks = _blocks_at_edges(problem, clusters)
        own = dict(_own_directions(problem, clusters, options.cluster_rankdir))
        for cluster, parent in enumerate(clusters.parents.tolist()[1:], 1):
            outer = directions[parts[parent]]
            direction = own.get(cluster, outer)
            is_separate = flag(problem.graph.subgraphs[clusters.subgraphs[cluster]].attrs, SEPARATE)
            is_block = is_separate or cluster in blocks or direction != outer
            if is_block and cluster not in clusters.lanes:
                directions[cluster] = direction
            parts.append(cluster if cluster in directions else parts[parent])
    is_plain = len(directions) == 1 and problem.cluster_ends is None and not problem.proxies
    return (
        None if is_plain and not (pins or lanes) else Plan(problem, directions, parts, lanes, pins)
    )


def _lanes(problem: Problem) -> list[int]:
    lanes: list[int] = []
    covered: set[int | None] = set()
    for index, subgraph in enumerate(problem.graph.subgraphs):
        if subgraph.parent in covered:
            covered.add(index)
        elif subgraph.is_cluster:
            covered.add(index)
            lanes.append(index)
    if not lanes:
        warnings.warn("there are no clusters to draw as lanes", LagenWarning, stacklevel=2)
    return lanes


def _own_directions(
    problem: Problem, clusters: Clusters, rankdir_counts: bool
) -> Iterator[tuple[int, Direction]]:
    """Yield the directions that clusters state. A value that DOT hands down is not their own."""
    graph, ignored = problem.graph, []
    for cluster, index in enumerate(clusters.subgraphs.tolist()[1:], 1):
        subgraph, parent = graph.subgraphs[index], clusters.parents[cluster]
        outer = graph.subgraphs[clusters.subgraphs[parent]].attrs if parent else graph.attrs
        for key in ("direction", "rankdir"):
            value = subgraph.attrs.get(key, "").upper().replace("TD", "TB")
            if value not in get_args(Direction) or value == outer.get(key, "").upper():
                continue
            if key == "direction" or rankdir_counts:
                yield cluster, cast(Direction, value)
                break
            if value != problem.direction:
                ignored.append(subgraph.name)
    if ignored:
        message = (
            f"the rankdir of {quoted(ignored[0])} is ignored, as in dot; to follow it, use "
            "--cluster-rankdir (cluster_rankdir=True), or write direction in its place"
        )
        warnings.warn(message, LagenWarning, stacklevel=2)


def _blocks_at_edges(problem: Problem, clusters: Clusters) -> set[int]:
    """Return the ends of edges that are best drawn as one box.

    They are those whose border nothing else crosses, and those with an edge to their own inside.
    """
    filled = np.delete(clusters.homes, problem.proxies).tolist() + clusters.parents.tolist()
    blocks = set(clusters.homes[list(problem.proxies)].tolist()) - set(filled)
    if problem.cluster_ends is None:
        return blocks
    ends = problem.cluster_ends
    homes = clusters.homes[np.array((problem.sources, problem.targets))]
    for end in (0, 1):
        others = np.where(ends[1 - end] > 0, ends[1 - end], homes[1 - end])
        blocks.update(ends[end, clusters.holds(ends[end], others)].tolist())
    pairs = set(zip(*np.where(ends > 0, clusters.parents[ends], homes).tolist(), strict=True))
    if rank_sets := problem.rank_sets:
        _, firsts, set_of = np.unique(rank_sets.sets, return_index=True, return_inverse=True)
        pairs.update(
            zip(clusters.homes.tolist(), clusters.homes[firsts[set_of]].tolist(), strict=True)
        )
    crossed = {
        c for pair in pairs for home in pair for c in clusters.up_to(home, clusters.common(*pair))
    }
    return (blocks | (set(ends.ravel().tolist()) - crossed)) - {0}
