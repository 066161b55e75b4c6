"""Real processes are killed, paused and cut off. Every accepted job must end with one result."""

import os
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from kombu import Connection
from sqlalchemy import update

from lagen.models.columns import now
from lagen.models.tables import schedules
from lagen.worker import service
from lagen.worker.queue.broker import TASK
from tests.worker.helpers import at_gate, count, ended, graph_of, outcomes, submit
from tests.worker.servers import eventually

SHORT_LEASE = 4


@pytest.fixture
def gate(tmp_path):
    return tmp_path / "gate"


def one_result_each(store, *job_ids):
    jobs = [ended(store, job_id) for job_id in job_ids]
    for job in jobs:
        assert job["state"] == "succeeded", job
        assert count(store, "layouts", job_id=job["id"]) == 1
        assert outcomes(job).count("succeeded") == 1
    return jobs


def result_of(store, job):
    return service.layout_json(store, job["layout_id"])


def is_gone(group):
    """Whether no process of a group runs any more. Zombies that nobody reaps do not count."""
    listing = subprocess.run(["ps", "-Ao", "pgid=,stat="], capture_output=True, text=True).stdout
    states = [line.split() for line in listing.splitlines()]
    return not any(int(pgid) == group and state[0] != "Z" for pgid, state in states)


def test_a_killed_worker_s_job_resumes_from_its_stored_stage(site, gate):
    site.configure(lease_seconds=SHORT_LEASE)
    worker = site.start_worker(long=0)
    job_id = submit(site.store, gate=str(gate))
    at_gate(site.store, job_id)
    os.killpg(worker.pid, signal.SIGKILL)
    gate.touch()
    site.configure(lease_seconds=60)
    site.start_worker(long=0)
    (job,) = one_result_each(site.store, job_id)
    assert outcomes(job) == ["lost", "succeeded"]
    assert [(s["name"], s["attempt"]) for s in job["stages"]] == [("first", 1), ("second", 2)]
    assert result_of(site.store, job)["resumed"] == ["first"]


def test_a_worker_paused_past_its_lease_can_write_nothing(toy_cluster, gate):
    site = toy_cluster
    site.configure(lease_seconds=SHORT_LEASE)
    paused = site.start_worker(long=0)
    job_id = submit(site.store, gate=str(gate), deaf=True)
    at_gate(site.store, job_id)
    os.killpg(paused.pid, signal.SIGSTOP)
    gate.touch()
    site.configure(lease_seconds=60)
    successor = site.start_worker(long=0)
    (before,) = one_result_each(site.store, job_id)
    os.killpg(paused.pid, signal.SIGCONT)
    eventually(lambda: "given to another worker" in paused.log.read_text())
    assert service.describe_job(site.store, job_id) == before
    assert outcomes(before) == ["lost", "succeeded"]
    successor.terminate()
    successor.wait()
    one_result_each(site.store, submit(site.store, seed=1))


def test_a_job_that_keeps_killing_its_worker_fails_with_a_reason(site):
    site.configure(lease_seconds=600)
    site.start_worker(long=0)
    poison, healthy = submit(site.store, trouble="crash"), submit(site.store)
    job = ended(site.store, poison)
    assert (job["state"], outcomes(job)) == ("failed", ["lost"] * 3)
    assert "3 lost attempts" in job["error"]
    assert "signal 9" in job["error"]
    one_result_each(site.store, healthy, submit(site.store, seed=1))


@pytest.mark.parametrize("kind", ["layered", "proof"])
def test_sigterm_hands_the_job_back_without_counting_it_as_lost(site, gate, kind):
    site.configure(lease_seconds=600, max_attempts=1)
    worker = site.start_worker()
    job_id = submit(site.store, kind, gate=str(gate))
    at_gate(site.store, job_id)
    worker.terminate()
    assert worker.wait(60) == 0
    assert is_gone(worker.pid)
    assert service.get_job(site.store, job_id)["state"] == "queued"
    assert service.list_processes(site.store) == []
    gate.touch()
    site.start_worker()
    (job,) = one_result_each(site.store, job_id)
    assert outcomes(job) == ["released", "succeeded"]
    assert "first" in result_of(site.store, job)["resumed"]


