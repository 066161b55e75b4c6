"""compose.yaml without Docker: its Lagen services run as local processes."""

import graphlib
import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import yaml

from tests.worker.deployment import Deployment
from tests.worker.servers import eventually, free_port

ROOT = Path(__file__).parents[2]
WITH_DEFAULTS = re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", (ROOT / "compose.yaml").read_text())
SERVICES = yaml.safe_load(WITH_DEFAULTS)["services"]
OURS = {name: service for name, service in SERVICES.items() if "build" in service}


def test_only_the_api_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}


def test_every_lasting_service_has_a_health_check_and_every_store_a_volume():
    assert {name for name, service in SERVICES.items() if "healthcheck" not in service} == {
        "migrate"
    }
    assert all(service["volumes"] for name, service in SERVICES.items() if name not in OURS)


def test_the_urls_name_the_files_own_servers():
    account = SERVICES["postgres"]["environment"]
    for service in OURS.values():
        database = urlsplit(service["environment"]["LAGEN_DATABASE_URL"])
        assert (database.hostname, database.path) == ("postgres", f"/{account['POSTGRES_USER']}")
        assert database.username == account["POSTGRES_USER"]
        assert database.password == account["POSTGRES_PASSWORD"]
        assert urlsplit(service["environment"]["LAGEN_BROKER_URL"]).hostname == "redis"
        assert len(service["environment"]) == 2


def test_the_commands_make_a_healthy_cluster_that_runs_a_job(tmp_path, postgres, redis):
    port = free_port()

    def local(command):
        """Use a free port on loopback, and ask for the token that any other address needs."""
        words = [
            word.replace("8000", str(port)).replace("0.0.0.0", "127.0.0.1") for word in command
        ]
        return words + ["--require-token"] * ("0.0.0.0" in command)

    def is_healthy(service):
        _, program, *arguments = local(service["healthcheck"]["test"])
        command = [Path(sys.executable).with_name(program), *arguments]
        return subprocess.run(command, env=site.env, capture_output=True).returncode == 0

    redis.flush()
    site = Deployment(tmp_path, database_url=postgres.new_database(), broker_url=redis.url)
    needs = {name: service.get("depends_on", {}) for name, service in SERVICES.items()}
    with closing(site):
        for name in graphlib.TopologicalSorter(needs).static_order():
            if service := OURS.get(name):
                program, *arguments = local(service["command"])
                assert program == "lagen"
                if "healthcheck" in service:
                    assert not is_healthy(service)
                    site.ready(site.start(*arguments))
                    eventually(lambda service=service: is_healthy(service), what=name)
                else:
                    site.run(*arguments)
        token = site.run("token", "create", "me", "--scope", "write").stdout.strip()
        with httpx.Client(
            base_url=f"http://127.0.0.1:{port}/v1", trust_env=False, timeout=120
        ) as api:
            assert api.get("/jobs").status_code == 401
            api.headers["Authorization"] = f"Bearer {token}"
            api.post(
                "/graphs/g/revisions?format=dot", content="digraph { a -> b }"
            ).raise_for_status()
            job = api.post("/jobs", json={"graph": "g"}).json()["id"]
            layout = eventually(lambda: api.get(f"/jobs/{job}").json()["layout_id"], timeout=900)
            assert [node["layer"] for node in api.get(f"/layouts/{layout}").json()["nodes"]] == [
                0,
                1,
            ]
