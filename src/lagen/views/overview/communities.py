"""Groups with many edges inside and few between them."""

import heapq
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by
from lagen.views.overview.units import Units

_MOST_SWEEPS = 12


class _Neighbours(NamedTuple):
    """Those of unit u, on its own side, are ``others[starts[u]:starts[u + 1]]``."""

    starts: Ints
    others: Ints
    weights: Floats


class _Communities(NamedTuple):
    """Each unit's label, and each label's number of nodes and share of the whole volume."""

    labels: Ints
    sizes: Ints
    shares: Floats


def _neighbours(units: Units) -> _Neighbours:
    is_inner = units.sides[units.tails] == units.sides[units.heads]
    tails, heads = units.tails[is_inner], units.heads[is_inner]
    starts, arcs = group_by(np.r_[tails, heads], units.unit_count)
    return _Neighbours(starts, np.r_[heads, tails][arcs], np.tile(units.weights[is_inner], 2)[arcs])


def louvain(units: Units, limit: int) -> Units:
    """Raise the modularity (Blondel et al., 2008), with no group of more than ``limit`` nodes."""
    while True:
        labels, shares = np.arange(units.unit_count), units.volumes / max(units.volumes.sum(), 1e-9)
        found = _Communities(labels, units.sizes.copy(), shares.copy())
        order = np.argsort(units.volumes, kind="stable")
        _move(_neighbours(units), order, units.sizes, units.volumes, shares, found, limit)
        if found.sizes.all():
            return units
        units = units.joining(labels)


@kernel
def _move(
    neighbours: _Neighbours,
    order: Ints,
    sizes: Ints,
    volumes: Floats,
    shares: Floats,
    found: _Communities,
    limit: int,
) -> None:
    """Move each unit to the neighbouring community that gains most, while any gains."""
    (starts, others, weights), (labels, label_sizes, label_shares) = neighbours, found
    pulls = np.zeros(len(labels))
    for _ in range(_MOST_SWEEPS):
        moves = 0
        for unit in order:
            own = best = labels[unit]
            label_sizes[own] -= sizes[unit]
            label_shares[own] -= shares[unit]
            for arc in range(starts[unit], starts[unit + 1]):
                pulls[labels[others[arc]]] += weights[arc]
            most = pulls[own] - volumes[unit] * label_shares[own] + 1e-9
            for arc in range(starts[unit], starts[unit + 1]):
                label = labels[others[arc]]
                gain = pulls[label] - volumes[unit] * label_shares[label]
                if gain > most and label_sizes[label] + sizes[unit] <= limit:
                    best, most = label, gain
                pulls[label] = 0.0
            labels[unit] = best
            label_sizes[best] += sizes[unit]
            label_shares[best] += shares[unit]
            moves += 1 if best != own else 0
        if moves == 0:
            break


def absorbing_smallest(units: Units, most: int, limit: int) -> Units:
    """Join the smallest unit to its closest neighbour with room, until ``most`` are left.

    One without such a neighbour joins the next that has none. The limit gives way only at the end.
    """
    starts, others, weights = (array.tolist() for array in _neighbours(units))
    links: list[dict[int, float]] = [{} for _ in range(units.unit_count)]
    for unit, own in enumerate(links):
        for arc in range(starts[unit], starts[unit + 1]):
            own[others[arc]] = own.get(others[arc], 0) + weights[arc]
    sizes, volumes, sides = units.sizes.tolist(), units.volumes.tolist(), units.sides.tolist()
    queue = sorted(zip(sizes, range(len(sizes)), strict=True))
    labels, count = np.arange(len(sizes)), len(sizes)
    waiting: dict[int, int] = {}
    while count > most:
        size, unit = heapq.heappop(queue)
        if size != sizes[unit]:
            continue
        near = [other for other in links[unit] if size + sizes[other] <= limit]
        if near:
            host = max(near, key=lambda other: links[unit][other] / volumes[other] ** 0.5)
        elif (host := waiting.setdefault(sides[unit], unit)) == unit:
            continue
        for other, weight in links[unit].items():
            del links[other][unit]
            if other != host:
                links[host][other] = links[other][host] = links[host].get(other, 0) + weight
        if waiting.get(sides[unit]) in (unit, host):
            del waiting[sides[unit]]
        sizes[host], sizes[unit] = sizes[host] + size, 0
        volumes[host] += volumes[unit]
        labels[unit], count = host, count - 1
        heapq.heappush(queue, (sizes[host], host))
    while (labels != labels[labels]).any():
        labels = labels[labels]
    return units.joining(labels)
