import re
from xml.etree import ElementTree

import pytest

from lagen.api.access import is_loopback
from lagen.client import Client
from lagen.worker import service
from tests.api.serving import DIAMOND, problem


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
        {"Host": "127.0.0.1.example:80"},
        {"Host": "localhost.example"},
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_other_origins_can_neither_write_nor_read(server, name, headers):
    problem(server.http.post(f"/v1/graphs/{name}/revisions", content=DIAMOND, headers=headers), 403)
    listing = server.http.get("/v1/graphs", headers=headers)
    problem(listing, 403)
    assert not any(header.startswith("access-control") for header in listing.headers)
    problem(server.http.get(f"/v1/graphs/{name}"), 404)


def test_the_own_page_tunnels_and_links_get_through(server):
    for host in ("localhost:9", "LOCALHOST", "[::1]:9"):
        headers = {"Host": host, "Origin": f"http://{host}"}
        assert server.http.get("/v1/graphs", headers=headers).status_code == 200
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert server.http.get("/", headers=link).status_code == 200
    problem(server.http.post("/v1/jobs", headers=link), 403)


def test_only_loopback_addresses_go_without_tokens():
    assert all(map(is_loopback, ["127.0.0.1", "127.3.2.1", "::1"]))
    assert not any(map(is_loopback, ["0.0.0.0", "::", "192.0.2.1", ""]))


def test_every_route_needs_a_token_and_every_change_a_write_token(guarded):
    paths = guarded.http.get("/openapi.json").json()["paths"]
    del paths["/healthz"], paths["/readyz"]
    reader = {"Authorization": f"Bearer {guarded.tokens['read']}"}
    assert len(paths) > 25
    for pattern, operations in paths.items():
        path = re.sub(r"\{\w+\}", "1", pattern)
        for method in operations:
            refused = guarded.http.request(method, path)
            assert "lagen token create" in problem(refused, 401)
            assert refused.headers["www-authenticate"] == "Bearer"
            status = guarded.http.request(method, path, headers=reader).status_code
            assert status != 401
            assert (status == 403) == (method != "get" and path != "/v1/render")
    for path in ("/", "/docs", "/static/main.js", "/healthz", "/readyz"):
        assert guarded.http.get(path).status_code == 200


def test_a_token_works_under_any_host_until_it_is_revoked(guarded, name):
    secret = service.create_token(guarded.deployment.store, name, "write")
    with Client(guarded.url, secret) as client:
        assert client.upload(name, DIAMOND)["revision"] == 1
    headers = {"Authorization": f"bearer {secret}", "Host": "lagen.example"}
    assert guarded.http.get("/v1/about", headers=headers).json()["scope"] == "write"
    service.revoke_token(guarded.deployment.store, name)
    assert "revoked" in problem(guarded.http.get("/v1/about", headers=headers), 401)
    assert secret not in guarded.log


def test_another_bind_needs_tokens_and_says_how_to_get_one(embedded, serve):
    server = serve(embedded, "--host", "0.0.0.0", "--no-workers")
    assert "lagen token create" in server.log
    problem(server.http.get("/v1/graphs"), 401)
    secret = embedded.run("token", "create", "me").stdout
    with Client(server.url, secret) as client:
        assert list(client.graphs()) == []


def test_names_and_labels_stay_text(server):
    name, label = '"><img src=x onerror=alert(1)>', "</text><script>alert(1)</script>"
    source = f'digraph {{ a [label="{label}", URL="javascript:alert(1)"] }}'
    layout = server.lay_out(name, source.encode())["layout_id"]
    picture = server.http.get(f"/v1/layouts/{layout}?format=svg")
    assert label in ElementTree.fromstring(picture.text).itertext()
    assert "javascript:" not in picture.text
    assert picture.headers["content-security-policy"].startswith("default-src 'none'")
    assert picture.headers["x-content-type-options"] == "nosniff"
    assert picture.headers["content-disposition"] == f'inline; filename="layout-{layout}.svg"'
    assert name in ElementTree.fromstring(server.client.chart(name)).itertext()
    problem(server.http.get("/v1/graphs/a%0Aforged%1B"), 404)
    assert "GET /v1/graphs/a%0Aforged%1B: 404" in server.log


def test_only_the_files_of_the_page_are_served(server):
    for name in ("__init__.py", "%2E%2E", "..%2Fclient.py", "..%5Cclient.py"):
        assert server.http.get(f"/static/{name}").status_code in (404, 422)
    policy = server.http.get("/").headers["content-security-policy"]
    assert "script-src 'self';" in policy
    assert "unsafe" not in policy


def test_a_token_expires(guarded, name):
    store = guarded.deployment.store
    for seconds, status in ((3600, 200), (1e-6, 401)):
        secret = service.create_token(store, f"{name}-{status}", "read", seconds)
        headers = {"Authorization": f"Bearer {secret}"}
        assert guarded.http.get("/v1/graphs", headers=headers).status_code == status
