import sqlite3
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from sqlalchemy import BigInteger

from lagen.errors import InputError, LagenError
from lagen.migrations import HEAD, schema
from lagen.model.graph import Edge, Graph, Html, Node, Subgraph
from lagen.models.database import Database
from lagen.models.errors import SchemaError, UnavailableError
from lagen.models.packing import pack, unpack
from lagen.models.tables import metadata
from lagen.worker import service
from lagen.worker.settings import Settings
from tests.worker.helpers import count, graph_of, lay_out, submit
from tests.worker.servers import free_port

NUMBER_TYPES = st.one_of(
    arrays.integer_dtypes(),
    arrays.unsigned_integer_dtypes(),
    arrays.floating_dtypes(),
    arrays.boolean_dtypes(),
)


def test_models_and_migrations_agree(deployment):
    with deployment.store.database.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        scripts = ScriptDirectory.from_config(schema.alembic_config(connection))
    assert scripts.get_heads() == [HEAD]


def test_changing_a_column_on_sqlite_keeps_every_row_and_spends_no_id_twice(toy_embedded):
    store = toy_embedded.store
    lay_out(store)
    lay_out(store, "gone")
    service.delete_graph(store, "gone")
    before = {table: count(store, table) for table in metadata.tables}
    with schema.migrating(store.database) as connection:
        operations = Operations(MigrationContext.configure(connection))
        with operations.batch_alter_table(
            "graphs", table_kwargs={"sqlite_autoincrement": True}
        ) as batch:
            batch.alter_column("keep_last", type_=BigInteger)
    assert {table: count(store, table) for table in metadata.tables} == before
    assert before["placements"]
    submit(store, graph="new")
    assert count(store, "graphs", id=3) == 1
    service.delete_graph(store, "g")
    assert count(store, "placements") == 0


def test_a_migration_that_breaks_a_reference_is_undone(toy_embedded):
    store = toy_embedded.store
    lay_out(store)
    with pytest.raises(SchemaError, match="refers to none"), schema.migrating(store.database) as c:
        c.exec_driver_sql("DELETE FROM graphs")
    assert count(store, "graphs") == 1


def test_postgres_is_upgraded_only_on_request_and_by_rivals_too(postgres, tmp_path):
    settings = Settings(home=tmp_path, database_url=postgres.new_database())
    with pytest.raises(SchemaError, match="lagen db upgrade"):
        service.open_store(settings)
    with closing(Database(settings.database_url)) as database, database.transaction() as rival:
        rival.exec_driver_sql(f"SELECT pg_advisory_xact_lock({int.from_bytes(b'lagen')})")
        pool = ThreadPoolExecutor(1)
        waiting = pool.submit(schema.upgrade, database)
        assert not waiting.done()
    waiting.result()
    with service.open_store(settings) as store:
        schema.upgrade(store.database)
        assert service.list_graphs(store)["items"] == []


def test_a_database_of_a_later_version_is_left_alone(deployment):
    with deployment.store.database.connect() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(SchemaError, match="later version"):
        service.check_database(deployment.store)


def test_sqlite_is_in_wal_mode(embedded):
    service.check_database(embedded.store)
    with closing(sqlite3.connect(embedded.settings["home"] / "lagen.db")) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("wal",)


def test_a_damaged_database_is_reported(tmp_path):
    (tmp_path / "lagen.db").write_bytes(b"not a database" * 100)
    with pytest.raises(UnavailableError, match="not a database"):
        service.open_store(Settings(home=tmp_path))


@pytest.mark.parametrize(
    ("setting", "url"),
    [
        ("database_url", "postgresql://me:hunter2@127.0.0.1:{port}/db"),
        ("database_url", "postgresql://me@127.0.0.1:{port}/db?password=hunter2"),
        ("database_url", "mysql://me:hunter2@127.0.0.1:{port}/db"),
        ("database_url", "hunter2"),
        ("broker_url", "redis://:hunter2@127.0.0.1:{port}/0"),
        ("broker_url", "redis://:hunter2@127.0.0.1:port/0"),
        ("broker_url", "ftp://me:hunter2@127.0.0.1:{port}"),
    ],
)
def test_errors_are_one_line_without_the_password(tmp_path, setting, url):
    settings = Settings(home=tmp_path, **{setting: url.format(port=free_port())})
    with pytest.raises(LagenError) as caught, service.open_store(settings) as store:
        service.check_broker(store)
    assert "hunter2" not in str(caught.value)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("value", ["0", "-1", "soon", "nan", "inf"])
