"""Horizontal lines that carry the branches of one stub across a gap, each on a track."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.layered.bundling.ends import Branches
from lagen.layered.routing.anchors import BOTTOM, TOP

# Two buses share a track only if this much lies between them.
_APART = 14.0
# Stubs from above and below that are nearer than this must not overlap, or they read as one line.
_TOO_NEAR, _DODGE = 3.0, 5.0
_OVERLAP_COST = 1e6
# Ordering a gap's buses by their crossings takes time and memory quadratic in their number.
_MOST_BUSES_SIFTED, _SIFTING_ROUNDS = 2500, 2


class Buses(NamedTuple):
    #: For each branch its track, from 1 at the top of its gap. A vertical branch has 0.
    tracks: Ints
    #: The x of each stub, after some have stepped aside.
    stub_xs: Floats


def lay_buses(branches: Branches, is_rounded: bool) -> Buses:
    """Put each branch on the bus of its busier stub, and order the buses for few crossings.

    Only a rounded corner shows who turns where a bus meets a shared stub and goes on. Without
    them, a branch between two shared stubs has a bus of its own.
    """
    stubs, xs = branches.stubs, branches.xs
    is_bent = xs[TOP] != xs[BOTTOM]
    loads = np.bincount(stubs[:, is_bent].ravel(), minlength=len(branches.stub_xs))[stubs]
    owners = np.where(loads[TOP] >= loads[BOTTOM], stubs[TOP], stubs[BOTTOM])
    if not is_rounded:
        shared = np.flatnonzero(np.bincount(stubs.ravel())[stubs].min(axis=0) > 1)
        owners[shared] = -1 - shared
    buses = Buses(np.zeros(len(owners), np.int64), branches.stub_xs.copy())
    by_gap = np.argsort(branches.gaps, kind="stable")
    for in_gap in np.split(by_gap, np.diff(branches.gaps[by_gap]).nonzero()[0] + 1):
        if len(bent := in_gap[is_bent[in_gap]]):
            bus_of = np.unique(owners[bent], return_inverse=True)[1]
            buses.tracks[bent] = _tracks(bus_of, xs[:, bent])[bus_of]
            _dodge(buses, in_gap, stubs[:, in_gap])
    return buses


def _tracks(bus_of: Ints, xs: Floats) -> Ints:
    count = int(bus_of.max()) + 1
    if count == 1:
        return np.ones(1, np.int64)
    lefts, rights = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(lefts, bus_of, xs.min(axis=0))
    np.maximum.at(rights, bus_of, xs.max(axis=0))
    # Of two buses that go the same way, the one ahead lies higher.
    starts, ends = (np.bincount(bus_of, row) / np.bincount(bus_of) for row in xs)
    order = np.lexsort((np.where(ends < starts, starts, -starts), ends < starts))
    if count <= _MOST_BUSES_SIFTED:
        order = _sifted(order.tolist(), _costs(bus_of, xs, lefts, rights))
    cells = np.sort(lefts)
    firsts, lasts = cells.searchsorted(lefts), cells.searchsorted(rights + _APART)
    tracks, depths = np.zeros((2, count), np.int64)
    for bus in order.tolist():
        tracks[bus] = depths[firsts[bus] : lasts[bus]] = depths[firsts[bus] : lasts[bus]].max() + 1
    return tracks


def _costs(bus_of: Ints, xs: Floats, lefts: Floats, rights: Floats) -> Floats:
    """Return for each two buses the crossings if the first lies above the second."""
    costs = np.zeros((len(lefts), len(lefts)))
    # Each bus's distinct stubs, as complex numbers so that they sort by bus and then by x.
    tops, bottoms = (np.unique(bus_of + 1j * row) for row in xs)
    for stubs, spanned in ((bottoms, costs), (tops, costs.T)):
        is_within = (lefts < stubs.imag[:, None]) & (stubs.imag[:, None] < rights)
        spanned += np.add.reduceat(is_within, stubs.real.searchsorted(np.arange(len(lefts))))
    uppers, lowers = _near_pairs(tops.imag, bottoms.imag)
    costs[bottoms.real[lowers].astype(int), tops.real[uppers].astype(int)] += _OVERLAP_COST
    return costs


def _near_pairs(ones: Floats, others: Floats) -> tuple[Ints, Ints]:
    order = np.argsort(others, kind="stable")
    firsts = others[order].searchsorted(ones - _TOO_NEAR, "right")
    counts = others[order].searchsorted(ones + _TOO_NEAR) - firsts
    places = (firsts + counts - counts.cumsum()).repeat(counts) + np.arange(counts.sum())
    return np.arange(len(ones)).repeat(counts), order[places]


def _sifted(start: list[int], costs: Floats) -> Ints:
    """Move each bus in turn to its cheapest place among the others."""
    order, gains = np.array(start), costs.T - costs
    for bus in start * _SIFTING_ROUNDS:
        totals = gains[bus, order].cumsum()
        now, best = int((order == bus).argmax()), int(totals.argmin())
        if min(totals[best], 0) < totals[now]:
            place = 0 if totals[best] >= 0 else best + (best < now)
            step = 1 if place > now else -1
            passed = np.arange(now, place, step)
            order[passed] = order[passed + step]
            order[place] = bus
    return order


def _dodge(buses: Buses, branches: Ints, stubs: Ints) -> None:
    """Where a stub from below would overlap one from above, move it aside."""
    tracks, stub_xs = buses.tracks[branches], buses.stub_xs
    (uppers, upper_of), (lowers, lower_of) = (np.unique(row, return_inverse=True) for row in stubs)
    depths, heights = np.zeros(len(uppers), np.int64), np.full(len(lowers), tracks.max() + 1)
    np.maximum.at(depths, upper_of, tracks)
    np.minimum.at(heights, lower_of[tracks > 0], tracks[tracks > 0])
    above, below = _near_pairs(stub_xs[uppers], stub_xs[lowers])
    joined = set(zip(upper_of[tracks > 0].tolist(), lower_of[tracks > 0].tolist(), strict=True))
    is_clash = depths[above] >= heights[below]
    for upper, lower in zip(above[is_clash].tolist(), below[is_clash].tolist(), strict=True):
        # A short bus between the two is no overlap, if it is the last to leave and first to join.
        if (upper, lower) in joined and depths[upper] == heights[lower]:
            continue
        tried = stub_xs[lowers[lower]] + _DODGE * np.array([1, -1, 0.6, -0.6])
        others = stub_xs[np.r_[uppers, np.delete(lowers, lower)]]
        stub_xs[lowers[lower]] = tried[abs(tried[:, None] - others).min(axis=1).argmax()]
        was_vertical = (lower_of == lower) & (tracks == 0)
        buses.tracks[branches[was_vertical]] = np.maximum(depths[upper_of[was_vertical]], 1)
