import os
import re
import signal
import socket

import pytest
from prometheus_client.parser import text_string_to_metric_families

from lagen.client import ServiceError
from lagen.worker import service
from tests.api.serving import DIAMOND, problem, with_toys
from tests.worker.servers import eventually


def metrics(server):
    families = text_string_to_metric_families(server.http.get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_on_a_cluster_it_is_only_the_api_and_outlasts_outages(cluster, serve, postgres, redis):
    server = serve(with_toys(cluster))
    http, client = server.http, server.client
    assert http.get("/readyz").json() == {"status": "ok", "broker": "ok"}
    assert (http.head("/healthz").status_code, http.head("/healthz").content) == (200, b"")
    client.upload("g", DIAMOND)

    redis.stop()
    assert http.get("/readyz").json() == {"status": "ok", "broker": "unavailable"}
    job = client.submit("g")
    figures = metrics(server)
    assert (figures["lagen_broker_up",], figures["lagen_queue_waiting", "quick"]) == (0, 1)
    assert figures["lagen_http_requests_total", "POST /v1/jobs", "202"] == 1
    assert http.get("/v1/status").json()["processes"] == []
    redis.start()

    postgres.stop()
    assert http.get("/healthz").json() == {"status": "ok"}
    assert "127.0.0.1" not in problem(http.get("/readyz"), 503)
    assert "retry-after" in http.get("/v1/jobs").headers
    assert metrics(server)["lagen_database_up",] == 0
    postgres.start()

    cluster.start_worker(long=0)
    assert client.wait(job["id"], timeout=120)["state"] == "succeeded"
    assert metrics(server)["lagen_jobs", "succeeded"] == 1


def test_it_replaces_a_dead_helper_and_takes_all_with_it(embedded, serve):
    server = serve(embedded, "--concurrency", 0)
    schedulers = re.compile(r"\[(\d+)\] scheduler .* is ready")
    [first] = eventually(lambda: schedulers.findall(server.log))
    os.kill(int(first), signal.SIGKILL)
    eventually(lambda: len(schedulers.findall(server.log)) == 2)

    server.client.upload("g", DIAMOND)
    updates = server.client.watch(server.client.submit("g")["id"])
    next(updates)
    server.process.terminate()
    with pytest.raises(ServiceError, match="the server stopped"):
        next(updates)
    assert server.process.wait(120) == 0
    assert "Traceback" not in server.log
    assert "worker" not in [process["role"] for process in service.list_processes(embedded.store)]


def test_a_port_in_use_is_one_clear_line(embedded):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = embedded.run("serve", "--port", taken.getsockname()[1], status=1)
    [line] = done.stderr.splitlines()
    assert "in use" in line
    assert "--port" in line
