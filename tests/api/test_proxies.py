"""Behind a real nginx."""

import httpx

from tests.api.serving import DIAMOND, problem, with_toys
from tests.worker.cluster import started
from tests.worker.servers import Nginx


def test_a_proxy_is_refused_until_the_operator_vouches_for_it(toy_server, embedded, serve):
    vouched = serve(with_toys(embedded), "--no-workers", "--proxy-authenticates", "--prefix", "/in")
    marked = "proxy_http_version 1.1; proxy_set_header X-Forwarded-For $remote_addr;"
    locations = f"""
        location /plain/ {{ proxy_pass {toy_server.url}/; proxy_http_version 1.0; }}
        location /marked/ {{ proxy_pass {toy_server.url}/; {marked} }}
        location /in/ {{ proxy_pass {vouched.url}/; proxy_set_header Host lagen.example; }}
        location /up/ {{ proxy_pass {vouched.url}/; proxy_set_header X-Forwarded-Prefix /up; }}
    """
    with (
        started(Nginx, locations) as nginx,
        httpx.Client(base_url=f"http://127.0.0.1:{nginx.port}", trust_env=False) as http,
    ):
        for prefix in ("/plain", "/marked"):
            refusal = http.post(f"{prefix}/v1/graphs/g/revisions", content=DIAMOND)
            assert "--proxy-authenticates" in problem(refusal, 403)
            assert http.get(f"{prefix}/healthz").status_code == 200
        assert http.post("/in/v1/graphs/g/revisions", content=DIAMOND).status_code == 200
        for prefix in ("/in", "/up"):
            job = http.post(f"{prefix}/v1/jobs", json={"graph": "g"})
            assert job.headers["location"].startswith(f"{prefix}/v1/jobs/")
            assert http.get(job.headers["location"]).json()["id"] == job.json()["id"]
