from dataclasses import replace
from itertools import combinations, count, permutations, product

import networkx as nx
import numpy as np
import pytest

import lagen
from benchmarks.crossing_number import NAMED
from lagen.exact.crossing_number import job, search
from lagen.exact.crossing_number.bounds import counting_bound, fixed_parity, girth
from lagen.exact.crossing_number.cuts import Cut, from_rows, packed, to_rows, unpacked
from lagen.exact.crossing_number.formulations import FORMULATIONS, Ordering
from lagen.exact.crossing_number.options import CrossingNumberOptions
from lagen.exact.crossing_number.reduction import non_planar_cores
from lagen.exact.crossing_number.separation import Separator
from lagen.formats.objects import as_graph
from lagen.model.control import Control
from lagen.model.indices import edge_ends
from lagen.planar.cores import unfold
from lagen.planar.embedding import embed
from lagen.planar.heuristic import planarize_arrays
from lagen.planar.planarization import Planarization
from lagen.planar.weighted import WeightedGraph
from lagen.solvers.anytime import Part


def weighted(graph):
    tails, heads = edge_ends(as_graph(graph))
    return WeightedGraph(len(graph), tails, heads, np.ones_like(tails))


def cores_of(graph):
    return non_planar_cores(len(graph), *edge_ends(as_graph(graph)))


def proved(graph, **options):
    """The crossing number, checked against the crossings that the drawing really has."""
    layout = lagen.crossing_number(graph, **options).to_dict()
    crossings = layout["metrics"]["crossings"]
    assert layout["bounds"] == {"lower": crossings, "upper": crossings, "optimal": True}
    return crossings


def straight_line_drawing(graph, random):
    """A good drawing on random points, usually far from optimal."""
    points = random.random((graph.node_count, 2))
    starts, steps = points[graph.tails], points[graph.heads] - points[graph.tails]
    along = [[] for _ in starts]
    for name, (e, f) in enumerate(combinations(range(len(starts)), 2)):
        if len({*graph.tails[[e, f]], *graph.heads[[e, f]]}) == 4:
            s, t = np.linalg.solve(np.column_stack([steps[e], -steps[f]]), starts[f] - starts[e])
            if 0 < s < 1 and 0 < t < 1:
                along[e].append((s, name))
                along[f].append((t, name))
    crossings = [[name for _, name in sorted(listed)] for listed in along]
    return Planarization.from_crossings(graph.node_count, graph.tails, graph.heads, crossings)


def by_brute_force(graph):
    """Try all sets of crossings in all orders, the smallest first."""
    edges = list(graph.edges())
    pairs = [p for p in combinations(range(len(edges)), 2) if len({*edges[p[0]], *edges[p[1]]}) > 3]
    for size in count():
        for chosen in combinations(pairs, size):
            on_edges = [
                [len(graph) + name for name, pair in enumerate(chosen) if edge in pair]
                for edge in range(len(edges))
            ]
            for orders in product(*map(permutations, on_edges)):
                paths = [(a, *order, b) for (a, b), order in zip(edges, orders, strict=True)]
                tails, heads = (
                    np.array([node for path in paths for node in path[part]])
                    for part in (slice(-1), slice(1, None))
                )
                if embed(len(graph) + size, tails, heads) is not None:
                    return size
    raise AssertionError


@pytest.fixture
def unaided(monkeypatch):
    """Start from a poor drawing and the bound 0, so that the program must find both bounds."""
    random = np.random.default_rng(0)
    monkeypatch.setattr(job, "heuristic_drawing", lambda g, *_: straight_line_drawing(g, random))
    monkeypatch.setattr(job, "counting_bound", lambda _: 0)
    monkeypatch.setattr(search.Search, "_complete", lambda *_: None)


@pytest.fixture
def one_too_many(monkeypatch):
    """Overstate the heuristic's cost, so that the program must find an optimal drawing itself."""
    first_bounds = job._first_bounds

    def overstated(*arguments):
        part = first_bounds(*arguments)
        return Part(part.key, part.upper + 1, part.solution)

    monkeypatch.setattr(job, "_first_bounds", overstated)
    monkeypatch.setattr(search.Search, "_complete", lambda *_: None)


@pytest.fixture
def without_lp(monkeypatch):
    monkeypatch.setattr(search.Search, "_cut_relaxation", lambda _: iter(()))
    monkeypatch.setattr(search.Search, "_branch", lambda _: False)
    monkeypatch.setattr(search.Search, "_search_parities", lambda _: None)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("name", NAMED)
def test_published_crossing_numbers(name, formulation):
    graph, published = NAMED[name]
    assert proved(graph, formulation=formulation) == published


@pytest.mark.parametrize("name", NAMED)
def test_published_crossing_numbers_without_heuristics(unaided, name):
    graph, published = NAMED[name]
    assert proved(graph) == published


@pytest.mark.parametrize("seed", range(12))
def test_against_brute_force(unaided, seed):
    graph = nx.MultiGraph(nx.gnm_random_graph(7, 14, seed))
    graph.add_edges_from(list(graph.edges())[: seed % 3])
    assert proved(graph) == by_brute_force(graph)


