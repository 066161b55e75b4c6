"""Revisions that share rows read back whole, and answer as the same graph in memory does."""

import random
from copy import deepcopy

import numpy as np
import pytest
from sqlalchemy import event

from lagen.errors import InputError
from lagen.model.graph import Edge, Graph, Html, Node
from lagen.models.revisions import find_revision
from lagen.views import queries
from lagen.views.options import ViewOptions
from lagen.views.selection import select
from lagen.views.source import MemorySource
from lagen.worker import service
from lagen.worker.jobs.stored_source import StoredSource
from tests.worker.helpers import count

NAMES = [
    "Straße",
    "İx",
    "50%_off",
    "a\\b",
    'say "Hi"',
    "\u212aelvin",
    *map("n{}".format, range(30)),
]
LABELS = ["Über", "one two", "A/B", Html("<b>Bold</b>"), "50 %", "x\\ny"]
TEXTS = ["STRASSE", "ß", "über", "%_", "\\", '"hi', "kel", "N1", "E T", "a/b", "bold", "\0", "i̇"]


def changed(graph, rng):
    """Insert, remove, reorder and relabel a few nodes and edges, anywhere in their lists."""
    graph = deepcopy(graph)
    nodes, edges = graph.nodes, graph.edges
    for name in rng.sample(NAMES, 4 if nodes else 25):
        if name not in [node.id for node in nodes]:
            nodes.insert(rng.randint(0, len(nodes)), Node(name))
    gone = nodes.pop(rng.randrange(len(nodes))).id
    edges[:] = [e for e in edges if gone not in (e.source, e.target) and rng.random() < 0.95]
    rng.choice(nodes).attrs["label"] = rng.choice(LABELS)
    rng.choice(nodes).size = (rng.randint(1, 3) / 3, 1.0)
    for _ in range(6 if edges else 40):
        edge = Edge(rng.choice(nodes).id, rng.choice(nodes).id, rng.choice([{}, {"w": "2"}]))
        for _ in range(rng.choice([1, 1, 2])):
            edges.insert(rng.randint(0, len(edges)), edge)
    return graph


def answers(source, one, other):
    def outcome(options):
        try:
            part = select(source, ViewOptions(**options))
        except InputError as error:
            return str(error)
        return part.nodes, part.edges, part.hidden.tolist()

    selections = [
        {"around": one, "depth": 2, "exclude": "n1*"},
        {"ancestors_of": one},
        {"between": (one, other)},
        {"where": "label=*e*"},
        {"where": "label=Über"},
        {"around": "n"},
    ]
    return (
        [*map(outcome, selections)],
        queries.shortest_path(source, one, other),
        queries.cycles(source),
        [queries.search(source, text) for text in TEXTS],
    )


def test_every_revision_answers_as_in_memory(store, monkeypatch):
    monkeypatch.setattr("lagen.models.rows._MANY_PREDECESSORS", 3)
    rng, history = random.Random(1), [Graph()]
    for _ in range(25):
        history.append(changed(history[-1], rng))
    for graph in history:
        service.add_revision(store, "g", graph)
    assert 1 < count(store, "row_sets") < 8
    for number, graph in enumerate(history, 1):
        assert service.read_graph(store, "g", number) == graph
        if number % 3 == 0:
            ends = [node.id for node in rng.sample(graph.nodes, 2)]
            with store.database.connect() as connection:
                source = StoredSource(connection, find_revision(connection, "g", number).id)
                assert answers(source, *ends) == answers(MemorySource(graph), *ends)
            for text in [*TEXTS, "n", "2", "e"]:
                found = service.search_nodes(store, "g", text, number, limit=3)
                expected = queries.search(MemorySource(graph), text, 3)
                assert [node["id"] for node in found] == [node.id for node in expected]
    service.set_retention(store, "g", keep_last=1)
    assert (count(store, "revisions"), count(store, "row_sets")) == (1, 1)
    assert service.read_graph(store, "g") == history[-1]


@pytest.fixture
def chain(store):
    names = [f"n{index}" for index in range(3000)]
    graph = Graph([*map(Node, names)], [*map(Edge, names, names[1:])])
    service.add_revision(store, "g", graph)
    return graph


def test_a_patch_stores_only_the_rows_that_are_new(store, chain):
    change = {"remove_nodes": ["n0"], "change_nodes": [{"id": "n5", "attrs": {"color": "red"}}]}
    service.patch_graph(store, "g", change | {"add_edges": [{"source": "n9", "target": "n5"}]})
    assert (count(store, "nodes"), count(store, "edges")) == (3001, 3000)
    assert service.find_cycles(store, "g", {}) == [["n5", "n6", "n7", "n8", "n9"]]
    assert service.find_cycles(store, "g", {}, revision=1) == []


def test_a_query_reads_few_rows_and_a_deep_walk_takes_few_statements(store, chain):
    with store.database.connect() as connection:
        source = StoredSource(connection, find_revision(connection, "g").id)
        statements = []
        event.listen(connection, "before_cursor_execute", lambda *call: statements.append(call[2]))
        assert len(select(source, ViewOptions(around="n70")).nodes) == 3
        assert all(" IN (" in text or "= ANY" in text for text in statements)
        assert len(queries.shortest_path(source, "n0", "n2999")) == 3000
        assert len(statements) < 60
        assert source.ids(np.array([0, 2999])) == ["n0", "n2999"]
