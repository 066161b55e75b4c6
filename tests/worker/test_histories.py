import base64
import io
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from functools import partial
from xml.etree import ElementTree

import networkx as nx
import pytest
from sqlalchemy import update

import lagen
from lagen.errors import InputError
from lagen.model.graph import Edge, Graph, Node, Subgraph
from lagen.models import tables
from lagen.models.columns import now
from lagen.models.errors import ConflictError, NotFoundError
from lagen.worker import service
from lagen.worker.service import LayoutFilter
from tests.worker.helpers import count, every_item, graph_of, lay_out, submit


def listed(store, name="g", sort="time", **filters):
    fetch = partial(service.list_layouts, store, name, LayoutFilter(**filters), sort=sort)
    return [layout["id"] for layout in every_item(fetch, limit=2)]


def time_of(store, layout_id):
    return datetime.fromisoformat(service.get_layout(store, layout_id)["created_at"])


def edges_of(store):
    return [edge.source + edge.target for edge in service.read_graph(store, "g").edges]


def edge(ends):
    return {"source": ends[0], "target": ends[1]}


@pytest.mark.parametrize(
    "texts",
    [
        ("from,to,label,weight\na,b,x,2\n", "weight,to,label,from\n2,b,x,a\n"),
        (
            "digraph { x=1 y=2 subgraph s { p=1 q=2 a [u=1 v=2] } }",
            "digraph { y=2 x=1 subgraph s { q=2 p=1 a [v=2 u=1] } }",
        ),
    ],
)
def test_the_order_of_attributes_makes_no_new_revision(store, texts):
    for text in texts:
        assert service.add_revision(store, "g", lagen.read(io.StringIO(text)))["revision"] == 1


def test_revisions_are_identified_by_content(store):
    numbers = [
        service.add_revision(store, "g", graph_of(e))["revision"] for e in ("ab", "ba", "ab")
    ]
    assert numbers == [1, 2, 1]
    assert service.get_graph(store, "g")["revision"] == 1
    assert service.add_revision(store, "g", graph_of("ac"))["revision"] == 3
    revisions = every_item(partial(service.list_revisions, store, "g"), limit=2)
    assert [revision["revision"] for revision in revisions] == [3, 2, 1]
    assert service.read_graph(store, "g", 2) == graph_of("ba")


def test_names_must_fit_a_url(embedded):
    for name in ("", "a/b", "..", "a\nb", "x" * 201, "\ud800"):
        with pytest.raises(InputError, match="name of a graph"):
            service.add_revision(embedded.store, name, graph_of())


def test_a_patch_removes_then_adds(store):
    service.add_revision(store, "g", graph_of("ab ab bc cd", subgraphs=[Subgraph("s", ["c", "d"])]))
    patch = {
        "base": 1,
        "remove_edges": [edge("ab")],
        "remove_nodes": ["c"],
        "add_nodes": [{"id": "e", "attrs": {"color": "red"}}],
        "add_edges": [edge("de")],
    }
    assert service.patch_graph(store, "g", patch)["revision"] == 2
    graph = service.read_graph(store, "g")
    assert edges_of(store) == ["ab", "de"]
    assert (graph.nodes[-1], graph.subgraphs[0].nodes) == (Node("e", {"color": "red"}), ["d"])


def test_a_conflicting_or_malformed_patch_changes_nothing(store):
    service.add_revision(store, "g", graph_of("ab", strict=True))
    for patch in [
        {"base": 2},
        {"remove_nodes": ["x"]},
        {"remove_edges": [edge("ba")]},
        {"remove_edges": [edge("ab")] * 2},
        {"add_nodes": [{"id": "a"}]},
        {"add_edges": [edge("ax")]},
        {"add_edges": [edge("ab")]},
    ]:
        with pytest.raises(ConflictError):
            service.patch_graph(store, "g", patch)
    for patch, words in [
        ({"add_node": []}, "no field 'add_node'"),
        ({"add_nodes": [{}]}, r"add_nodes\[0\] lacks 'id'"),
        ({"add_nodes": [{"id": "x", "attrs": {"width": 1}}]}, "attrs.width must be text"),
        ({"add_nodes": [{"id": "x\0"}]}, "NUL|character"),
        ([], "must be an object"),
    ]:
        with pytest.raises(InputError, match=words):
            service.patch_graph(store, "g", patch)
    assert count(store, "revisions") == 1


def test_concurrent_patches_all_apply_unless_they_name_the_same_base(store):
    service.add_revision(store, "g", graph_of("ab"))

    def add(node, **base):
        return service.patch_graph(store, "g", {"add_nodes": [{"id": node}], **base})

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, "cdef"))
        rivals = [pool.submit(add, node, base=5) for node in "wxyz"]
    assert [rival.exception() is None for rival in rivals].count(True) == 1
    assert service.get_graph(store, "g")["nodes"] == 7


