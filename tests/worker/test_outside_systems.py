"""Databases and brokers as operators really have them."""

import select
import sqlite3
import ssl
import subprocess
from contextlib import closing
from dataclasses import replace

import psycopg
import pytest
import redis as redis_client

from lagen.errors import InputError
from lagen.migrations.schema import upgrade
from lagen.models.database import Database
from lagen.models.errors import SchemaError, UnavailableError
from lagen.worker import service
from lagen.worker.queue.broker import Broker
from lagen.worker.settings import Settings
from tests.worker.cluster import started
from tests.worker.helpers import at_gate, ended, lay_out, outcomes, submit
from tests.worker.relay import Relay
from tests.worker.servers import PgBouncer, RabbitMq, eventually


def run_sql(url, *statements):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("SET default_transaction_read_only = off")
        for statement in statements:
            connection.execute(statement.format(db=url.rpartition("/")[2]))


@pytest.fixture(scope="module")
def rabbitmq():
    with started(RabbitMq) as server:
        yield server


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """A self-signed certificate for the name localhost, and a server's context with it."""
    folder = tmp_path_factory.mktemp("tls")
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key "
    command += "-out cert -subj /CN=test -addext subjectAltName=DNS:localhost"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "cert", folder / "key")
    return folder / "cert", context


@pytest.mark.parametrize(("server", "scheme"), [("redis", "rediss"), ("rabbitmq", "amqps")])
def test_a_broker_must_show_a_trusted_certificate_for_its_name(
    request, tmp_path, certificate, server, scheme
):
    def waiting(host, query=""):
        url = f"{scheme}://{host}:{relay.port}/{query}"
        with closing(Broker(Settings(home=tmp_path, broker_url=url))) as broker:
            return broker.waiting("long")

    trusting = f"?ssl_ca_certs={certificate[0]}"
    with closing(Relay(request.getfixturevalue(server).port, certificate[1])) as relay:
        with pytest.raises(UnavailableError, match=r"self.signed"):
            waiting("localhost")
        with pytest.raises(UnavailableError, match="mismatch"):
            waiting("127.0.0.1", trusting)
        assert waiting("localhost", trusting) == waiting("127.0.0.1", "?ssl_cert_reqs=none")


def test_a_redis_url_is_understood_or_refused(redis, tmp_path):
    settings = Settings(home=tmp_path, broker_url=f"{redis.url}?socket_timeout=5")
    with closing(Broker(settings)) as broker:
        assert broker.waiting("long") >= 0
    for end, words in (
        ("/abc", "number"),
        ("/0?colour=1", "colour"),
        ("/0?socket_timeout=x", "sec"),
    ):
        with pytest.raises(InputError, match=words):
            Broker(replace(settings, broker_url=redis.url.removesuffix("/0") + end))


def test_rabbitmq_carries_jobs_through_kills_and_lost_connections(toy_embedded, rabbitmq, gate):
    with closing(Relay(rabbitmq.port)) as relay:
        toy_embedded.configure(broker_url=relay.reroute(rabbitmq.url))
        store = toy_embedded.store
        toy_embedded.start_worker(quick=2, long=0)
        at_gate(store, blocked := submit(store, gate=str(gate)))
        passing = [submit(store, seed=seed) for seed in range(4)]
        assert [outcomes(ended(store, job)) for job in passing] == [["succeeded"]] * 4
        assert outcomes(ended(store, submit(store, trouble="crash"))) == ["lost"] * 3
        relay.is_silent = True
        unannounced = submit(store, seed=9)
        relay.is_silent = False
        relay.cut()
        gate.touch()
        for job in (blocked, unannounced):
            assert outcomes(ended(store, job)) == ["succeeded"]


def test_another_applications_celery_settings_change_nothing(toy_cluster, redis, monkeypatch):
    other = redis.url.removesuffix("0") + "5"
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL"):
        monkeypatch.setenv(f"CELERY_{name}", other)
    for name in ("RESULT_BACKEND", "CONFIG_MODULE", "LOADER"):
        monkeypatch.setenv(f"CELERY_{name}", "shop.missing")
    job = submit(toy_cluster.store)
    assert toy_cluster.store.broker.waiting("quick") == 1
    toy_cluster.start_worker(long=0)
    assert outcomes(ended(toy_cluster.store, job)) == ["succeeded"]
    with redis_client.Redis.from_url(other) as client:
        assert client.dbsize() == 0