def test_a_bad_setting_is_named(monkeypatch, value):
    monkeypatch.setenv("LAGEN_LEASE_SECONDS", value)
    with pytest.raises(InputError, match="LAGEN_LEASE_SECONDS"):
        Settings.from_environment()


def test_a_graph_comes_back_as_it_was(store):
    names = ["", "a\tb\n\\N\\.", "'; DROP TABLE nodes; --", "ü🙂%s", "".join(map(str, range(9000)))]
    graph = Graph(
        [Node(name, {"label": Html("<b>x</b>"), "z": name}, (0.1, 1 / 3)) for name in names]
        + [Node("bare")],
        [Edge(a, b, {"weight": "2"} if a else {}) for a in names for b in names[:2] * 2],
        directed=False,
        name="its name",
        attrs={"rankdir": "LR"},
        subgraphs=[Subgraph("cluster", names[:2], {"color": "red"}), Subgraph("", ["bare"], {}, 0)],
    )
    service.add_revision(store, "g", graph)
    read = service.read_graph(store, "g")
    assert read == graph
    assert isinstance(read.nodes[0].attrs["label"], Html)


def test_rows_come_back_from_batches_with_and_without_attributes(store, monkeypatch):
    monkeypatch.setattr("lagen.models.rows._EDGES_AT_ONCE", 2)
    monkeypatch.setattr("lagen.models.database._ROWS_AT_ONCE", 2)
    graph = graph_of("ab bc cd da ac")
    graph.edges[2].attrs["color"] = graph.nodes[3].attrs["color"] = "red"
    for more in ([], [Edge("d", "b")]):
        graph.edges += more
        service.add_revision(store, "g", graph)
        assert service.read_graph(store, "g") == graph


def test_a_streamed_result_is_stored_as_any_other(store, monkeypatch):
    usual = service.layout_result(store, lay_out(store, "usual"))
    monkeypatch.setattr("lagen.models.history._STREAMED_BYTES", 0)
    assert service.layout_result(store, lay_out(store, "streamed")).to_dict() == usual.to_dict()


def test_only_drafts_do_not_wait_for_the_disk(embedded):
    database, modes = embedded.store.database, []
    for connect in (database.connect_for_drafts, database.connect):
        with connect() as connection:
            modes.append(connection.exec_driver_sql("PRAGMA synchronous").scalar())
    assert modes == [1, 2]


@given(arrays.arrays(NUMBER_TYPES, arrays.array_shapes(min_dims=0, min_side=0)))
def test_arrays_are_packed_without_loss(array):
    data = unpack(pack({"array": array.T, "text": "ü", "nested": {"n": [np.int64(3), None]}}))
    back = data.pop("array")
    np.testing.assert_array_equal(back, array.T)
    assert back.dtype.name == array.dtype.name
    assert back.flags.writeable
    assert back.flags.c_contiguous
    assert data == {"text": "ü", "nested": {"n": [3, None]}}


@pytest.mark.parametrize("decimals", [0, 1, 3, 6, 9])
@pytest.mark.parametrize("shape", [(3000,), (1500, 2), (100, 3, 10)])
def test_coordinates_are_packed_small_and_without_loss(decimals, shape):
    walk = np.random.default_rng(1).normal(0, 20, shape).cumsum(axis=0).round(decimals)
    blob = pack({"walk": walk})
    back = unpack(blob)["walk"]
    np.testing.assert_array_equal(back, walk, strict=True)
    assert back.flags.writeable and back.flags.c_contiguous
    assert decimals > 6 or len(blob) < 0.55 * walk.nbytes


def test_packing_in_parts_gives_the_same_stream(monkeypatch):
    walk = np.random.default_rng(1).normal(0, 20, (1500, 2)).cumsum(axis=0).round(3)
    data = {"walk": walk, "uneven": np.append(walk, 1 / 3)}
    whole = pack(data)
    monkeypatch.setattr("lagen.models.packing._ROWS_AT_ONCE", 100)
    monkeypatch.setattr("lagen.algorithms.deflating._PART_BYTES", 1000)
    assert zlib.decompress(pack(data)[4:]) == zlib.decompress(whole[4:])
    np.testing.assert_equal(unpack(whole), data)


def test_packing_refuses_objects_and_unknown_versions():
    with pytest.raises(TypeError):
        pack({"objects": np.array([print])})
    with pytest.raises(LagenError, match="later version"):
        unpack(b"LGN9" + pack({})[4:])
