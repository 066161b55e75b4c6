"""Real `lagen serve` processes, and the checks that their tests share."""

import re
import sys
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from lagen.client import Client
from tests.worker import toys
from tests.worker.deployment import Deployment
from tests.worker.servers import eventually

DIAMOND = b"digraph { a -> {b c} -> d }"


class Served:
    """A server on a free port. ``http`` and ``client`` talk to it, and nothing else."""

    def __init__(self, deployment, *flags):
        self.deployment = deployment
        self.process = deployment.start("serve", "--port", 0, "--concurrency", 1, *flags)
        ready = re.compile(r"server is ready at .*:(\d+)")
        eventually(lambda: ready.search(self.log) or self.process.poll() is not None, timeout=900)
        assert self.process.poll() is None, self.log
        self.port = int(ready.search(self.log)[1])
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=900, trust_env=False)
        self.client = Client(self.url, timeout=900)

    @property
    def log(self):
        return self.process.log.read_text()

    def lay_out(self, name, source=None, **options):
        """Return a job that has succeeded."""
        if source is not None:
            self.client.upload(name, source)
        job = self.client.wait(self.client.submit(name, **options)["id"], timeout=900)
        assert job["state"] == "succeeded", job
        return job

    def close(self):
        self.http.close()
        self.client.close()


def with_toys(deployment):
    deployment.launcher = [sys.executable, "-P", toys.__file__]
    return deployment


@contextmanager
def serving(folder, *flags, **settings):
    with (
        closing(Deployment(folder, **settings)) as deployment,
        closing(Served(deployment, *flags)) as served,
    ):
        yield served


@contextmanager
def other_site():
    """Another web server on this machine. It serves an empty page, and notes what was asked."""
    visits = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            visits.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", visits
        finally:
            server.shutdown()


def problem(response, status):
    """Check that the answer is a problem document with this status, and return its detail."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    document = response.json()
    assert document["status"] == status
    assert document["type"] and document["title"]
    return document["detail"]
