"""``celery -A lagen.worker worker``, as another Celery application sees it."""

import sys
import threading

import pytest
from celery import Celery

from lagen.worker import service
from tests.worker.helpers import ended, submit
from tests.worker.servers import eventually


def start_celery(deployment):
    deployment.launcher = [sys.executable, "-m", "celery", "-A", "lagen.worker"]
    worker = deployment.start("worker", "--concurrency", 1)
    eventually(lambda: worker.poll() is not None or service.list_processes(deployment.store), 900)
    assert worker.poll() is None, worker.log.read_text()


def test_it_runs_the_jobs_of_the_embedded_queue(embedded):
    job = submit(embedded.store)
    start_celery(embedded)
    assert ended(embedded.store, job)["state"] == "succeeded"


def test_another_application_sends_chains_and_watches_its_tasks(cluster, redis):
    shop, events = Celery("shop", broker=redis.url, backend=redis.url, set_as_current=False), []

    def task(name, *arguments, **keywords):
        return shop.signature(f"lagen.{name}", arguments, keywords, queue="lagen")

    with shop, shop.connection() as connection:
        receiver = shop.events.Receiver(connection, handlers={"*": events.append})
        listener = threading.Thread(target=receiver.capture, kwargs={"wakeup": False}, daemon=True)
        listener.start()
        start_celery(cluster)
        drawing = task("layout", "digraph { a -> b -> c }", graph="g", options={"around": "a"})
        picture = (drawing | task("render", format="svg"))().get(timeout=300)
        assert ">b<" in picture and ">c<" not in picture
        with pytest.raises(Exception, match="no node 'x'"):
            task("layout", graph="g", options={"around": "x"}).delay().get(timeout=300)
        (task("layout", graph="g") | shop.signature("shop.publish"))()
        eventually(lambda: redis.client().llen("celery") == 1, what="the shop's own task")
        assert ended(cluster.store, submit(cluster.store, seed=1))["state"] == "succeeded"
        wanted = {"worker-heartbeat", "task-received", "task-succeeded", "task-failed"}
        eventually(lambda: wanted <= {event["type"] for event in events}, what="events")
        receiver.should_stop = True
        listener.join()