def test_relatives_agree_with_networkx(store):
    oracle = nx.relabel_nodes(nx.gnm_random_graph(25, 35, seed=1, directed=True), str)
    graph = Graph([Node(node) for node in oracle], [Edge(*ends) for ends in oracle.edges])
    service.add_revision(store, "g", graph)
    for relation, seen, depth in [
        ("descendants", oracle, None),
        ("ancestors", oracle.reverse(), None),
        ("successors", oracle, 1),
        ("predecessors", oracle.reverse(), 1),
        ("neighbours", oracle.to_undirected(), 1),
    ]:
        for node in "0123":
            found = {
                n["id"]: n["distance"] for n in service.related_nodes(store, "g", node, relation)
            }
            assert found | {node: 0} == nx.single_source_shortest_path_length(seen, node, depth)
    with pytest.raises(NotFoundError, match="no node 'x'"):
        service.related_nodes(store, "g", "x")


def test_layouts_by_time_revision_kind_and_metric(store):
    a, b = lay_out(store, seed=5), lay_out(store, seed=1)
    service.add_revision(store, "g", graph_of("ab"))
    assert service.best_layout(store, "g")["id"] == b
    c, d, e = lay_out(store, seed=3), lay_out(store, kind="proof", seed=3), lay_out(store, seed=9)
    lay_out(store, "other")
    assert listed(store) == [e, d, c, b, a]
    assert listed(store, sort="crossings") == [b, c, d, a, e]
    assert sorted(listed(store, sort="area")) == [a, b, c, d, e]
    assert listed(store, revision=1) == [b, a]
    assert listed(store, kind="proof") == [d]
    assert listed(store, least=2.5, most=5) == [d, c, a]
    assert listed(store, since=time_of(store, b), until=time_of(store, d)) == [d, c, b]
    assert service.best_layout(store, "g", kind="layered")["id"] == c
    assert service.best_layout(store, "g", revision=1)["id"] == b


def test_the_layout_as_of_a_moment_follows_a_graph_that_changes_back(store):
    first = lay_out(store)
    service.add_revision(store, "g", graph_of("ab"))
    second = lay_out(store)
    between = now()
    service.add_revision(store, "g", graph_of())
    assert lay_out(store) == first
    moments = [time_of(store, first), between, None]
    assert [service.layout_as_of(store, "g", m)["id"] for m in moments] == [first, second, first]
    with pytest.raises(NotFoundError):
        service.layout_as_of(store, "g", datetime(2001, 1, 1))


def test_forged_cursors_are_bad_input(store):
    lay_out(store)
    forged = ["[1]", '["x", 1]', '["2030-01-01", 1e999]', f'["2030-01-01", {2**70}]', "{}", "1"]
    for cursor in ["", "ü", "!", *(base64.urlsafe_b64encode(f.encode()).decode() for f in forged)]:
        with pytest.raises(InputError, match="cursor"):
            service.list_layouts(store, "g", cursor=cursor)


def test_a_node_over_time_and_the_nodes_of_a_layer_or_viewport(store):
    first = lay_out(store)
    for edges in ("ab", "da"):
        service.add_revision(store, "g", graph_of(edges))
        last = lay_out(store, seed=2)
    moments = every_item(partial(service.node_history, store, "g", "d"), limit=1)
    found = [(m["layout_id"], m["layer"], m["order"], m["x"]) for m in moments]
    assert found == [(last, 0, 0, 29), (first, 1, 0, 27)]
    with pytest.raises(NotFoundError):
        service.node_history(store, "g", "x")

    def nodes(**part):
        return "".join(node["id"] for node in service.layout_nodes(store, first, **part))

    assert (nodes(), nodes(layer=0), nodes(layer=2**40)) == ("abcd", "abc", "")
    assert (nodes(viewport=(54, 36, 100, 100)), nodes(viewport=(55, 0, 99, 200))) == ("abd", "")


def test_the_difference_as_data_and_as_a_picture(store):
    service.add_revision(store, "g", graph_of("ab bc cd ab"))
    before = lay_out(store)
    service.add_revision(store, "g", graph_of("ab bd de"))
    after = lay_out(store, kind="proof")
    difference = service.diff_layouts(store, before, after)
    assert (difference["added_nodes"], difference["removed_nodes"]) == (["e"], ["c"])
    assert difference["added_edges"] == [edge("bd"), edge("de")]
    assert difference["removed_edges"] == [edge("bc"), edge("cd"), edge("ab")]
    assert [(m["id"], m["distance"]) for m in difference["moved_nodes"]] == [("d", 223.61)]
    assert (difference["unmoved_nodes"], difference["median_distance"]) == (2, 0)
    picture = service.diff_picture(store, before, after).decode()
    ElementTree.fromstring(picture)
    assert [picture.count(fill) for fill in ("#ffcdd2", "#c8e6c9", "#fff0cc")] == [1, 1, 2]
    assert service.metrics_chart(store, "g", "png").startswith(b"\x89PNG")


