import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import update

from lagen.errors import InputError, LimitError
from lagen.model.graph import Edge, Graph, Node
from lagen.models.errors import ConflictError, NotFoundError, QueueFullError
from lagen.models.history import PackedResult
from lagen.models.tables import jobs
from lagen.worker import service
from lagen.worker.jobs.lifecycle import JobManager, LeaseLostError
from lagen.worker.jobs.runner import Attempt
from lagen.worker.jobs.sweeper import Sweeper, resend_lost_messages
from tests.worker.helpers import (
    at_gate,
    claim,
    count,
    ended,
    every_item,
    graph_of,
    lay_out,
    outcomes,
    submit,
    work,
)
from tests.worker.servers import eventually


def change_jobs(store, **values):
    with store.database.connect() as connection:
        connection.execute(update(jobs).values(values))


def extras(store, job, name):
    return service.layout_json(store, job["layout_id"])[name]


def test_a_job_stores_its_stages_and_its_result(store):
    job = work(store, submit(store, seed=3, trouble="warning"))
    assert json.loads(json.dumps(job)) == job
    assert (job["state"], job["attempts"], job["progress"]) == ("succeeded", 1, 1)
    assert job["warnings"] == ["something was left out"]
    assert [(s["name"], s["seconds"]) for s in job["stages"]] == [("first", 0.5), ("second", 0.25)]
    assert service.stage_data(store, job["id"], "first") == {"seed": 3, "nodes": list("abcd")}
    assert service.stage_drawing(store, job["id"], "second").centres[0].tolist() == [30, 18]
    assert service.layout_json(store, job["layout_id"])["edges"][0]["points"] == [
        [30, 18],
        [130, 18],
    ]
    with pytest.raises(NotFoundError, match="it has first, second"):
        service.stage_data(store, job["id"], "third")


def test_an_identical_request_reuses_the_result_with_its_stages_and_warnings(store):
    first = work(store, submit(store, trouble="warning"))
    again = service.describe_job(store, submit(store, trouble="warning", seed=0))
    assert (again["state"], again["reused"], again["attempts"]) == ("succeeded", True, 0)
    for field in ("layout_id", "stages", "warnings"):
        assert again[field] == first[field]
    assert service.stage_data(store, again["id"], "first")["seed"] == 0


def test_what_is_not_reused(store):
    layout = lay_out(store)
    assert service.submit(store, {"graph": "g", "options": {"seed": 1}})["state"] == "queued"
    assert service.submit(store, {"graph": "g", "kind": "proof"})["state"] == "queued"
    assert service.submit(store, {"graph": "g", "reuse": False})["state"] == "queued"
    service.add_revision(store, "g", graph_of("ab"))
    assert service.submit(store, {"graph": "g"})["state"] == "queued"
    assert service.submit(store, {"graph": "g", "revision": 1})["layout_id"] == layout
    service.delete_layout(store, layout)
    assert service.submit(store, {"graph": "g", "revision": 1})["state"] == "queued"


def test_an_idempotency_key_gives_one_job_to_rivals_and_refuses_another_request(store):
    service.add_revision(store, "g", graph_of())
    request = {"graph": "g", "idempotency_key": "k"}
    with ThreadPoolExecutor(6) as pool:
        assert (
            len({job["id"] for job in pool.map(service.submit, [store] * 12, [request] * 12)}) == 1
        )
    assert count(store, "jobs") == store.broker.waiting("quick") == 1
    assert service.submit(store, request | {"kind": "layered", "options": {}})["state"] == "queued"
    with pytest.raises(ConflictError, match="another request"):
        service.submit(store, request | {"options": {"seed": 1}})


def test_a_batch_is_accepted_wholly_or_not_at_all(store):
    service.add_revision(store, "g", graph_of())
    with pytest.raises(NotFoundError, match="request 2: there is no graph 'h'"):
        service.submit_batch(store, [{"graph": "g"}, {"graph": "h"}])
    assert count(store, "jobs") == 0
    service.submit_batch(store, [{"graph": "g"}, {"graph": "g", "kind": "proof"}, {"graph": "g"}])
    assert (store.broker.waiting("quick"), store.broker.waiting("long")) == (2, 1)


