"""Dealing a graph's nodes, edges and subgraphs out to its parts.

An *item* of a part is a node, by its index, or a block, by its number negated.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lagen.layered.composite.plan import Plan


class End(NamedTuple):
    """One end of an edge, as the part that draws the edge sees it."""

    item: int
    #: The cluster around the item at whose box the edge stops, or 0.
    cluster: int = 0
    #: The node or negated cluster inside the block to which the edge goes on.
    inside: int | None = None


@dataclass
class Part:
    #: The items in written order, each with the cluster that it lies directly in.
    items: dict[int, int] = field(default_factory=dict)
    edges: dict[int, list[End]] = field(default_factory=dict)
    #: The clusters in it that are no blocks, outer ones first.
    clusters: list[int] = field(default_factory=list)


def split(plan: Plan) -> dict[int, Part]:
    """Each edge goes to the innermost part that holds both ends. Those at a lane go to none."""
    problem, clusters = plan.problem, plan.problem.clusters
    parts = {block: Part() for block in plan.directions}
    proxies = set(problem.proxies)
    for node in range(problem.node_count):
        for item in _chain(plan, node)[node in proxies :]:
            parts[part_of(plan, item)].items.setdefault(item, _home(plan, item))
    for cluster, block in enumerate(plan.parts):
        if cluster != block:
            parts[block].clusters.append(cluster)
    lanes = set(clusters.lanes if clusters else ())
    waiting = defaultdict(list)
    for edge, nodes in enumerate(
        zip(problem.sources.tolist(), problem.targets.tolist(), strict=True)
    ):
        ends = [-problem.cluster_at(edge, end) or nodes[end] for end in (0, 1)]
        if lanes & {-end for end in ends}:
            continue
        chains = [{part_of(plan, item): item for item in _chain(plan, end)} for end in ends]
        block = max(chains[0].keys() & chains[1].keys())
        parts[block].edges[edge] = seen = []
        for end, item in enumerate(chain[block] for chain in chains):
            if item >= 0 or -item in parts:
                seen.append(End(item, 0, None if item == ends[end] else ends[end]))
                continue
            member = next(i for i in _chain(plan, nodes[end]) if part_of(plan, i) == block)
            seen.append(End(member, -item))
            if member in proxies:
                waiting[block, -item, end].append(seen)
    for (block, cluster, end), edges in waiting.items():
        member = _outermost_member(plan, parts[block], cluster, end)
        for seen in edges:
            seen[end] = End(member, cluster)
    return parts


def part_of(plan: Plan, item: int) -> int:
    """Return the part in which a node or a negated cluster stands."""
    return plan.parts[_home(plan, item)]


def _home(plan: Plan, item: int) -> int:
    clusters = plan.problem.clusters
    if clusters is None:
        return 0
    return int(clusters.homes[item] if item >= 0 else clusters.parents[-item])


def _chain(plan: Plan, item: int) -> list[int]:
    """List a node or a negated cluster, and then the blocks around it."""
    chain = [item]
    while block := part_of(plan, chain[-1]):
        chain.append(-block)
    return chain


def _outermost_member(plan: Plan, part: Part, cluster: int, end: int) -> int:
    """Choose where an edge to a cluster aims: the middle one of its sources, or of its sinks."""
    assert plan.problem.clusters
    homes = np.array(list(part.items.values()))
    is_member = plan.problem.clusters.holds(np.full_like(homes, cluster), homes)
    members = dict.fromkeys(np.array(list(part.items))[is_member].tolist())
    inner = {
        ends[end].item
        for ends in part.edges.values()
        if ends[0].item != ends[1].item and ends[0].item in members and ends[1].item in members
    }
    choices = [member for member in members if member not in inner] or list(members)
    return int(choices[(len(choices) - 1) // 2])
