"""Fixtures for any test that needs the service: embedded, or on PostgreSQL with Redis."""

import os
import sys
from contextlib import closing

import pytest

from lagen.kinds import KINDS
from tests.worker import toys


def started(server_class, *arguments):
    from tests.worker.servers import NotInstalledError

    try:
        return server_class(*arguments)
    except NotInstalledError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


def _deployed(folder, **settings):
    from tests.worker.deployment import Deployment

    with closing(Deployment(folder, **settings)) as deployment:
        yield deployment
    for process in deployment.processes:
        # pytest shows this if the test has failed.
        print(f"--- {process.log.name}\n{process.log.read_text()[-20_000:]}")


@pytest.fixture(scope="session")
def postgres():
    from tests.worker.servers import Postgres

    with started(Postgres) as server:
        yield server


@pytest.fixture(scope="session")
def redis():
    from tests.worker.servers import Redis

    with started(Redis) as server:
        yield server


@pytest.fixture(scope="session")
def migrated_template(postgres):
    from lagen.migrations.schema import upgrade
    from lagen.models.database import Database

    url = postgres.new_database()
    with closing(Database(url)) as database:
        upgrade(database)
    return url.rpartition("/")[2]


@pytest.fixture
def embedded(tmp_path):
    yield from _deployed(tmp_path)


@pytest.fixture
def cluster(tmp_path, postgres, redis, migrated_template):
    """A database of its own that has the tables, and an empty Redis."""
    redis.flush()
    urls = {"database_url": postgres.new_database(migrated_template), "broker_url": redis.url}
    yield from _deployed(tmp_path, **urls)
    # The test may have stopped them.
    postgres.start()
    redis.start()


@pytest.fixture(params=["embedded", "cluster"])
def deployment(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def toy_kinds(monkeypatch):
    for name, kind in toys.TOY_KINDS.items():
        monkeypatch.setitem(KINDS, name, kind)


def with_toys(deployment):
    deployment.launcher = [sys.executable, "-P", toys.__file__]
    return deployment


@pytest.fixture
def site(deployment, toy_kinds):
    """Each kind of deployment, with the toy kinds in this process and in those it starts."""
    return with_toys(deployment)


@pytest.fixture
def toy_cluster(cluster, toy_kinds):
    return with_toys(cluster)


@pytest.fixture
def toy_embedded(embedded, toy_kinds):
    return with_toys(embedded)


@pytest.fixture
def store(site):
    return site.store
