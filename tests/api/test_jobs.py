import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import lagen
from lagen.client import ServiceError
from lagen.formats import writing as export
from lagen.worker import service
from tests.api.serving import DIAMOND, problem
from tests.worker.servers import eventually


def test_from_a_file_to_its_layout_with_no_header(server, name, tmp_path):
    http = server.http
    uploaded = http.post(f"/v1/graphs/{name}/revisions?format=dot", content=DIAMOND)
    assert (uploaded.status_code, uploaded.json()["revision"]) == (200, 1)
    body = json.dumps({"graph": name, "kind": "layered", "options": {}})
    accepted = http.post("/v1/jobs", content=body)
    assert (accepted.status_code, accepted.json()["state"]) == (202, "queued")
    server.client.wait(accepted.json()["id"])
    job = http.get(accepted.headers["location"]).json()
    assert (job["state"], job["attempts"], job["error"]) == ("succeeded", 1, None)
    page = http.get(f"/v1/graphs/{name}/layouts").json()
    assert ([item["id"] for item in page["items"]], page["next"]) == ([job["layout_id"]], None)
    (tmp_path / "g.gv").write_bytes(DIAMOND)
    expected = lagen.layout(lagen.read(tmp_path / "g.gv")).to_dict()
    assert http.get(f"/v1/layouts/{job['layout_id']}").json() == expected
    assert server.client.result(job["id"]) == expected
    assert f"job {job['id']}: submitted" in server.log


def test_a_layout_comes_in_every_format(server, name):
    layout = server.lay_out(name, DIAMOND)["layout_id"]
    starts = {"svg": b"<svg", "png": b"\x89PNG", "pdf": b"%PDF", "dot": b"digraph"}
    starts |= {"json": b"{", "elk": b"{", "graphml": b"<?xml", "plain": b"graph "}
    for format in export.FORMATS:
        answer = server.http.get(f"/v1/layouts/{layout}", params={"format": format})
        assert answer.content.startswith(starts[format])
        assert answer.headers["content-type"].startswith(export.MEDIA_TYPES[format])
    assert "svg" in problem(server.http.get(f"/v1/layouts/{layout}?format=gif"), 422)


def test_stages_as_data_as_pictures_and_as_a_start(server, name):
    client, job = server.client, server.lay_out(name, DIAMOND)
    names = [stage["name"] for stage in client.stages(job["id"])]
    assert names == ["acyclic", "layered", "ordered", "positioned", "routed"]
    layers = {node["id"]: node["layer"] for node in client.stage(job["id"], "layered")["nodes"]}
    assert layers == {"a": 0, "b": 1, "c": 1, "d": 2}
    assert all(b'data-id="d"' in client.stage_picture(job["id"], stage) for stage in names)
    assert "ordered" in problem(server.http.get(f"/v1/jobs/{job['id']}/stages/sorted"), 404)
    later = client.submit(from_job=job["id"], from_stage="ordered", routing="polyline")
    client.wait(later["id"])
    assert [stage["attempt"] for stage in client.stages(later["id"])] == [0, 0, 0, 1, 1]


def test_a_result_that_is_no_drawing(server, name):
    job = server.lay_out(name, b"p ocr 2 2 2\n1 4\n2 3\n", kind="one-sided", time_limit=600)
    assert server.client.layout(job["layout_id"])["order"] == ["4", "3"]
    assert server.client.download(job["layout_id"], "sol") == b"4\n3\n"
    assert "json or sol" in problem(server.http.get(f"/v1/jobs/{job['id']}/result?format=svg"), 422)


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"", 400, "not JSON"),
        (b'{"graph": ', 400, "line 1"),
        (b'{"graph": "\\ud800"}', 400, "not JSON"),
        (b'{"graph": "g", "options": {"seed": NaN}}', 400, "not JSON"),
        pytest.param(b"[" * 100_000, 400, "not JSON", id="deep"),
        (b"null", 422, "object"),
        (b'{"graph": 7}', 422, "request.graph must be text"),
        (b'{"graph": "g", "option": {}}', 422, "no field 'option'"),
        (b'{"graph": "g", "kind": "round"}', 422, "choose from layered"),
        (b'{"graph": "g", "options": {"effort": "most"}}', 422, "fast, default, best"),
        ('{"graph": "absent"}'.encode("utf-16"), 404, "absent"),
    ],
)
def test_a_bad_request_says_what_is_wrong(server, body, status, cause):
    assert cause in problem(server.http.post("/v1/jobs", content=body), status)


def test_every_error_is_a_problem(server):
    for path in ("/v2", "/v1/jobs/", "/v1/jobs/x", "/v1/jobs/0", f"/v1/layouts/{10**30}"):
        problem(server.http.get(path), 404)
    assert "limit" in problem(server.http.get("/v1/jobs?limit=0"), 422)
    assert "cursor" in problem(server.http.get("/v1/jobs?cursor=x"), 422)
    assert "state" in problem(server.http.get("/v1/jobs?status=failed"), 422)
    wrong = server.http.put("/v1/jobs")
    problem(wrong, 405)
    assert wrong.headers["allow"] == "GET, POST"


def test_a_job_with_undecodable_options_does_not_break_the_listing(toy_server, toy_graph):
    request = {"graph": toy_graph, "kind": "insert", "options": {"edge": ["\udcff", "a"]}}
    service.submit(toy_server.deployment.store, request)
    assert [job["options"] for job in toy_server.client.jobs(graph=toy_graph)] == [
        request["options"]
    ]


