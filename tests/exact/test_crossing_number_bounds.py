"""The parity search and the branching, each without the help of the others."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from benchmarks.crossing_number import NAMED
from lagen.exact.crossing_number import search
from lagen.exact.crossing_number.drawings import recount, to_solution
from lagen.exact.crossing_number.formulations import Ordering
from lagen.exact.crossing_number.parity_checks import small_checks
from lagen.exact.crossing_number.parity_search import ParitySearch
from lagen.solvers.anytime import Part
from tests.exact.test_crossing_number import (
    by_brute_force,
    cores_of,
    proved,
    straight_line_drawing,
    weighted,
)


def cheapest_by_parities(core):
    formulation = Ordering(core, 0)
    checks, costs = small_checks(core, formulation.pairs, lambda: True), formulation.model.costs
    parities = ParitySearch(checks, costs, 1)
    while parities.found is None:
        parities.advance(10**6, lambda: True)
    assert costs[parities.found].sum() == parities.lower
    assert (checks.members[:, parities.found].sum(axis=1) % 2 == checks.odd).all()
    return parities.lower


@pytest.mark.parametrize("seed", range(4))
def test_every_drawing_meets_every_parity_check(seed):
    random, graph = np.random.default_rng(seed), weighted(nx.gnm_random_graph(8, 19, seed))
    formulation = Ordering(graph, 0)
    checks = small_checks(graph, formulation.pairs, lambda: True)
    assert checks.odd.any() and not checks.odd.all()
    for _ in range(10):
        crossings = formulation.hint(straight_line_drawing(graph, random))
        assert (checks.members @ crossings % 2 == checks.odd).all()


@pytest.mark.parametrize("name", NAMED)
def test_parities_alone_reach_the_published_crossing_numbers(name):
    graph, published = NAMED[name]
    assert cheapest_by_parities(weighted(graph)) == published


@pytest.mark.parametrize("seed", range(6))
def test_the_parity_search_finds_the_cheapest_set_under_weights(seed):
    core = cores_of(nx.petersen_graph() if seed % 2 else nx.complete_graph(6))[0].graph
    core = replace(core, weights=np.random.default_rng(seed).integers(2, 4, len(core.weights)))
    formulation = Ordering(core, 0)
    checks, costs = small_checks(core, formulation.pairs, lambda: False), formulation.model.costs
    bits = 1 << np.arange(len(checks.odd))
    columns, wanted = bits @ checks.members, bits @ checks.odd
    least = np.inf
    for size in range(1, 5):
        if 4 * size < least:
            sets = np.array(list(combinations(range(len(costs)), size)))
            sets = sets[np.bitwise_xor.reduce(columns[sets], axis=1) == wanted]
            least = min([least, *costs[sets].sum(axis=1)])
    assert cheapest_by_parities(core) == least


@pytest.mark.parametrize("seed", range(6))
def test_branching_alone_refutes_up_to_the_optimum_and_no_further(seed, monkeypatch):
    graph = nx.gnm_random_graph(7, 16, seed)
    optimum, refuted, prove = by_brute_force(graph), [], Part.prove
    monkeypatch.setattr(search.Search, "_cut_relaxation", lambda _: iter(()))
    monkeypatch.setattr(search.Search, "_search_parities", lambda _: None)
    monkeypatch.setattr(search.Search, "_complete", lambda *_: None)
    monkeypatch.setattr(search, "fixed_parity", lambda _: None)
    monkeypatch.setattr("lagen.exact.crossing_number.job.counting_bound", lambda _: 0)
    monkeypatch.setattr(
        "lagen.exact.crossing_number.job.heuristic_drawing",
        lambda core, *_: straight_line_drawing(core, np.random.default_rng(0)),
    )
    monkeypatch.setattr(Part, "prove", lambda part, n: [refuted.append(n), prove(part, n)])
    assert proved(graph) == optimum == max(refuted)


def test_a_solution_that_is_no_plane_drawing_has_no_cost():
    core = weighted(nx.complete_graph(6))
    drawing = straight_line_drawing(core, np.random.default_rng(0))
    assert recount(core, to_solution(drawing)) == drawing.crossing_count
    twisted = drawing.clockwise.copy()
    darts = drawing.embedding.rotations()[0]
    twisted[darts] = np.roll(darts, 1)
    assert recount(core, to_solution(replace(drawing, clockwise=twisted))) is None