def test_sigterm_does_not_wait_for_a_job_that_ignores_it(toy_embedded, gate):
    site = toy_embedded
    worker = site.start_worker(long=0)
    job_id = submit(site.store, gate=str(gate), deaf=True)
    at_gate(site.store, job_id)
    os.killpg(worker.pid, signal.SIGTERM)
    assert worker.wait(60) == 0
    assert service.get_job(site.store, job_id)["state"] == "queued"


def test_consumers_do_not_outlive_a_killed_supervisor(toy_embedded, gate):
    site = toy_embedded
    worker = site.start_worker()
    job_id = submit(site.store, gate=str(gate))
    at_gate(site.store, job_id)
    worker.kill()
    worker.wait()
    eventually(lambda: is_gone(worker.pid))
    assert outcomes(service.describe_job(site.store, job_id)) == ["released"]


def test_redis_flushed(toy_cluster, redis, gate):
    site = toy_cluster
    site.start_worker(long=0)
    running = submit(site.store, gate=str(gate))
    at_gate(site.store, running)
    waiting = [submit(site.store, seed=seed) for seed in range(1, 6)]
    redis.flush()
    gate.touch()
    jobs = one_result_each(site.store, running, *waiting)
    assert {job["attempts"] for job in jobs} == {1}


def test_redis_restarted_and_down_at_submit(toy_cluster, redis, gate):
    site = toy_cluster
    worker = site.start_worker()
    running = submit(site.store, gate=str(gate))
    at_gate(site.store, running)
    waiting = submit(site.store, seed=1)
    redis.stop(signal.SIGKILL)
    done = site.run("submit", "--name", "g", "--seed", 2)
    assert "runs once the broker is back" in done.stderr
    assert len(done.stderr.splitlines()) == 1
    exact = submit(site.store, "proof")
    gate.touch()
    one_result_each(site.store, running)
    redis.start()
    one_result_each(site.store, waiting, int(done.stdout), exact, submit(site.store, seed=3))
    assert "Traceback" not in worker.log.read_text()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGQUIT], ids=["shutdown", "crash"])
def test_postgres_restarted(toy_cluster, postgres, gate, how):
    site = toy_cluster
    site.configure(lease_seconds=120)
    worker = site.start_worker()
    running = submit(site.store, gate=str(gate))
    at_gate(site.store, running)
    waiting = [submit(site.store, seed=seed) for seed in range(1, 4)]
    postgres.stop(how)
    gate.touch()
    eventually(lambda: "cannot use the database" in worker.log.read_text())
    postgres.start()
    jobs = one_result_each(site.store, running, *waiting, submit(site.store, "proof"))
    assert {job["attempts"] for job in jobs} == {1}
    assert "Traceback" not in worker.log.read_text()


def test_duplicated_and_senseless_messages_change_nothing(site, gate):
    site.start_worker(quick=2, long=0)
    job_id = submit(site.store, gate=str(gate))
    site.store.broker.wake("quick", [job_id] * 3)
    at_gate(site.store, job_id)
    site.store.broker.wake("quick", [job_id, 999, "text", 2**70, None])
    eventually(lambda: site.store.broker.waiting("quick") == 0)
    gate.touch()
    one_result_each(site.store, job_id)
    site.store.broker.wake("quick", [job_id])
    _, job = one_result_each(site.store, submit(site.store, seed=1), job_id)
    assert job["attempts"] == 1


def test_a_message_that_is_not_json_is_not_read(site, tmp_path):
    class Telltale:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "unpickled"),)

    site.store.broker.app.send_task(TASK, [Telltale()], serializer="pickle")
    site.start_worker(long=0)
    one_result_each(site.store, submit(site.store))
    assert site.store.broker.waiting("quick") == 0
    assert not (tmp_path / "unpickled").exists()


