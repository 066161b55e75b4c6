import json
from itertools import combinations, pairwise, product
from random import Random

import networkx as nx
import pytest
from click.testing import CliRunner

import lagen
from lagen.cli.planar import planarity as command
from tests.planar.oracles import all_embeddings, glued_planar_graph, graph_of, obeys, random_tree


def assert_is_plane(embedding, pairs):
    """Let networkx check the rotations, with every edge cut in three."""
    plane, seen = nx.PlanarEmbedding(), set()
    around = {(edge, end): [(edge, 1 - end)] for edge in range(len(pairs)) for end in (0, 1)}
    for node, edges in embedding.items():
        around[node] = []
        for edge in edges:
            end = int(str(pairs[edge][0]) != node or (edge, 0) in seen)
            seen.add((edge, end))
            around[node].append((edge, end))
            around[edge, end].append(node)
    assert len(seen) == 2 * len(pairs)
    plane.set_data(around)
    plane.check_structure()


def assert_is_subdivision(found, pairs):
    branches = found.branch_nodes
    joined = {"K5": combinations(branches, 2), "K3,3": product(branches[:3], branches[3:])}
    assert sorted(sorted([p[0], p[-1]]) for p in found.paths) == sorted(
        map(sorted, joined[found.kind])
    )
    nodes = [*branches, *(node for path in found.paths for node in path[1:-1])]
    assert len(set(nodes)) == len(nodes)
    steps = sorted(sorted(map(int, step)) for path in found.paths for step in pairwise(path))
    assert steps == sorted(sorted(pairs[edge]) for edge in found.edges)


def test_either_answer_comes_with_its_proof():
    random, kinds = Random(0), set()
    for _ in range(200):
        count = random.randint(1, 12)
        pairs = [random.choices(range(count), k=2) for _ in range(random.randint(0, 4 * count))]
        result = lagen.planarity(graph_of(pairs, count))
        assert bool(result) == nx.is_planar(nx.Graph(pairs))
        assert result.conflict is None
        if result.planar:
            assert_is_plane(result.embedding, pairs)
        else:
            assert_is_subdivision(result.kuratowski, pairs)
        kinds.add(result.kuratowski and result.kuratowski.kind)
    assert kinds == {None, "K5", "K3,3"}


def test_constraints_hold_or_conflict_as_enumeration_says():
    random, answers = Random(1), set()
    for _ in range(40):
        pairs = glued_planar_graph(random, 2)
        embeddings = [[[d >> 1 for d in darts] for darts in e] for e in all_embeddings(pairs)]
        nodes = random.sample(range(len(embeddings[0])), 3)
        trees = {node: random_tree(random, random.choice(embeddings)[node]) for node in nodes}

        def can_hold(some):
            return any(all(obeys(trees[v], e[v]) for v in some) for e in embeddings)  # noqa: B023

        result = lagen.planarity(graph_of(pairs), constraints=trees)
        assert result.planar == can_hold(nodes)
        if result.planar:
            assert_is_plane(result.embedding, pairs)
            assert all(obeys(trees[node], result.embedding[str(node)]) for node in nodes)
        else:
            blamed = set(map(int, result.conflict))
            assert not can_hold(blamed) and all(can_hold(blamed - {node}) for node in blamed)
        assert (result.draw().metrics["crossings"] == 0) == result.planar
        answers.add(result.planar)
    assert answers == {True, False}


@pytest.mark.parametrize(("graph", "colours"), [(nx.complete_graph(5), 1), (nx.heawood_graph(), 2)])
def test_the_subdivision_is_drawn_alone_with_one_crossing(graph, colours):
    result = lagen.planarity(graph)
    drawing = result.draw()
    assert (drawing.metrics["crossings"], len(drawing.edges)) == (1, len(result.kuratowski.edges))
    filled = {n.id: n.attrs["fillcolor"] for n in drawing.nodes.values() if "fillcolor" in n.attrs}
    assert set(filled) == set(result.kuratowski.branch_nodes)
    assert len(set(filled.values())) == colours


def test_the_command_says_the_answer_and_writes_the_evidence(tmp_path):
    graph, picture = tmp_path / "g.gv", tmp_path / "g.svg"
    graph.write_text("graph { {a b c} -- {x y z} }")
    done = CliRunner().invoke(command, [str(graph)])
    assert done.exit_code == 0 and done.stderr.startswith(
        "not planar: it holds a subdivision of K3,3"
    )
    assert json.loads(done.stdout)["kuratowski"]["edges"] == list(range(9))

    graph.write_text("graph { {a b} -- {x y z} }")
    assert CliRunner().invoke(command, [str(graph), "-o", str(picture)]).stderr == "planar\n"
    assert "<svg" in picture.read_text()

    pins = json.dumps({node: {"oriented": list("xyz")} for node in "ab"})
    done = CliRunner().invoke(command, [str(graph), "--constraints", "-"], pins)
    assert json.loads(done.stdout) == {"planar": False, "conflict": ["a", "b"]}