def test_a_silent_or_read_only_database_is_outlasted(toy_cluster, postgres):
    url, store = toy_cluster.settings["database_url"], toy_cluster.store
    with closing(Relay(postgres.port)) as relay:
        toy_cluster.settings |= {"database_url": relay.reroute(url), "lease_seconds": 0.5}
        processes = [toy_cluster.start("scheduler"), toy_cluster.start_worker(long=0)]
        toy_cluster.ready(processes[0])

        def all_say(words, times=1):
            eventually(lambda: all(p.log.read_text().count(words) >= times for p in processes))

        relay.is_silent = True
        all_say("trying on")
        # The worker may not have connected yet, and then it is the connecting that times out.
        assert "no answer for 2 seconds" in processes[0].log.read_text()
        relay.is_silent = False
        all_say("answer again")
        run_sql(url, "ALTER DATABASE {db} SET default_transaction_read_only = on")
        relay.cut()
        with service.open_store(store.settings) as standby:
            with pytest.raises(UnavailableError, match="read-only"):
                service.check_database(standby)
            with pytest.raises(UnavailableError, match="read-only"):
                submit(standby)
        all_say("trying on", 2)
        run_sql(url, "ALTER DATABASE {db} RESET default_transaction_read_only")
        assert ended(store, submit(store))["state"] == "succeeded"
        assert [process.poll() for process in processes] == [None, None]


def test_a_silent_database_does_not_hold_up_sigterm(toy_cluster, postgres):
    with closing(Relay(postgres.port)) as relay:
        url = relay.reroute(toy_cluster.settings["database_url"])
        toy_cluster.configure(database_url=url, lease_seconds=3600)
        scheduler = toy_cluster.ready(toy_cluster.start("scheduler"))
        relay.is_silent = True
        scheduler.terminate()
        scheduler.wait(120)


def test_pgbouncer_in_transaction_mode(toy_cluster, postgres):
    with started(PgBouncer, postgres) as bouncer:
        url = toy_cluster.settings["database_url"]
        toy_cluster.configure(database_url=url.replace(f":{postgres.port}/", f":{bouncer.port}/"))
        store = toy_cluster.store
        toy_cluster.start_worker(quick=2, long=0)
        jobs = [submit(store, seed=seed) for seed in range(15)]
        assert [outcomes(ended(store, job)) for job in jobs] == [["succeeded"]] * 15


def test_the_databases_defaults_and_a_system_without_poll(toy_cluster, monkeypatch):
    run_sql(
        toy_cluster.settings["database_url"],
        "ALTER DATABASE {db} SET DateStyle = 'SQL, DMY'",
        "ALTER DATABASE {db} SET default_transaction_isolation = 'repeatable read'",
    )
    store = toy_cluster.store
    assert service.get_layout(store, lay_out(store))["created_at"].endswith("Z")
    monkeypatch.delattr(select, "poll")
    monkeypatch.setattr(psycopg.waiting, "wait", psycopg.waiting.wait_select)
    for lend in (store.database.connect, store.database.transaction):
        with lend() as connection:
            isolation = connection.exec_driver_sql("SHOW transaction_isolation").scalar()
        assert isolation == "read committed"


def test_an_upgrade_that_cannot_work_says_why(postgres):
    url = postgres.new_database()
    run_sql(url, "CREATE ROLE guest_{db} LOGIN", "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    guest = url.replace("lagen@", f"guest_{url.rpartition('/')[2]}@")
    with closing(Database(guest)) as database, pytest.raises(SchemaError, match="database's owner"):
        upgrade(database)
    run_sql(
        url, "CREATE TABLE alembic_version AS SELECT 'f3a9' AS version_num", "CREATE SCHEMA own"
    )
    with (
        closing(Database(url)) as database,
        pytest.raises(SchemaError, match="another application"),
    ):
        upgrade(database)
    with closing(Database(f"{url}?options=-csearch_path%3Down")) as database:
        upgrade(database)


def test_an_old_sqlite_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(UnavailableError, match=r"needs 3\.35"):
        service.open_store(Settings(home=tmp_path))
