import base64
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from lagen.errors import InputError
from lagen.worker import service
from lagen.worker.jobs.webhooks import signature
from lagen.worker.settings import Settings
from tests.worker.helpers import submit, work
from tests.worker.servers import eventually

SECRET = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"
KEY = base64.b64decode(SECRET.removeprefix("whsec_"))


@pytest.fixture
def receiver():
    """Fails the first call and redirects the second."""
    calls = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["content-length"]))
            calls.append((self.path, self.headers, body))
            self.send_response({1: 500, 2: 307}.get(len(calls), 204))
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hunter2", calls
        server.shutdown()


def test_the_signature_is_that_of_the_standards_example():
    signed = signature(KEY, "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, b'{"test": 2432232314}')
    assert signed == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_every_end_is_announced_until_the_receiver_takes_it(site, receiver):
    url, calls = receiver
    site.configure(webhook_urls=url, webhook_secret=SECRET)
    store = site.store
    work(store, submit(store))
    work(store, submit(store, trouble="input"))
    service.cancel(store, submit(store, seed=1))
    submit(store)
    scheduler = site.start("scheduler")
    eventually(lambda: not service.figures(store)["pending_webhooks"])
    assert len(calls) == 6
    for path, headers, body in calls:
        signed = signature(KEY, headers["webhook-id"], int(headers["webhook-timestamp"]), body)
        assert (path, headers["webhook-signature"]) == ("/hunter2", signed)
    taken = sorted((e["data"]["id"], e["type"]) for e in (json.loads(c[2]) for c in calls[2:]))
    assert [kind for _, kind in taken] == [
        f"job.{s}" for s in ("succeeded", "failed", "cancelled", "succeeded")
    ]
    assert "status 500" in scheduler.log.read_text()
    assert "hunter2" not in scheduler.log.read_text()


@pytest.mark.parametrize(
    ("urls", "secret"), [("ftp://localhost/", SECRET), ("http://localhost/", "x")]
)
def test_bad_settings_are_named(tmp_path, urls, secret):
    with pytest.raises(InputError, match="LAGEN_WEBHOOK_URLS"):
        Settings(home=tmp_path, webhook_urls=urls, webhook_secret=secret)
