"""The service on throwaway PostgreSQL and Redis servers.

Usage: python -m benchmarks.service DATA_FOLDER [PART...]
The parts are jobs, history and large. This benchmark uses both cores.
"""

import argparse
import http.client
import json
import os
import random
import statistics
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from sqlalchemy import insert, select

import lagen
from lagen.drawing import Drawing
from lagen.model.drawing import Paths
from lagen.models import history, tables
from lagen.models.revisions import find_revision
from lagen.worker import service
from lagen.worker.jobs.conversion import pack_result
from tests.worker.deployment import Deployment
from tests.worker.servers import Postgres, Redis, eventually, free_port

JOBS, IDLE_JOBS, LAYOUTS = 1000, 60, 100_000
LARGE_NODES, LARGE_EDGES, ROUTE_POINTS = 100_000, 150_000, 16


class Api:
    """One kept-alive connection. A lean client leaves the cores to the service."""

    def __init__(self, port):
        self.connection = http.client.HTTPConnection("127.0.0.1", port)
        self.last_used = time.monotonic()

    def __call__(self, path, body=None):
        method, data = ("GET", None) if body is None else ("POST", json.dumps(body).encode())
        if time.monotonic() - self.last_used > 2:
            self.connection.close()  # The server may have, and the request opens another.
        self.last_used = time.monotonic()
        self.connection.request(method, path, data, {"Content-Type": "application/json"})
        response = self.connection.getresponse()
        answer = response.read()
        assert response.status < 300, answer
        return json.loads(answer)

    def is_up(self):
        try:
            return self("/healthz") is not None
        except OSError:
            self.connection.close()
            return False

    def submit(self, name, seed):
        return self("/v1/jobs", {"graph": name, "options": {"seed": seed}})["id"]

    def result(self, job_id):
        while (job := self(f"/v1/jobs/{job_id}"))["state"] in ("queued", "running"):
            time.sleep(0.005)
        return self(f"/v1/layouts/{job['layout_id']}")


@contextmanager
def serving(site):
    port = free_port()
    server, api = site.start("serve", "--port", port), Api(port)
    eventually(api.is_up)
    yield api
    server.terminate()
    server.wait()


def median_ms(action, repeats, pause=0.0):
    seconds = []
    for number in range(repeats):
        time.sleep(pause)
        began = time.perf_counter()
        action(number)
        seconds.append(time.perf_counter() - began)
    return f"{1000 * statistics.median(seconds):.0f} ms"


def thirty_node_graphs(data):
    files = sorted(path for name in ("north", "rome") for path in (data / name).iterdir())
    graphs = {path.stem: lagen.read(path) for path in files}
    return {name: graph for name, graph in graphs.items() if 27 <= len(graph.nodes) <= 33}


def measure_jobs(site, data):
    graphs = thirty_node_graphs(data)
    for name, graph in graphs.items():
        service.add_revision(site.store, name, graph)
    names = list(graphs) * JOBS
    worker = site.start_worker(quick=2, long=0)
    with serving(site) as api:
        for job_id in [api.submit(names[seed], 10**6 + seed) for seed in range(20)]:
            api.result(job_id)
        latency = median_ms(
            lambda seed: api.result(api.submit(names[seed], 10**5 + seed)), IDLE_JOBS, pause=0.1
        )
        yield "Submit to result over HTTP, idle (median)", latency
        job_ids = [api.submit(names[seed], seed) for seed in range(JOBS)]
        service.wait(site.store, job_ids[-1])
        jobs = [service.wait(site.store, job_id) for job_id in job_ids]
    assert {(job["state"], job["reused"]) for job in jobs} == {("succeeded", False)}
    began, ended = jobs[0]["created_at"], max(job["finished_at"] for job in jobs)
    seconds = (datetime.fromisoformat(ended) - datetime.fromisoformat(began)).total_seconds()
    yield (
        f"{JOBS:,} jobs over HTTP, one request each, two worker processes",
        f"{JOBS / seconds:.0f} a second",
    )
    worker.terminate()
    worker.wait()


