"""Nodes with the same ``group`` attribute, which stand in one line."""

from itertools import pairwise

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.layered.model.proper_graph import ProperGraph


def group_numbers(proper: ProperGraph) -> Ints | None:
    """Number the nodes' groups, if any, from 1 and apart in each component. Other nodes have 0."""
    problem = proper.problem
    numbers = np.zeros(problem.node_count, np.int64)
    known: dict[tuple[str, int], int] = {}
    for index, node in enumerate(problem.graph.nodes):
        if node.attrs and (name := node.attrs.get("group")):
            numbers[index] = known.setdefault((name, problem.components[index]), len(known) + 1)
    return numbers if known else None


def group_links(proper: ProperGraph, groups: Ints) -> Ints:
    """Return in two rows the slots of each group's successive members.

    A layer that holds several members of a group is left out, since they cannot all be in line.
    """
    members: dict[int, dict[int, list[int]]] = {}
    for node in groups.nonzero()[0].tolist():
        layers = members.setdefault(groups[node], {})
        layers.setdefault(proper.layers[node], []).append(proper.node_slots[node])
    links = [
        link
        for layers in members.values()
        for link in pairwise(sorted(slots[0] for slots in layers.values() if len(slots) == 1))
    ]
    return np.array(links, np.int64).reshape(-1, 2).T