def test_bad_requests_store_nothing(store):
    service.add_revision(store, "g", graph_of())
    for request, words in [
        ({}, "needs a graph"),
        ({"graph": "g", "kind": "other"}, "unknown job kind"),
        ({"graph": "g", "options": {"colour": 1}}, "unknown option"),
        ({"graph": "g", "options": {"seed": "1"}}, "whole number"),
        ({"graph": "g", "options": []}, "must be an object"),
        ({"graph": "g", "revision": 2**40}, "no revision"),
        ({"graph": "g\0"}, "no graph"),
        ({"graph": "g", "idempotency_key": "\ud800"}, "idempotency key"),
        ({"graph": "g", "from_stage": "first"}, "needs from_job"),
        ({"from_job": 2**70}, "no job"),
    ]:
        with pytest.raises(InputError, match=words):
            service.submit(store, request)
    assert count(store, "jobs") == 0


def test_limits_on_queue_depth_and_solver_time(site, tmp_path):
    site.configure(max_queued=2, max_seconds=0.1)
    store = site.store
    with pytest.raises(LimitError, match="LAGEN_MAX_SECONDS"):
        submit(store, "proof", time_limit=1)
    endless = submit(store, "proof", gate=str(tmp_path / "never"))
    submit(store)
    with pytest.raises(QueueFullError, match="LAGEN_MAX_QUEUED"):
        submit(store, seed=1)
    job = work(store, endless)
    assert (job["state"], job["bounds"]["optimal"]) == ("succeeded", False)
    submit(store, seed=1)


def test_failures_tell_bad_input_from_bugs(store):
    bad, bug = (
        work(store, submit(store, trouble="input")),
        work(store, submit(store, trouble="bug")),
    )
    assert (bad["state"], bad["error"], bad["bad_input"]) == (
        "failed",
        "this graph will not do",
        True,
    )
    assert (bug["error"], bug["bad_input"]) == ("ZeroDivisionError: a bug", False)
    with pytest.raises(ConflictError, match="it failed: this graph will not do"):
        service.job_layout_id(store, bad["id"])


def test_a_cancelled_job_is_not_run_until_it_is_retried(store):
    job_id = submit(store)
    with pytest.raises(ConflictError, match="still queued"):
        service.retry(store, job_id)
    assert service.cancel(store, job_id)["state"] == service.cancel(store, job_id)["state"]
    assert work(store, job_id)["state"] == "cancelled"
    assert service.retry(store, job_id)["finished_at"] is None
    assert work(store, job_id)["state"] == "succeeded"
    for action in (service.cancel, service.retry):
        with pytest.raises(ConflictError, match="succeeded already"):
            action(store, job_id)


def test_a_cancelled_exact_job_keeps_its_result_and_a_retry_goes_on(store, tmp_path):
    job_id = submit(store, "proof", gate=str(tmp_path / "gate"))
    cancelled = work(store, job_id, tick=lambda: service.cancel(store, job_id))
    assert (cancelled["state"], cancelled["bounds"]["lower"]) == ("cancelled", 2)
    assert service.job_layout_id(store, job_id) == cancelled["layout_id"]
    assert not service.get_job(store, submit(store, "proof", gate=str(tmp_path / "gate")))["reused"]
    (tmp_path / "gate").touch()
    service.retry(store, job_id)
    job = work(store, job_id)
    assert job["bounds"] == {"lower": 7, "upper": 7, "optimal": True}
    assert extras(store, job, "resumed") == ["first", "second"]
    assert [stage["attempt"] for stage in job["stages"]] == [1, 2]
    reports = service.bounds_history(store, job_id)
    assert [(r["lower"], r["upper"]) for r in reports] == [(0, 9), (2, 7), (7, 7)]
    assert [r["seconds"] for r in reports] == sorted(r["seconds"] for r in reports)
    assert service.bounds_chart(store, job_id, "png").startswith(b"\x89PNG")


def test_a_cancel_does_not_wait_for_the_compiler(store, monkeypatch):
    def compile_until_cancelled(_):
        service.cancel(store, job_id)
        eventually(lambda: service.get_job(store, job_id)["state"] == "cancelled")

    monkeypatch.setattr("lagen.worker.jobs.runner.load_kind", compile_until_cancelled)
    job_id = submit(store, "proof")
    job = work(store, job_id)
    assert (job["layout_id"], outcomes(job)) == (None, ["cancelled"])


