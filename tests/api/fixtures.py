import uuid
from contextlib import ExitStack, closing

import pytest

from tests.api.serving import DIAMOND, Served, serving, with_toys
from tests.worker.deployment import Deployment


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The whole service as a user gets it. Tests share it, each with a graph of its own."""
    with serving(tmp_path_factory.mktemp("server")) as served:
        yield served


@pytest.fixture(scope="session")
def toy_server(tmp_path_factory):
    """A server whose jobs wait, fail and report bounds as they are told to."""
    with closing(with_toys(Deployment(tmp_path_factory.mktemp("toys")))) as deployment:
        deployment.start_worker()
        with closing(Served(deployment, "--no-workers")) as served:
            yield served


@pytest.fixture(scope="session")
def guarded(tmp_path_factory):
    """A server that needs tokens, with one of each scope in ``tokens``."""
    from lagen.worker import service

    with serving(tmp_path_factory.mktemp("guarded"), "--require-token", "--no-workers") as served:
        store = served.deployment.store
        served.tokens = {s: service.create_token(store, s, s) for s in ("read", "write")}
        yield served


@pytest.fixture
def serve():
    """Start servers on a test's own deployment."""
    with ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(closing(Served(*arguments)))


@pytest.fixture
def name():
    return f"graph-{uuid.uuid4().hex[:8]}"


@pytest.fixture
def toy_graph(toy_server, name):
    toy_server.client.upload(name, DIAMOND)
    return name


@pytest.fixture
def gate(tmp_path):
    """A toy job with the option ``gate=str(gate)`` goes on once this file is touched."""
    path = tmp_path / "gate"
    yield path
    path.touch()