@pytest.mark.parametrize("seed", range(6))
def test_both_formulations_agree(one_too_many, seed):
    graph = nx.gnm_random_graph(8, 18, seed)
    assert proved(graph, formulation="oocm") == proved(graph, formulation="socm")


@pytest.mark.parametrize("seed", range(3))
def test_both_formulations_agree_on_cp_sat_alone(one_too_many, without_lp, seed):
    graph = nx.gnm_random_graph(6, 14 - seed // 2, seed)
    assert proved(graph, formulation="oocm") == proved(graph, formulation="socm") > 0


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_an_edge_that_is_crossed_three_times(one_too_many, formulation):
    # A light edge must pass three heavy, nested rings.
    graph = nx.cartesian_product(nx.cycle_graph(3), nx.path_graph(3))
    graph.add_edges_from([("in", (node, 0)) for node in range(3)])
    graph.add_edges_from([("out", (node, 2)) for node in range(3)])
    graph = nx.MultiGraph([*graph.edges()] * 2 + [("in", "out")])
    assert proved(graph, formulation=formulation) == 6


def values_of(formulation, drawing):
    values = np.zeros(len(formulation.model.costs))
    pairs = drawing.crossing_edges
    values[formulation.crossing[tuple(pairs.T)]] = 1
    for edge, along in enumerate(drawing.crossings_along()):
        for first, second in combinations((pairs[along].sum(axis=1) - edge).tolist(), 2):
            if (edge, first, second) in formulation.orders:
                values[formulation.orders[edge, first, second]] = 1
    return values


@pytest.mark.parametrize("seed", range(4))
def test_no_cut_excludes_a_drawing(seed):
    random, graph = np.random.default_rng(seed), weighted(nx.random_regular_graph(4, 12, seed))
    formulation = Ordering(graph, 99)
    arrays = graph.node_count, graph.tails, graph.heads
    drawings = [planarize_arrays(*arrays, effort="fast", seed=seed) for seed in range(20)]
    drawings += [straight_line_drawing(graph, random) for _ in range(5)]
    separator = Separator(formulation, random, lambda _: None)
    for drawing in drawings * 3:
        # A drawing's crossings, with few left out and in a new order, give cuts that are tight.
        values = values_of(formulation, drawing)[: len(formulation.pairs)]
        values *= random.choice([0, 0.6, 1, 1, 1, 1], len(values))
        formulation.add_cuts(separator.kuratowski_cuts(values, separator.rounded(values)))
        formulation.add_cuts(separator.parity_cuts(values))
    assert any(cut.orders for cut in formulation.cuts)
    assert any(cut.given for cut in formulation.cuts)
    for drawing in drawings:
        assert formulation.model.rows.slack(values_of(formulation, drawing)).min() >= 0


def with_pieces(graph, random):
    """Replace each edge by a planar piece with a known minimum cut."""
    pieces = [
        (nx.path_graph(2), 1),
        (nx.path_graph(4), 3),
        (nx.cycle_graph(5), 2),
        (nx.wheel_graph(5), 3),
        (nx.grid_2d_graph(2, 3), 5),
    ]
    whole, cuts = nx.MultiGraph(), []
    for index, edge in enumerate(graph.edges):
        piece, pole = pieces[random.integers(len(pieces))]
        nodes = list(piece)
        names = {node: f"{index}/{node}" for node in piece} | {nodes[0]: edge[0]}
        whole.add_edges_from(nx.relabel_nodes(piece, names | {nodes[pole]: edge[1]}).edges)
        cuts.append(nx.edge_connectivity(piece, nodes[0], nodes[pole]))
    return whole, cuts


@pytest.mark.parametrize("seed", range(8))
def test_planar_pieces_become_weights_and_unfold_at_that_cost(seed):
    random = np.random.default_rng(seed)
    graph, cuts = with_pieces(nx.petersen_graph(), random)
    graph.add_edges_from([(0, 0), (0, "leaf"), (1, "a"), ("a", "b"), ("b", 1)])
    (core,) = cores_of(graph)
    assert sorted(core.graph.weights) == sorted(cuts)
    drawing = straight_line_drawing(core.graph, random)
    whole = unfold(weighted(graph), [core], [drawing])
    assert 0 < whole.crossing_count <= drawing.cost(core.graph.weights)


def test_multiplying_every_edge_multiplies_the_crossings_by_its_square():
    assert proved(nx.MultiGraph([*nx.petersen_graph().edges] * 3)) == 2 * 9


def test_blocks_and_components_add_up():
    graph = nx.disjoint_union_all([nx.complete_graph(6), nx.petersen_graph(), nx.complete_graph(5)])
    graph = nx.contracted_nodes(graph, 0, 6, store_contraction_as=None)
    assert len(cores_of(graph)) == 3
    assert proved(graph) == 3 + 2 + 1


def test_non_planar_parts_on_two_shared_nodes_stay_one_core():
    graph = nx.compose(nx.complete_graph(5), nx.complete_graph([0, 1, 5, 6, 7]))
    assert len(cores_of(graph)) == 1
    assert proved(graph) == by_brute_force(graph) == 2


@pytest.mark.parametrize("graph", [nx.Graph(), nx.empty_graph(3), nx.icosahedral_graph()])
def test_planar_graphs(graph):
    assert proved(graph) == 0


@pytest.mark.parametrize("seed", range(10))
def test_girth_against_networkx(seed):
    graph = nx.random_regular_graph(3, 10 + 4 * seed, seed) if seed else nx.heawood_graph()
    assert girth(weighted(graph)) == nx.girth(graph)


def test_counting_bounds():
    assert counting_bound(weighted(nx.petersen_graph())) == 2
    assert counting_bound(weighted(nx.complete_bipartite_graph(4, 4))) == 4
    for n in range(5, 40):
        hill = (n // 2) * ((n - 1) // 2) * ((n - 2) // 2) * ((n - 3) // 2) // 4
        assert hill / 4 <= counting_bound(weighted(nx.complete_graph(n))) <= hill


def test_a_parity_is_fixed_only_if_all_drawings_share_it():
    random, fixed = np.random.default_rng(0), 0
    complete = [nx.complete_graph(n) for n in range(5, 10)]
    bipartite = [nx.complete_bipartite_graph(a, b) for a in (3, 4, 5) for b in (5, 6)]
    for graph in map(weighted, [*complete, *bipartite, nx.petersen_graph()]):
        for weights in graph.weights, random.integers(1, 3, len(graph.tails)):
            costs = {straight_line_drawing(graph, random).cost(weights) % 2 for _ in range(12)}
            parity = fixed_parity(replace(graph, weights=weights))
            assert costs == ({0, 1} if parity is None else {parity})
            fixed += parity is not None
    assert fixed == 5
    assert proved(nx.complete_graph(7)) == 9


def test_cuts_survive_storing():
    cuts = [Cut((1, 2), (), ()), Cut((), (3,), ((1, 2, 3), (1, 3, 4))), Cut((5,), (6, 7))]
    assert unpacked(packed(cuts)) == cuts
    assert from_rows(to_rows(cuts)) == [cut for cut in cuts if not cut.orders]


class Recorder(Control):
    def __init__(self, stages=None, cancel_at=None):
        super().__init__(stages)
        self.stored, self.history, self.cancel_at = {}, [], cancel_at

    def stage(self, name, data, seconds):
        self.stored[name] = data
        if name == self.cancel_at:
            self.cancel()

    def bounds(self, lower, upper):
        self.history.append((lower, upper))


def test_a_cancelled_job_returns_its_gap_and_another_goes_on_from_its_cuts(monkeypatch):
    graph, options = as_graph(NAMED["Möbius-Kantor"][0]), CrossingNumberOptions()
    first = Recorder(cancel_at="cuts")
    stopped = job.run(graph, options, first).to_dict()
    assert stopped["bounds"]["reason"] == "cancelled"
    assert (
        stopped["bounds"]["lower"] < stopped["bounds"]["upper"] == stopped["metrics"]["crossings"]
    )
    described = job.describe_stage(graph, options, "solution", first.stored)
    assert len(described["crossings"]) == stopped["bounds"]["upper"]
    assert job.draw_stage(graph, options, "cuts", first.stored).to_dict() == stopped

    stored, taken_up = unpacked(first.stored["cuts"]["values"]), []
    assert job.describe_stage(graph, options, "cuts", first.stored)["cuts"] == len(stored) > 0
    monkeypatch.setattr(search, "to_rows", lambda cuts: taken_up.append(cuts) or to_rows(cuts))
    second = Recorder(first.stored)
    assert job.run(graph, options, second).extras["bounds"]["optimal"]
    assert taken_up[0] == stored
    lowers, uppers = zip(*first.history, *second.history, strict=True)
    assert list(lowers) == sorted(lowers)
    assert list(uppers) == sorted(uppers, reverse=True)


@pytest.mark.parametrize(
    ("limit", "reason"), [({"time_limit": 0}, "time limit"), ({"memory_limit": 1}, "memory limit")]
)
def test_a_limit_gives_a_drawing_and_the_reason_for_the_gap(limit, reason):
    layout = lagen.crossing_number(nx.complete_graph(9), **limit).to_dict()
    assert layout["bounds"]["lower"] < 36 <= layout["bounds"]["upper"]
    assert layout["bounds"]["upper"] == layout["metrics"]["crossings"]
    assert reason in layout["bounds"]["reason"]


def test_the_same_seed_gives_the_same_drawing():
    graph = nx.gnm_random_graph(14, 30, 1)
    assert lagen.crossing_number(graph).to_dict() == lagen.crossing_number(graph).to_dict()


def test_an_unknown_formulation_is_refused():
    with pytest.raises(lagen.InputError, match="oocm, socm"):
        lagen.crossing_number(nx.path_graph(2), formulation="other")