def test_the_heartbeat_does_not_take_the_end_of_its_own_job_for_a_cancel(store, monkeypatch):
    manager, late_beats = JobManager(store), []
    finish, renew = manager.finish, manager.renew

    def finish_and_linger(*arguments, **keywords):
        finish(*arguments, **keywords)
        eventually(lambda: len(late_beats) > 1)

    def counted_renew(*arguments):
        try:
            return renew(*arguments)
        except LeaseLostError:
            late_beats.append(arguments)
            raise

    monkeypatch.setattr(manager, "finish", finish_and_linger)
    monkeypatch.setattr(manager, "renew", counted_renew)
    job_id = submit(store)
    attempt = Attempt(store, manager, claim(store, job_id))
    assert attempt.run(lambda: None, grace=0) is not None
    assert outcomes(service.describe_job(store, job_id)) == ["succeeded"]


def test_a_job_can_start_from_a_stored_stage_with_other_options(store):
    source = work(store, submit(store, seed=5, trouble="warning"))["id"]
    service.add_revision(store, "g", graph_of("xy"))
    request = {"from_job": source, "from_stage": "first", "options": {"seed": 6}}
    job = work(store, service.submit(store, request)["id"])
    assert (job["revision"], job["options"]) == (1, {"seed": 6, "trouble": "warning"})
    assert (extras(store, job, "resumed"), extras(store, job, "first_seed")) == (["first"], 5)
    assert service.submit(store, request)["layout_id"] == job["layout_id"]
    assert not service.submit(store, {"graph": "g", "revision": 1, "options": job["options"]})[
        "reused"
    ]
    with pytest.raises(NotFoundError, match="no stage 'third'"):
        service.submit(store, {"from_job": source, "from_stage": "third"})
    with pytest.raises(ConflictError, match="the kind of job"):
        service.submit(store, {"from_job": source, "kind": "proof"})


def test_stable_starts_from_the_latest_layout_at_the_time_of_submission(store):
    lay_out(store, seed=4)
    service.add_revision(store, "g", graph_of("ab"))
    job_id = submit(store, stable=True)
    lay_out(store, seed=9)
    job = work(store, job_id)
    assert extras(store, job, "previous") == 4
    assert lay_out(store, stable=True) == job["layout_id"]


def test_improve_starts_from_the_best_layout_of_the_revision(store):
    lay_out(store, seed=1)
    service.add_revision(store, "g", graph_of("ab"))
    for seed in (7, 5, 8):
        lay_out(store, seed=seed)
    assert extras(store, work(store, submit(store, improve=True, seed=3)), "previous") == 5
    assert extras(store, work(store, submit(store, improve=True, seed=2)), "previous") == 3


def test_an_improvement_without_gain_stores_nothing(store):
    best, _ = lay_out(store, seed=4), lay_out(store, seed=9)
    for seed in (4, 5):
        job = work(store, submit(store, improve=True, seed=seed))
        assert (job["state"], job["layout_id"], job["reused"]) == ("succeeded", best, True)
    assert (count(store, "layouts"), count(store, "stages")) == (2, 4)
    assert service.layout_as_of(store, "g")["id"] == best
    assert lay_out(store, improve=True, seed=5, node_size="9x9") != best


def test_a_worker_that_was_given_up_on_can_write_nothing(store):
    job_id, manager = submit(store), JobManager(store)
    stale = claim(store, job_id)
    assert claim(store, job_id) is None
    change_jobs(store, lease_end=0)
    manager.expire_leases()
    assert claim(store, job_id).job.attempts == 2
    before = service.describe_job(store, job_id)
    for write in [
        lambda: manager.renew(stale, "phase", 0.5),
        lambda: manager.store_stage(stale, "first", b"", 0),
        lambda: manager.store_bounds(stale, 1, 2, 0),
        lambda: manager.finish(stale, PackedResult(b"", {}, None, []), [], cancelled=False),
        lambda: manager.fail(stale, "error", bad_input=False),
        lambda: manager.stop(stale, cancelled=True),
    ]:
        with pytest.raises(LeaseLostError):
            write()
    assert service.describe_job(store, job_id) == before
    assert outcomes(before) == ["lost", None]


