from itertools import product
from random import Random

import networkx as nx
import pytest

import lagen
from lagen.model.control import Control
from lagen.planar.insert_job import find_planarization
from lagen.planar.options import InsertOptions
from tests.planar.oracles import (
    all_embeddings,
    assert_is_drawing,
    dual_distances,
    edges_around,
    glued_planar_graph,
    graph_of,
    obeys,
    random_tree,
)


def inserted(pairs, ends, trees=None, node_count=None, **options):
    constraints = {str(node): tree for node, tree in (trees or {}).items()}
    options = InsertOptions(edge=tuple(map(str, ends)), constraints=constraints, **options)
    drawing = find_planarization(graph_of(pairs, node_count), options, Control())
    assert_is_drawing(drawing, [*pairs, tuple(ends)])
    assert (drawing.crossing_edges[:, 1] == len(pairs)).all()
    around = edges_around(drawing)
    assert all(obeys(tree, around[node], len(pairs)) for node, tree in (trees or {}).items())
    return drawing


def fewest_by_enumeration(embeddings, ends, trees, new_edge):
    def corners(node, darts):
        edges = [dart >> 1 for dart in darts]
        return [
            dart
            for at, dart in enumerate(darts)
            if node not in trees
            or obeys(trees[node], [*edges[:at], new_edge, *edges[at:]], new_edge)
        ]

    costs = []
    for rotations in embeddings:
        if all(obeys(trees[v], [dart >> 1 for dart in rotations[v]]) for v in trees.keys() - ends):
            distance = dual_distances(rotations)
            pairs = product(*(corners(end, rotations[end]) for end in ends))
            costs += [distance(*pair) for pair in pairs]
    return min(costs, default=None)


def random_constraints(random, embeddings, ends, new_edge):
    """Constraints that one embedding obeys, but for a few that are taken from another."""
    usual, trees = random.choice(embeddings), {}
    for node in random.sample(range(len(usual)), random.randint(1, len(usual))):
        rotations = random.choice(embeddings) if random.random() < 0.05 else usual
        edges = [dart >> 1 for dart in rotations[node]]
        if node in ends and random.random() < 0.5:
            edges.insert(random.randrange(len(edges)), new_edge)
        if random.random() < 0.2:
            edges = edges[: random.randint(1, len(edges))]
        if len(edges) <= 6:
            trees[node] = random_tree(random, edges)
    return trees


@pytest.mark.parametrize("seed", range(25))
def test_insertion_is_the_best_over_all_embeddings(seed):
    random = Random(seed)
    pairs = glued_planar_graph(random, random.randint(2, 3))
    embeddings = all_embeddings(pairs)
    for attempt in range(12):
        ends = random.sample(range(len(embeddings[0])), 2)
        trees = random_constraints(random, embeddings, ends, len(pairs)) if attempt > 2 else {}
        fewest = fewest_by_enumeration(embeddings, ends, trees, len(pairs))
        if fewest is None:
            with pytest.raises(lagen.InputError, match="cannot hold"):
                inserted(pairs, ends, trees)
            continue
        assert inserted(pairs, ends, trees).crossing_count == fewest
        fixed = inserted(pairs, ends, trees, insertion="fixed")
        assert fixed.crossing_count >= fewest


@pytest.mark.parametrize("seed", range(30))
def test_orienting_every_node_leaves_a_shortest_path_in_one_dual(seed):
    """One embedding is left, so graphs can be larger than enumeration allows."""
    random = Random(seed)
    pairs = [tuple(pair) for pair in nx.Graph(glued_planar_graph(random, 10)).edges]
    dart_of = {
        pair[::step]: 2 * at + (step < 0) for at, pair in enumerate(pairs) for step in (1, -1)
    }
    order = nx.check_planarity(nx.Graph(random.sample(pairs, len(pairs))))[1].get_data()
    rotations = [[dart_of[node, other] for other in order[node]] for node in sorted(order)]
    trees = {
        v: {"oriented": [{"edge": d >> 1} for d in darts]} for v, darts in enumerate(rotations)
    }
    distance = dual_distances(rotations)
    ends = max(
        (random.sample(range(len(rotations)), 2) for _ in range(5)),
        key=lambda ends: distance(rotations[ends[0]][0], rotations[ends[1]][0]),
    )
    fewest = min(distance(*pair) for pair in product(*(rotations[end] for end in ends)))
    assert inserted(pairs, ends, trees).crossing_count == fewest
    assert inserted(pairs, ends, trees, insertion="fixed").crossing_count == fewest


def test_the_best_embedding_beats_a_fixed_one():
    gains = []
    for seed in range(20):
        pairs = glued_planar_graph(random := Random(seed), 12)
        ends = random.sample(range(max(map(max, pairs))), 2)
        fixed = inserted(pairs, ends, insertion="fixed")
        gains.append(fixed.crossing_count - inserted(pairs, ends).crossing_count)
    assert min(gains) == 0 < max(gains)


@pytest.mark.parametrize("insertion", ["fixed", "variable"])
@pytest.mark.parametrize("constrained", [False, True])
def test_loops_components_and_isolated_nodes(insertion, constrained):
    octahedron = list(nx.octahedral_graph().edges)
    pairs = [*octahedron, (0, 0), (5, 5), (1, 1), (6, 7), (6, 7), (8, 8)]
    around = edges_around(inserted(pairs, (8, 9), node_count=11))
    trees = {v: {"oriented": [{"edge": edge} for edge in around[v]]} for v in (0, 1, 5, 6)}
    for ends in product([0, 1, 5, 6, 8, 9], [0, 5, 7, 8, 9, 10]):
        drawing = inserted(pairs, ends, trees if constrained else {}, 11, insertion=insertion)
        assert drawing.crossing_count == (sorted(ends) == [0, 5])


def test_a_deep_tree_needs_no_recursion():
    tube = nx.convert_node_labels_to_integers(nx.grid_2d_graph(400, 3, periodic=(False, True)))
    ladder = nx.ladder_graph(1500)
    assert inserted(list(tube.edges), (0, 1199)).crossing_count == 398
    assert inserted(list(ladder.edges), (0, 2999)).crossing_count == 0
