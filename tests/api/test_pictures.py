"""Pictures and queries over HTTP, with the real engine."""

import csv
import inspect
import io
import json
from dataclasses import fields

import pytest

from lagen.client import Client, JobOptions, ServiceError
from lagen.kinds import KINDS
from tests.api.serving import DIAMOND, problem

TEAMS = b"""digraph { subgraph cluster_core { b; c [label="See"] } a -> {b c} -> d -> e -> d
    a [team=x]; b [team=x]; c [team=y]; d [team=y]; "=1+1" [team="@z"] }"""


def drawn(client, name, **options):
    return json.loads(client.picture(name, "json", **options))


def ids(layout):
    return sorted(node["id"] for node in layout["nodes"])


def test_a_view_is_drawn_at_once_and_stored_nowhere(server, name):
    client = server.client
    client.upload(name, TEAMS)
    assert ids(drawn(client, name, around="b", node_size=(30, 20))) == ["a", "b", "d"]
    assert ids(drawn(client, name, between=("c", "e"), kind="planarize")) == ["c", "d", "e"]
    assert ids(drawn(client, name, where={"team": "x"})) == ["a", "b"]
    assert client.picture(name, "png", around="b").startswith(b"\x89PNG")
    assert (list(client.jobs(graph=name)), client.graph(name)["layouts"]) == ([], 0)
    with pytest.raises(ServiceError, match="nearest names are '=1\\+1'") as refusal:
        client.picture(name, around="=1+2")
    assert refusal.value.status == 404


def test_a_group_opens_alike_with_and_without_its_parent_at_hand(server, name):
    for graph in (name, f"{name}-cold"):
        server.client.upload(graph, TEAMS)
    outer = drawn(server.client, name, group_by="team")
    (group,) = [node["id"] for node in outer["nodes"] if "d" in node.get("members", ())]
    warm, cold = (
        drawn(server.client, graph, group_by="team", open=[group])
        for graph in (name, f"{name}-cold")
    )
    assert warm == cold
    assert ids(warm) == ["c", "d"]


def test_the_picture_follows_the_graph_and_is_revalidated(server, name):
    url, layout = f"/v1/graphs/{name}/picture", server.lay_out(name, DIAMOND, direction="LR")
    first = server.http.get(url)
    assert first.content == server.client.download(layout["layout_id"])
    assert first.headers["lagen-layout"] == str(layout["layout_id"])
    assert first.headers["content-encoding"] == "gzip"
    plain = server.http.get(url, headers={"Accept-Encoding": "gzip;q=0"})
    assert "content-encoding" not in plain.headers
    held = {"If-None-Match": first.headers["etag"]}
    server.lay_out(name, around="b")
    assert server.http.get(url, headers=held).status_code == 304
    assert server.http.get(url, params={"format": "json"}, headers=held).status_code == 200

    server.client.patch(name, add_nodes=[{"id": "new"}])
    assert server.http.get(url, headers=held).status_code == 200
    changed = drawn(server.client, name)
    assert ("new" in ids(changed), changed["direction"]) == (True, "LR")
    assert "new" not in ids(drawn(server.client, name, revision=1))


def test_what_is_too_large_for_a_request_needs_a_job(server, name):
    server.client.upload(
        name, "".join(f"hub,n{i}\n" for i in range(2001)).encode(), header=False, format="csv"
    )
    for query in ("", "?around=hub"):
        assert "submit a job" in problem(server.http.get(f"/v1/graphs/{name}/picture{query}"), 413)
    assert ids(drawn(server.client, name, around="n7")) == ["hub", "n7"]


def test_one_call_draws_a_file(server):
    answer = server.http.post("/v1/render?format=dot&to=svg", content=DIAMOND)
    assert (answer.headers["content-type"], b"<svg" in answer.content) == ("image/svg+xml", True)
    assert ids(json.loads(server.client.render(TEAMS, "json", ancestors_of="b"))) == ["a", "b"]
    broken = server.http.post("/v1/render?format=dot", content=b"digraph {\n a -> }")
    assert (broken.status_code, broken.json()["line"]) == (422, 2)
    for query in ("to=gif", "kind=ordering", "efort=best", "between=a", "aspect=wide"):
        problem(server.http.post(f"/v1/render?{query}", content=DIAMOND), 422)


def test_queries_answer_in_json_and_csv(server, name):
    client = server.client
    client.upload(name, TEAMS)
    part = client.subgraph(name, descendants_of="c")
    assert [(n["id"], n["hidden"]["in"]) for n in part["nodes"]] == [("c", 1), ("d", 1), ("e", 0)]
    assert client.shortest_path(name, "a", "e") == ["a", "b", "d", "e"]
    assert client.shortest_path(name, "b", "c") == []
    assert len(client.shortest_path(name, "b", "c", directed=False)) == 3
    assert (client.cycles(name), client.cycles(name, exclude="e")) == ([["d", "e"]], [])
    assert client.search(name, "SEE") == [{"id": "c", "label": "See"}]
    node = client.node(name, "c")
    assert (node["clusters"], node["predecessors"], node["out_degree"]) == (
        ["cluster_core"],
        ["a"],
        1,
    )
    table = csv.DictReader(io.StringIO(client.subgraph_csv(name, where="team=@*").decode()))
    assert [(row["id"], row["team"]) for row in table] == [("'=1+1", "'@z")]
    for query in ("related?node=a", "path?source=a&target=e", "cycles?", "search?q=e"):
        answer = server.http.get(f"/v1/graphs/{name}/{query}&format=csv")
        assert answer.headers["content-type"].startswith("text/csv")
        assert len(answer.text.splitlines()) > 2


def test_a_view_has_a_history_of_its_own(server, name):
    client = server.client
    whole = server.lay_out(name, TEAMS)["layout_id"]
    view = server.lay_out(name, around="b", depth=1)["layout_id"]
    assert [client.latest(name)["id"], client.best(name)["id"]] == [whole, whole]
    assert [client.latest(name, around="b")["id"], client.best(name, around="b")["id"]] == [
        view
    ] * 2
    assert [layout["view"] for layout in client.history(name, around="b")] == [{"around": "b"}]
    assert client.views(name) == [{"view": {"around": "b"}, "layouts": 1, "latest_id": view}]
    assert [at["layout_id"] for at in client.positions(name, "d", around="b")] == [view]
    assert [node["id"] for node in client.nodes(view)] == ["a", "b", "d"]


def test_every_method_of_the_client_is_documented():
    members = inspect.getmembers(Client, inspect.isfunction)
    assert [name for name, method in members if name[0] != "_" and not method.__doc__] == []


def test_the_clients_keywords_are_the_options_of_the_kinds():
    declared = {field.name for kind in KINDS.values() for field in fields(kind.options)}
    assert JobOptions.__annotations__.keys() == declared