def test_the_sweeper_sends_only_the_messages_that_are_missing(store):
    job_ids = [submit(store, seed=seed) for seed in range(5)]
    change_jobs(store, woken=0)
    resend_lost_messages(store, "quick")
    assert store.broker.waiting("quick") == 5
    with store.broker.app.connection_for_write() as connection:
        for _ in job_ids[:2]:
            connection.default_channel.basic_get("lagen-quick", no_ack=True)
    resend_lost_messages(store, "quick")
    resend_lost_messages(store, "quick")
    assert store.broker.waiting("quick") == 5


def test_no_lease_is_expired_right_after_an_outage(toy_cluster, postgres, monkeypatch):
    monkeypatch.setattr("lagen.worker.jobs.sweeper._RECOVERY_SECONDS", 600)
    store = toy_cluster.store
    job_id, witness = submit(store), Sweeper(store, "worker")
    claim(store, job_id)
    change_jobs(store, lease_end=0)
    postgres.stop()
    witness.sweep()
    postgres.start()
    witness.sweep()
    assert (witness.sees_outage, service.get_job(store, job_id)["state"]) == (False, "running")
    Sweeper(store, "worker").sweep()
    assert service.get_job(store, job_id)["state"] == "queued"


def test_deleting_a_graph_stops_its_running_job(store, tmp_path):
    job_id = submit(store, gate=str(tmp_path / "never"))
    deletions = [lambda: service.delete_graph(store, "g")]
    with pytest.raises(NotFoundError, match="no job"):
        work(store, job_id, tick=lambda: deletions and deletions.pop()())


def test_jobs_are_listed_by_filter_and_cursor(store):
    job_ids = [submit(store, seed=seed) for seed in range(5)]
    other = submit(store, "proof", graph="h")
    service.cancel(store, job_ids[1])

    def listed(**filters):
        items = every_item(lambda **page: service.list_jobs(store, **filters, **page), limit=2)
        return [job["id"] for job in items]

    assert listed(graph="g") == job_ids[::-1]
    assert listed(kind="proof") == [other]
    assert listed(state="cancelled") == [job_ids[1]]
    assert listed(schedule=2**80) == []
    figures = service.figures(store)
    assert (figures["jobs"]["queued"], figures["queues"]["long"]["queued"]) == (5, 1)
    assert figures["queues"]["quick"]["oldest_wait_seconds"] > 0


def test_tokens_are_stored_hashed(store):
    secret = service.create_token(store, "ci", "write")
    assert service.token_scope(store, secret) == "write"
    assert service.token_scope(store, secret[:-1]) is None
    with store.database.connect() as connection:
        assert secret[6:] not in str(connection.exec_driver_sql("SELECT * FROM tokens").all())
    with pytest.raises(ConflictError):
        service.create_token(store, "ci", "read")
    service.revoke_token(store, "ci")
    assert service.token_scope(store, secret) is None
    with pytest.raises(NotFoundError):
        service.revoke_token(store, "ci")


def test_a_small_job_does_not_wait_behind_a_large_one(site, gate):
    store, names = site.store, [str(number) for number in range(1500)]
    service.add_revision(store, "big", Graph([*map(Node, names)], [*map(Edge, names, names[1:])]))
    site.start_worker(long=0)
    large = [submit(store, graph="big", gate=str(gate), seed=seed) for seed in (1, 2)]
    at_gate(store, large[0])
    assert ended(store, submit(store))["state"] == "succeeded"
    assert [service.get_job(store, job)["state"] for job in large] == ["running", "queued"]


def test_a_view_is_queued_by_its_own_size(embedded):
    store, names = embedded.store, [str(number) for number in range(1500)]
    service.add_revision(store, "g", Graph([*map(Node, names)], [*map(Edge, names, names[1:])]))
    views = [{"around": "7"}, {"descendants_of": "7"}, {"around": "none"}, {"overview": 9}]
    queues = [service.get_job(store, submit(store, **view))["queue"] for view in views]
    assert queues == ["quick", "large", "quick", "large"]
