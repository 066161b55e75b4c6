import subprocess
import sys

from tests.api.serving import DIAMOND, with_toys

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance,negative_data_rejection,unsupported_method"
)
# Most requests name what exists, so that they get past a 404.
CONFIG = """
[dictionaries]
graphs = { values = ["g"] }
ids = { values = [1, 2] }
nodes = { values = ["a"] }
stages = { values = ["first"] }

[parameters]
"path.name" = { dictionary = "graphs", probability = 0.8 }
"path.id" = { dictionary = "ids", probability = 0.8 }
"path.later" = { dictionary = "ids", probability = 0.8 }
"path.stage" = { dictionary = "stages", probability = 0.8 }
"query.node" = { dictionary = "nodes", probability = 0.8 }
"body.graph" = { dictionary = "graphs", probability = 0.8 }
"""


def test_generated_requests_get_the_described_answers(cluster, serve):
    server = serve(with_toys(cluster))
    worker = cluster.start_worker()
    server.lay_out("g", DIAMOND)
    server.lay_out("g", kind="proof")
    worker.terminate()
    (cluster.folder / "schemathesis.toml").write_text(CONFIG)
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
    command += ["--checks", CHECKS, "--phases", "fuzzing", "--max-examples", "8", "--seed", "1"]
    command += ["--suppress-health-check", "all", "--request-timeout", "300", "--no-color"]
    # Deletions come last, or the other routes would find nothing.
    for selection in ("--exclude-method", "--include-method"):
        done = subprocess.run(
            [*command, selection, "DELETE"], cwd=cluster.folder, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
    assert "Traceback" not in server.log
