import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from lagen.migrations import HEAD
from tests.worker.deployment import Deployment

FILES = {
    "diagram.gv": """digraph { rankdir=LR; subgraph cluster_a { label=Ä; a; b [label=<<b>b</b>>] }
        a -> b [label=ab]; b -> c:w; c -> a; c -> c; a -> d; {rank=same; c -> d} }""",
    "k33.gv": "digraph { {a b c} -> {x y z} }",
    "prism.gv": "digraph { a -> b -> c -> a; x -> y -> z -> x; a -> x; b -> y; c -> z }",
    "dense.gv": "digraph { {a b c d e} -> {f g h i j} -> k; {a b c d e} -> k }",
    "layers.gr": "p ocr 2 2 3\n1 4\n2 3\n2 4\n",
}
COMMANDS = [
    "layout diagram.gv",
    "planarize k33.gv",
    "insert prism.gv --edge a y",
    "exact crossing-number k33.gv",
    "exact ordering k33.gv",
    "exact feedback-arcs prism.gv",
    "exact one-sided layers.gr",
    "draw diagram --collapse cluster_a --simplify",
    "layout dense.gv",
]

with tempfile.TemporaryDirectory() as folder, closing(Deployment(folder)) as deployment:
    for name, text in FILES.items():
        Path(folder, name).write_text(text, "utf-8")
    results = [json.loads(deployment.run(*command.split()).stdout) for command in COMMANDS]
    deployment.run("schedule", "add", "diagram", "--cron", "0 3 * * *")
    deployment.run("pin", 1)
    deployment.run("submit", "prism.gv")
    (database,) = deployment.settings["home"].glob("*.db")
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("UPDATE attempts SET worker = 'host:1'")
        statements = list(connection.iterdump())
    record = {"database": database.name, "statements": statements, "results": results}
    with (Path(__file__).parent / f"{HEAD}.json").open("x", encoding="utf-8") as file:
        json.dump(record, file, separators=(",", ":"))
