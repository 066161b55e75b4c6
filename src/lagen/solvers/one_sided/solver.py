"""The order of a free layer with the fewest crossings (Jünger and Mutzel, 1997)."""

import time
from functools import partial
from typing import Any

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.model.control import Control
from lagen.solvers.anytime import Anytime, Part, fingerprint
from lagen.solvers.linear_order.preferences import positions
from lagen.solvers.linear_order.solver import OrderSearch, solve_all
from lagen.solvers.one_sided.forced import preference_digraph
from lagen.solvers.one_sided.layer import FreeLayer, free_layer, twin_classes
from lagen.solvers.one_sided.split import components
from lagen.solvers.one_sided.without_matrix import bound_by_pairs, sift_once
from lagen.solvers.options import ExactOptions

_PAIR_BYTES = 48
# Stored solutions belong to the components, so a stopped job still tries this long to find them.
_SPLIT_GRACE_SECONDS = 1.0


def solve_one_sided(
    layer: FreeLayer, options: ExactOptions, control: Control
) -> tuple[Ints, dict[str, Any]]:
    """Return the best order found, and its bounds. Nodes without edges come last."""
    linked = np.flatnonzero(layer.degrees)
    twins = layer.taken(linked)
    classes = twin_classes(twins)
    merged = free_layer(classes.max(initial=-1) + 1, classes[twins.owners], *twins[1:])
    groups = _groups(merged, control)
    pieces = {index: merged.taken(group) for index, group in enumerate(groups) if len(group) > 1}
    parts = {index: _part(piece) for index, piece in pieces.items()}

    def whole_order() -> Ints:
        ordered = [g[parts[i].solution] if i in parts else g for i, g in enumerate(groups)]
        places = np.full(layer.node_count, layer.node_count)
        places[linked] = positions(np.concatenate([classes[:0], *ordered]))[classes]
        return np.argsort(places, kind="stable")

    fixed_cost = layer.crossings(whole_order()) - sum(part.upper for part in parts.values())
    with Anytime(control, options, parts.values(), fixed_cost) as anytime:
        for index, part in parts.items():
            bound_by_pairs(pieces[index], anytime, part)
            sift_once(pieces[index], anytime, part)
        searches = [_search(pieces[index], anytime, part) for index, part in parts.items()]
        solve_all([search for search in searches if search])
    return whole_order(), anytime.bounds()


def _groups(layer: FreeLayer, control: Control) -> list[Ints]:
    """Return the components, or all nodes as one if stopped, each sorted by barycenter."""
    grace = time.monotonic() + _SPLIT_GRACE_SECONDS
    groups = components(layer, lambda: control.seconds_left > 0 or time.monotonic() < grace)
    if groups is None:
        groups = [np.arange(layer.node_count)]
    barycenters = layer.barycenters
    return [g[np.argsort(barycenters[g], kind="stable")] if len(g) > 1 else g for g in groups]


def _part(piece: FreeLayer) -> Part:
    order = np.arange(piece.node_count)

    def recount(solution: Ints) -> int | None:
        return piece.crossings(solution) if np.array_equal(np.sort(solution), order) else None

    return Part(fingerprint(*piece), piece.crossings(order), order, recount=recount)


def _search(piece: FreeLayer, anytime: Anytime, part: Part) -> OrderSearch | None:
    if not anytime.wants(part):
        return None
    if not anytime.fits(0, extra_bytes=_PAIR_BYTES * piece.node_count**2):
        while sift_once(piece, anytime, part):
            pass
        return None
    preferences = preference_digraph(piece, partial(anytime.wants, part))
    return preferences and OrderSearch(*preferences, anytime, part)
