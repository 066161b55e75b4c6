"""What an earlier version stored opens whole, and its jobs go on."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from sqlalchemy import MetaData

from lagen.migrations import HEAD, schema
from lagen.models.database import Database
from lagen.worker import service

FOLDER = Path(__file__).parent / "released"
RECORDS = sorted(FOLDER.glob("*.json"))


def test_the_present_schema_revision_has_a_record():
    assert HEAD in [path.stem for path in RECORDS]


def restore(deployment, path, request):
    """Give a deployment the database of a record, as that schema revision had it."""
    record, home = json.loads(path.read_text("utf-8")), deployment.settings["home"]
    home.mkdir()
    with closing(sqlite3.connect(home / record["database"])) as connection:
        connection.executescript("\n".join(record["statements"]))
    if "database_url" in deployment.settings:
        deployment.configure(database_url=request.getfixturevalue("postgres").new_database())
        copy_to_postgres(home / record["database"], deployment.settings["database_url"], path.stem)
        deployment.run("db", "upgrade")
    return record


def copy_to_postgres(file, url, version):
    with (
        closing(Database(f"sqlite:///{file}")) as source,
        closing(Database(url)) as target,
        source.connect() as reader,
        target.transaction() as writer,
    ):
        command.upgrade(schema.alembic_config(writer), version)
        writer.exec_driver_sql("SET LOCAL TIME ZONE UTC")
        (tables := MetaData()).reflect(reader, only=lambda name, _: name != "alembic_version")
        for table in tables.sorted_tables:
            for column in table.c:
                column.type.none_as_null = True
            for row in reader.execute(table.select()).all():
                writer.execute(table.insert(), row._asdict())
            if "id" in table.c:
                writer.exec_driver_sql(f"SELECT setval('{table}_id_seq', max(id)) FROM {table}")


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_an_earlier_database_opens_whole(deployment, path, request):
    record, store = restore(deployment, path, request), deployment.store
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
    assert [schedule["graph"] for schedule in service.list_schedules(store)["items"]] == ["diagram"]
    assert service.layout_as_of(store, "k33")["id"] == 5
    assert [node["id"] for node in service.layout_nodes(store, 1, layer=0)] == ["a"]
    service.patch_graph(store, "diagram", {"add_nodes": [{"id": "e"}]})
    assert service.add_revision(store, "new", service.read_graph(store, "diagram"))["nodes"] == 5

    waiting = len(record["results"]) + 1
    deployment.start_worker(long=0)
    assert service.wait(store, waiting, timeout=300)["state"] == "succeeded"
    deployment.run("submit", "--from-job", 1, "--from-stage", "ordered", "--fresh", "--wait")


def test_sqlite_is_copied_before_it_is_upgraded(embedded, request):
    record, home = restore(embedded, RECORDS[0], request), embedded.settings["home"]
    assert "lagen.db.0001.bak" in embedded.run("graphs").stderr
    with closing(sqlite3.connect(home / "lagen.db.0001.bak")) as copy:
        assert sorted(copy.iterdump()) == sorted(record["statements"])


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.jsonl")), ids=lambda path: path.stem)
def test_an_earlier_archive_opens_whole(deployment, path):
    store, lines = deployment.store, path.read_bytes().splitlines()
    name = service.import_graph(store, lines)["name"]
    for again, line in zip(service.export_graph(store, name, True), lines, strict=True):
        old, new = json.loads(line), json.loads(again)
        assert new.pop("layout", {}).items() >= old.pop("layout", {}).items()
        assert (new | {"version": 0}).items() >= (old | {"version": 0}).items()
    assert service.layout_as_of(store, name)["revision"] == 2