def test_a_job_longer_than_the_visibility_timeout_runs_once(toy_cluster, redis, gate):
    site = toy_cluster
    site.start_worker(long=0)
    job_id = submit(site.store, gate=str(gate))
    at_gate(site.store, job_id)
    # Any consumer puts back the messages that are unacknowledged after its own time-out.
    with Connection(redis.url, transport_options={"visibility_timeout": 0.1}) as impatient:

        def is_delivered_again():
            with redis.client() as client:
                client.delete("unacked_mutex")
            impatient.default_channel.qos.restore_visible(interval=1)
            return site.store.broker.waiting("quick")

        eventually(is_delivered_again)
    site.start_worker(long=0)
    eventually(lambda: site.store.broker.waiting("quick") == 0)
    gate.touch()
    (job,) = one_result_each(site.store, job_id)
    assert job["attempts"] == 1


def test_a_job_longer_than_its_lease_is_kept_by_the_heartbeat(toy_embedded, gate):
    site = toy_embedded
    site.configure(lease_seconds=5)
    site.start_worker(quick=2, long=0)
    job_id = submit(site.store, gate=str(gate))
    at_gate(site.store, job_id)
    time.sleep(7)
    gate.touch()
    assert outcomes(ended(site.store, job_id)) == ["succeeded"]


def test_long_exact_jobs_never_starve_quick_ones(site, gate):
    site.ready(site.start("worker", "--concurrency", 1))
    exact = [submit(site.store, "proof", gate=str(gate), seed=seed) for seed in range(3)]
    at_gate(site.store, exact[0])
    one_result_each(site.store, *(submit(site.store, seed=seed) for seed in range(5)))
    states = [service.get_job(site.store, job_id)["state"] for job_id in exact]
    assert states == ["running", "queued", "queued"]
    gate.touch()
    one_result_each(site.store, *exact)


def test_cancel_frees_the_worker_and_keeps_an_exact_job_s_best_result(site, gate):
    site.start_worker()
    quick, exact = submit(site.store, gate=str(gate)), submit(site.store, "proof", gate=str(gate))
    for job_id in (quick, exact):
        at_gate(site.store, job_id)
        service.cancel(site.store, job_id)
    job = ended(site.store, exact)
    assert job["state"] == "cancelled"
    assert result_of(site.store, job)["bounds"] == {"lower": 2, "upper": 7, "optimal": False}
    one_result_each(site.store, submit(site.store, seed=1))
    job = service.describe_job(site.store, quick)
    assert (job["state"], job["layout_id"], outcomes(job)) == ("cancelled", None, ["cancelled"])


def test_concurrent_writers_on_a_new_sqlite_database_are_never_locked_out(toy_embedded):
    site = toy_embedded
    (site.folder / "g.gv").write_text("digraph { a -> b }")
    commands = [
        site.start("layout", "g.gv", "--seed", seed, "-o", f"{seed}.json") for seed in "123"
    ]
    worker = site.start_worker(quick=2, long=0)
    store = site.store

    def upload_and_submit(number):
        revision = service.add_revision(store, "h", graph_of("ab " * number))["revision"]
        return service.submit(store, {"graph": "h", "revision": revision})["id"]

    with ThreadPoolExecutor(8) as pool:
        job_ids = list(pool.map(upload_and_submit, range(1, 61)))
    assert {job["attempts"] for job in one_result_each(store, *job_ids)} == {1}
    assert [command.wait(120) for command in commands] == [0, 0, 0]
    assert count(store, "layouts") == 63
    assert not any("locked" in process.log.read_text() for process in [worker, *commands])


def test_two_schedulers_fire_each_run_once_and_a_restart_folds_missed_runs(site):
    store = site.store
    service.add_revision(store, "g", graph_of())
    for seed in range(10):
        service.add_schedule(store, {"graph": "g", "every": 3600, "options": {"seed": seed}})
    pair = [site.start("scheduler") for _ in range(2)]
    for scheduler in pair:
        site.ready(scheduler)
    with store.database.connect() as connection:
        connection.execute(update(schedules).values(next_run_at=now() - timedelta(days=3)))
    eventually(lambda: count(store, "schedules", runs=0) == 0)
    site.run("health", "scheduler")
    for scheduler in pair:
        scheduler.terminate()
        assert scheduler.wait(60) == 0
    jobs = service.list_jobs(store)["items"]
    assert sorted(job["schedule_id"] for job in jobs) == list(range(1, 11))
    site.start_worker(long=0)
    one_result_each(store, *(job["id"] for job in jobs))
