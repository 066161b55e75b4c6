"""What an earlier version stored opens whole, and its jobs go on."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from lagen.migrations import HEAD
from lagen.worker import service

RECORDS = sorted((Path(__file__).parent / "released").glob("*.json"))


def test_the_present_schema_revision_has_a_record():
    assert HEAD in [path.stem for path in RECORDS]


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_an_earlier_database_opens_whole(embedded, path):
    record, home = json.loads(path.read_text("utf-8")), embedded.settings["home"]
    home.mkdir()
    with closing(sqlite3.connect(home / record["database"])) as connection:
        connection.executescript("\n".join(record["statements"]))
    store = embedded.store
    for job, result in enumerate(record["results"], 1):
        assert (
            service.layout_json(store, service.job_layout_id(store, job)).items() >= result.items()
        )
        stages = service.describe_job(store, job)["stages"]
        assert stages
        for stage in stages:
            assert service.stage_data(store, job, stage["name"])
            assert service.stage_drawing(store, job, stage["name"]).graph.nodes
    assert service.get_layout(store, 1)["pinned"]
    assert [schedule["graph"] for schedule in embedded.json("schedule", "list")] == ["diagram"]

    waiting = len(record["results"]) + 1
    embedded.start_worker()
    assert service.wait(store, waiting, timeout=300)["state"] == "succeeded"
    embedded.run("submit", "--from-job", 1, "--from-stage", "ordered", "--fresh", "--wait")