def test_an_idempotency_key_gives_one_job(toy_server, toy_graph):
    def post(seed, **more):
        body = {"graph": toy_graph, "options": {"seed": seed}, **more}
        return toy_server.http.post("/v1/jobs", json=body, headers={"Idempotency-Key": toy_graph})

    with ThreadPoolExecutor(6) as pool:
        [job_id] = {answer.json()["id"] for answer in pool.map(post, [1] * 6)}
    assert toy_server.client.submit(toy_graph, seed=1, idempotency_key=toy_graph)["id"] == job_id
    problem(post(2), 409)
    problem(post(1, idempotency_key="other"), 422)


def test_a_batch_is_whole_and_listings_page_and_filter(toy_server, toy_graph):
    client = toy_server.client
    requests = [{"graph": toy_graph, "options": {"seed": seed}} for seed in range(52)]
    with pytest.raises(ServiceError, match="request 53") as refusal:
        client.submit_batch([*requests, {"graph": "absent"}])
    assert refusal.value.status == 404
    assert list(client.jobs(graph=toy_graph)) == []
    requests[0]["options"]["trouble"] = "input"
    ids = [client.wait(job["id"])["id"] for job in client.submit_batch(requests)]
    assert [job["id"] for job in client.jobs(graph=toy_graph)] == ids[::-1]
    assert [job["id"] for job in client.jobs(graph=toy_graph, state="failed")] == ids[:1]
    with pytest.raises(ServiceError, match="this graph will not do"):
        client.result(ids[0])
    assert client.submit(toy_graph, seed=1)["reused"]


def test_progress_comes_while_the_job_runs(toy_server, toy_graph, gate):
    job = toy_server.client.submit(toy_graph, gate=str(gate))
    seen = []
    for update in toy_server.client.watch(job["id"]):
        seen.append((update["state"], update["phase"], update["progress"]))
        if update["phase"] == "waiting":
            gate.touch()
    assert ("running", "waiting", 0.5) in seen
    assert seen[-1][0] == "succeeded"
    again = toy_server.http.get(f"/v1/jobs/{job['id']}/events")
    assert again.headers["content-type"].startswith("text/event-stream")
    assert again.text == f"data: {json.dumps(update)}\n\n"
    problem(toy_server.http.get("/v1/jobs/999999/events"), 404)


def test_a_stream_says_that_its_job_was_deleted(toy_server, toy_graph, gate):
    updates = toy_server.client.watch(toy_server.client.submit(toy_graph, gate=str(gate))["id"])
    next(updates)
    toy_server.client.delete_graph(toy_graph)
    with pytest.raises(ServiceError, match="there is no job"):
        list(updates)


def test_cancel_and_retry(toy_server, toy_graph, gate):
    client = toy_server.client
    job_id = client.submit(toy_graph, gate=str(gate))["id"]
    eventually(lambda: client.job(job_id)["phase"] == "waiting")
    with pytest.raises(TimeoutError):
        client.wait(job_id, timeout=0.05)
    assert "still running" in problem(toy_server.http.get(f"/v1/jobs/{job_id}/result"), 409)
    assert client.cancel(job_id)["state"] == "cancelled"
    gate.touch()
    client.retry(job_id)
    assert "first" in client.result(job_id)["resumed"]
    attempts = toy_server.http.get(f"/v1/jobs/{job_id}/attempts").json()["items"]
    assert [attempt["outcome"] for attempt in attempts] == ["cancelled", "succeeded"]
    problem(toy_server.http.post(f"/v1/jobs/{job_id}/cancel"), 409)


def test_a_cancelled_exact_job_keeps_its_bounds_and_result(toy_server, toy_graph, gate):
    client = toy_server.client
    job_id = client.submit(toy_graph, "proof", gate=str(gate))["id"]
    running = next(job for job in client.watch(job_id) if job["bounds"])
    assert running["bounds"] == {"lower": 0, "upper": 9, "optimal": False}
    client.cancel(job_id)
    assert client.result(job_id)["bounds"] == {"lower": 2, "upper": 7, "optimal": False}
    assert [(b["lower"], b["upper"]) for b in client.bounds(job_id)] == [(0, 9), (2, 7)]
    assert "lower bound" in toy_server.http.get(f"/v1/jobs/{job_id}/bounds/chart").text


def test_blocked_uploads_and_writers_hold_up_no_reader(embedded, serve):
    server = serve(embedded, "--no-workers")
    client = server.client
    client.upload("g", DIAMOND)
    job = client.submit("g")
    database = sqlite3.connect(embedded.folder / "home" / "lagen.db", isolation_level=None)
    with ThreadPoolExecutor(60) as pool, closing(database):
        database.execute("BEGIN IMMEDIATE")
        blocked = [pool.submit(client.upload, f"g{n}", DIAMOND) for n in range(30)]
        blocked += [pool.submit(client.submit, "g", seed=n) for n in range(30)]
        for _ in range(20):
            assert next(client.watch(job["id"]))["state"] == "queued"
            assert server.http.get("/readyz").status_code == 200
        assert not any(request.done() for request in blocked)
    assert all(request.result() for request in blocked)


def test_the_client_waits_out_a_restart_of_the_database(toy_cluster, serve, postgres):
    server = serve(toy_cluster)
    server.client.upload("g", DIAMOND)
    job = server.client.submit("g")["id"]
    postgres.stop()
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(server.client.wait, job, 300)
        eventually(lambda: server.log.count(": 503") >= 2)
        postgres.start()
        service.cancel(toy_cluster.store, job)
        assert waiting.result()["state"] == "cancelled"