def measure_history(site, _):
    """The layouts' list entries are copies of a real one. A page reads nothing else of them."""
    site.run("layout", "-", "--name", "long", input="digraph { a -> b -> c }")
    choice = random.Random(0)
    with site.store.database.transaction() as connection:
        query = select(tables.layouts).order_by(tables.layouts.c.id.desc())
        model = connection.execute(query.limit(1)).one()._asdict()
        del model["id"]
        start = model["created_at"]
        rows = [
            model
            | {"job_id": None, "crossings": choice.randrange(1000)}
            | {"created_at": start - timedelta(minutes=age)}
            for age in range(LAYOUTS - 1, 0, -1)
        ]
        connection.execute(insert(tables.layouts), rows)
    halfway = service.LayoutFilter(until=start - timedelta(minutes=LAYOUTS // 2))
    cursor = service.list_layouts(site.store, "long", halfway)["next"]
    with serving(site) as api:
        for label, query in [
            ("the first page", ""),
            ("a page half-way down", f"?cursor={cursor}"),
            ("sorted by crossings", "?sort=crossings"),
        ]:
            path = f"/v1/graphs/long/layouts{query}"
            assert len(api(path)["items"]) >= 50
            figure = median_ms(lambda _, path=path: api(path), 30)
            yield f"History of {LAYOUTS:,} layouts over HTTP, {label} (median)", figure


def large_drawing():
    """Only storage is measured, so the coordinates are random."""
    chance = np.random.default_rng(0)
    nodes = [lagen.Node(f"package-{number}") for number in range(LARGE_NODES)]
    ends = chance.integers(LARGE_NODES, size=(LARGE_EDGES, 2)).tolist()
    graph = lagen.Graph(nodes, [lagen.Edge(nodes[a].id, nodes[b].id) for a, b in ends])
    points = chance.random((LARGE_EDGES * ROUTE_POINTS, 2)) * 1e5
    paths = Paths(points, ROUTE_POINTS * np.arange(LARGE_EDGES + 1))
    layers, orders = np.divmod(np.arange(LARGE_NODES), 1000)
    sizes = np.tile([54.0, 36.0], (LARGE_NODES, 1))
    known = {"crossings": 0}
    return Drawing(
        graph, points[:LARGE_NODES], sizes, paths, paths, (), "TB", layers, orders, None, known
    )


def measure_large(site, _):
    drawing = large_drawing()
    with closing(Deployment(site.folder)) as embedded:
        for label, store in (("PostgreSQL", site.store), ("SQLite", embedded.store)):
            began = time.perf_counter()
            service.add_revision(store, "large", drawing.graph)
            with store.database.transaction() as connection:
                revision = find_revision(connection, "large")
                owners = {"graph_id": revision.graph_id, "revision_id": revision.id}
                packed = pack_result(drawing)
                layout = history.insert_layout(
                    connection, packed, kind="layered", options={}, view="", **owners
                )
            stored = time.perf_counter()
            read = service.layout_result(store, layout)
            times = f"{stored - began:.1f} s, {time.perf_counter() - stored:.1f} s"
            assert read.graph == drawing.graph
            assert np.array_equal(read.routes.points, drawing.routes.points)
            size = f"{LARGE_NODES:,} nodes and {LARGE_EDGES:,} edges"
            yield f"{size} with a layout, {label}: store, read back", times


PARTS = {
    "jobs": measure_jobs,
    "history": measure_history,
    "large": measure_large,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("parts", nargs="*", default=list(PARTS), metavar="PART")
    arguments = parser.parse_args()
    rows = []
    with (
        tempfile.TemporaryDirectory() as folder,
        Postgres(durable=True) as postgres,
        Redis() as redis,
    ):
        site = Deployment(folder, database_url=postgres.new_database(), broker_url=redis.url)
        with closing(site):
            site.run("db", "upgrade")
            for part in arguments.parts:
                for label, figure in PARTS[part](site, arguments.data):
                    print(f"{label}: {figure}", file=sys.stderr, flush=True)
                    rows.append(f"| {label} | {figure} |")
    print(f"| Measure, on {os.cpu_count()} cores | Result |", "| --- | ---: |", *rows, sep="\n")


if __name__ == "__main__":
    main()