def test_retention_keeps_the_pinned_the_newest_and_what_jobs_need(store):
    dropped = lay_out(store)
    service.add_revision(store, "g", graph_of("ab"))
    pinned, needed = lay_out(store), lay_out(store, seed=1)
    service.pin_layout(store, pinned)
    waiting = submit(store, stable=True, seed=8)
    *_, older, newest = (lay_out(store, seed=seed) for seed in (2, 3, 4))
    service.set_retention(store, "g", keep_last=2)
    assert listed(store) == [newest, older, needed, pinned]
    assert [r["revision"] for r in service.list_revisions(store, "g")["items"]] == [2]
    assert count(store, "placements", layout_id=dropped) == 0
    for layout in (pinned, needed):
        with pytest.raises(ConflictError):
            service.delete_layout(store, layout)
    service.cancel(store, waiting)
    assert [lay_out(store, seed=5), newest, pinned] == listed(store)
    assert count(store, "stages") == 3 * 2
    assert service.add_revision(store, "g", graph_of())["revision"] == 3


def test_retention_by_age_spares_the_latest_however_old(store):
    _, latest = lay_out(store), lay_out(store, seed=1)
    assert service.set_retention(store, "g", keep_days=2)["layouts"] == 2
    with store.database.connect() as connection:
        connection.execute(update(tables.layouts).values(created_at=now() - timedelta(days=3)))
    assert service.set_retention(store, "g", keep_days=2, keep_last=5)["layouts"] == 2
    service.set_retention(store, "g", keep_days=2)
    assert listed(store) == [latest]


def test_deleting_a_graph_leaves_nothing(store):
    service.pin_layout(store, lay_out(store, kind="proof"))
    service.add_schedule(store, {"graph": "g", "every": 60})
    service.delete_graph(store, "g")
    assert {count(store, name) for name in tables.metadata.tables} == {0}


def test_export_and_import_carry_a_history_between_databases(toy_embedded, toy_cluster):
    source, target = toy_embedded.store, toy_cluster.store
    service.pin_layout(source, lay_out(source, seed=2))
    service.add_revision(source, "g", graph_of("ab"))
    lay_out(source, kind="proof")
    service.add_revision(source, "g", graph_of())
    service.set_retention(source, "g", keep_last=9)
    archive = list(service.export_graph(source, "g"))
    imported = service.import_graph(target, archive)
    assert imported | {"created_at": None} == service.get_graph(source, "g") | {"created_at": None}
    assert list(service.export_graph(target, "g")) == archive
    assert len(service.node_history(target, "g", "a")["items"]) == 2
    with pytest.raises(ConflictError, match="already"):
        service.import_graph(target, archive)
    assert service.import_graph(target, archive, "copy")["name"] == "copy"


def test_a_damaged_archive_stores_nothing(store):
    lay_out(store)
    header, revision, layout, end = service.export_graph(store, "g")

    def changed(line, path, value):
        entry = holder = json.loads(line)
        for key in path[:-1]:
            holder = holder[key]
        holder[path[-1]] = value
        return json.dumps(entry).encode()

    for lines, words in [
        ([], "cut short"),
        ([header, revision, layout], "cut short"),
        ([revision], ":1: this is not an archive"),
        ([header, layout], ":2: expected a revision"),
        ([header, end], "revision 1 is missing"),
        ([header, revision, revision], "out of order"),
        ([header, revision[:-9]], ":2: not JSON"),
        ([header, revision, end, end], "after its end"),
        ([changed(header, ["version"], 99)], "later version"),
        ([header, changed(revision, ["graph"], [])], "not a graph"),
        ([header, changed(revision, ["graph", "edges", 0, "source"], "x")], "not a node"),
        ([header, revision, changed(layout, ["layout", "nodes"], [])], "not the result"),
        ([header, revision, changed(layout, ["layout", "nodes", 0, "layer"], 2**40)], "range"),
        ([header, revision, changed(layout, ["layout", "nodes", 0, "x"], None)], "not the result"),
        ([header, revision, changed(layout, ["created_at"], "then")], "not a time"),
    ]:
        with pytest.raises(InputError, match=words):
            service.import_graph(store, lines, "copy")
    assert count(store, "graphs") == 1
