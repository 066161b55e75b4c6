import gzip
import socket
from datetime import datetime, timedelta, timezone

import pytest

from lagen.client import Client, ServiceError
from tests.api.serving import DIAMOND, problem
from tests.worker.servers import eventually


@pytest.fixture
def layouts(toy_server, toy_graph):
    """Two layouts of the diamond with 5 and 3 crossings, then one with 4 and another node."""
    made = [toy_server.lay_out(toy_graph, seed=seed)["layout_id"] for seed in (5, 3)]
    edge = {"source": "d", "target": "x/y"}
    toy_server.client.patch(toy_graph, base=1, add_nodes=[{"id": "x/y"}], add_edges=[edge])
    return [*made, toy_server.lay_out(toy_graph, seed=4)["layout_id"]]


def ids(items):
    return [item["id"] for item in items]


def test_history_queries(toy_server, toy_graph, layouts):
    client, (first, second, third) = toy_server.client, layouts
    assert ids(client.history(toy_graph)) == [third, second, first]
    assert ids(client.history(toy_graph, "crossings")) == [second, third, first]
    assert ids(client.history(toy_graph, revision=1, most=4)) == [second]
    made = toy_server.http.get(f"/v1/layouts/{second}/info").json()["created_at"]
    then = datetime.fromisoformat(made).astimezone(timezone(timedelta(hours=2)))
    assert ids(client.history(toy_graph, since=then)) == [third, second]
    assert client.latest(toy_graph, then)["id"] == second
    assert client.latest(toy_graph)["id"] == client.best(toy_graph)["id"] == third
    assert client.best(toy_graph, revision=1)["id"] == second
    assert [moment["x"] for moment in client.positions(toy_graph, "a")] == [31, 30, 32]
    assert [moment["layout_id"] for moment in client.positions(toy_graph, "x/y")] == [third]
    assert ids(client.nodes(third, layer=1)) == ["d", "x/y"]
    assert ids(client.nodes(third, viewport=(0, 0, 150, 50))) == ["a", "b"]
    problem(toy_server.http.get(f"/v1/layouts/{third}/nodes?viewport=1,2"), 422)
    year = toy_server.http.get(f"/v1/graphs/{toy_graph}/layouts?since=2026")
    assert problem(year, 422).startswith("since: '2026' is not a time")
    assert b"crossings" in client.chart(toy_graph)


def test_differences_and_patches(toy_server, toy_graph, layouts):
    client = toy_server.client
    difference = client.diff(*layouts[1:])
    assert (difference["added_nodes"], difference["metrics"]["crossings"]) == (["x/y"], 1)
    assert b"green: added" in client.diff_picture(*layouts[1:])
    assert ids(client.related(toy_graph, "x/y", "ancestors")) == ["d", "b", "c", "a"]
    assert ids(client.related(toy_graph, "d", revision=1)) == ["b", "c"]
    stale = toy_server.http.patch(f"/v1/graphs/{toy_graph}", json={"base": 1})
    assert "revision 1" in problem(stale, 409)
    assert [revision["nodes"] for revision in client.revisions(toy_graph)] == [5, 4]


def test_pins_retention_and_deletion(toy_server, toy_graph, layouts):
    client, (first, _, third) = toy_server.client, layouts
    assert client.pin(first)["pinned"]
    rules = toy_server.http.put(f"/v1/graphs/{toy_graph}/retention", json={"keep_last": 1})
    assert rules.json()["retention"] == {"keep_last": 1, "keep_days": None}
    assert ids(client.history(toy_graph)) == [third, first]
    problem(toy_server.http.delete(f"/v1/layouts/{first}"), 409)
    client.pin(first, False)
    client.delete_layout(first)
    assert client.set_retention(toy_graph)["layouts"] == 1
    client.delete_graph(toy_graph)
    assert toy_graph not in [graph["name"] for graph in client.graphs()]


def test_export_and_import(toy_server, toy_graph, layouts):
    client = toy_server.client
    archive = client.export_graph(toy_graph)
    problem(toy_server.http.post("/v1/archives", content=archive), 409)
    problem(toy_server.http.post("/v1/archives?name=cut", content=archive[:-20]), 422)
    copy = client.import_graph(gzip.compress(archive), f"{toy_graph} again")
    assert (copy["revision"], copy["layouts"]) == (2, 3)
    assert client.layout(client.latest(copy["name"])["id"]) == client.layout(layouts[-1])


def test_a_schedule_fires_with_nothing_but_the_server(server, name):
    client = server.client
    client.upload(name, DIAMOND)
    schedule = client.add_schedule(name, every=1, effort="fast")
    assert schedule["options"] == {"effort": "fast", "stable": True}
    job = eventually(lambda: next(client.jobs(schedule=schedule["id"]), None))
    assert client.wait(job["id"])["state"] == "succeeded"
    assert client.pause_schedule(schedule["id"])["next_run_at"] is None
    assert client.schedule(schedule["id"])["runs"] == 1
    assert not client.resume_schedule(schedule["id"])["paused"]
    client.remove_schedule(schedule["id"])
    assert list(client.schedules(name)) == []
    with pytest.raises(ServiceError, match="cron"):
        client.add_schedule(name, cron="at noon")


@pytest.mark.parametrize("name", ['ü?#%41 "<b>&', "a.b", "..."])
def test_any_name_reaches_its_graph(toy_server, name, tmp_path):
    (tmp_path / "g.gv").write_bytes(DIAMOND)
    assert toy_server.client.upload(name, tmp_path / "g.gv")["graph"] == name
    assert toy_server.client.graph(name)["nodes"] == 4


def test_a_name_cannot_lead_to_another_route(toy_server, toy_graph, layouts):
    for name in (f"../layouts/{layouts[0]}", f"{toy_graph}/", "..", ""):
        with pytest.raises(ServiceError):
            toy_server.client.delete_graph(name)
    assert toy_server.client.graph(toy_graph)["layouts"] == 3


def test_the_client_says_that_no_server_answers():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with (
            Client(f"http://127.0.0.1:{deaf.getsockname()[1]}") as client,
            pytest.raises(ServiceError, match="no answer from 127") as failure,
        ):
            client.graph("g")
    assert failure.value.status is None
