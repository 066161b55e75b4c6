from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest

from lagen.errors import InputError
from lagen.models.columns import now
from lagen.models.errors import ConflictError, NotFoundError
from lagen.worker import service
from lagen.worker.service.schedules import fire_due_schedules
from lagen.worker.service.timetable import next_by_cron
from tests.worker.helpers import count, graph_of, submit, work


def add(store, **request):
    service.add_revision(store, "g", graph_of())
    return service.add_schedule(store, {"graph": "g", "every": 3600, **request})


def fire(store, hours):
    return fire_due_schedules(store, now() + timedelta(hours=hours))


def last_outcome(store, schedule):
    return service.get_schedule(store, schedule["id"])["last_outcome"]


@pytest.mark.parametrize(
    ("cron", "start", "expected"),
    [
        # Berlin's clocks go from 02:00 to 03:00 on 31 March 2030, and back on 27 October.
        ("30 2 * * *", "03-30T00:00", ["03-30T01:30", "03-31T01:00", "04-01T00:30"]),
        ("30 2 * * *", "10-26T00:00", ["10-26T00:30", "10-27T00:30", "10-28T01:30"]),
        ("30 2 * * *", "10-27T01:10", ["10-28T01:30"]),
        ("0 30 2 * * *", "03-30T00:00", ["03-30T01:30", "03-31T01:00", "04-01T00:30"]),
        ("0 30 2 * * *", "10-26T00:00", ["10-26T00:30", "10-27T00:30", "10-28T01:30"]),
        ("0 30 2 * * *", "10-27T01:10", ["10-28T01:30"]),
        ("0,30 2 * * *", "03-31T00:00", ["03-31T01:00", "04-01T00:00"]),
        ("30 * * * *", "10-26T23:45", ["10-27T00:30", "10-27T01:30", "10-27T02:30"]),
        ("@daily", "03-30T12:00", ["03-30T23:00", "03-31T22:00"]),
    ],
)
def test_daylight_saving_changes_neither_lose_nor_repeat_a_run(cron, start, expected):
    moment = datetime.fromisoformat(f"2030-{start}Z")
    for run in expected:
        moment = next_by_cron(cron, "Europe/Berlin", moment)
        assert moment == datetime.fromisoformat(f"2030-{run}Z")


def test_bad_schedules_are_refused(embedded):
    for request, words in [
        ({"every": None}, "either cron or every"),
        ({"cron": "* * * * *"}, "either cron or every"),
        ({"every": 0}, "every must be"),
        ({"every": float("nan")}, "every must be"),
        ({"every": None, "cron": "61 * * * *"}, "bad cron"),
        ({"every": None, "cron": "0 0 30 2 *"}, "bad cron"),
        ({"timezone": "Mars/Olympus"}, "unknown time zone"),
        ({"timezone": "../UTC"}, "unknown time zone"),
        ({"options": {"colour": 1}}, "unknown option"),
        ({"graph": "h"}, "no graph"),
    ]:
        with pytest.raises(InputError, match=words):
            add(embedded.store, **request)


def test_missed_runs_fold_into_one_without_drift(store):
    schedule = add(store)
    assert fire(store, 0.9) == []
    (job,) = fire(store, 50.5)
    assert (job["options"], job["schedule_id"]) == ({"stable": True}, schedule["id"])
    times = [schedule["next_run_at"], service.get_schedule(store, schedule["id"])["next_run_at"]]
    first, following = map(datetime.fromisoformat, times)
    assert following - first == timedelta(hours=50)


def test_rival_schedulers_fire_once(store):
    for _ in range(5):
        add(store)
    with ThreadPoolExecutor(6) as pool:
        assert sum(map(len, pool.map(fire, [store] * 6, [1.5] * 6))) == 5
    assert count(store, "jobs") == 5


def test_a_schedule_never_overlaps_itself_and_skips_an_unchanged_graph(store):
    schedule = add(store)
    (job,) = fire(store, 1.5)
    service.add_revision(store, "g", graph_of("ab"))
    assert (fire(store, 2.5), last_outcome(store, schedule)) == (
        [],
        "skipped: the last run has not ended",
    )
    work(store, job["id"])
    (job,) = fire(store, 3.5)
    assert work(store, job["id"])["revision"] == 2
    assert fire(store, 4.5) == []
    assert last_outcome(store, schedule) == "skipped: the graph is unchanged"


def test_a_run_that_did_not_succeed_is_made_up_for(store):
    add(store)
    service.cancel(store, fire(store, 1.5)[0]["id"])
    assert len(fire(store, 2.5)) == 1


@pytest.mark.parametrize("request_", [{"skip_unchanged": False}, {"options": {"improve": True}}])
def test_schedules_that_do_not_skip_compute_anew(store, request_):
    add(store, **request_)
    jobs = [work(store, fire(store, hours)[0]["id"]) for hours in (1.5, 2.5, 3.5)]
    assert [job["attempts"] for job in jobs] == [1, 1, 1]
    assert len({job["layout_id"] for job in jobs}) == (1 if "options" in request_ else 3)
    if "options" in request_:
        assert [job["options"]["seed"] for job in jobs] == [1, 2, 3]
        assert service.get_schedule(store, 1)["last_outcome"] == "succeeded: no gain"


def test_pause_resume_and_remove(store):
    schedule_id = add(store, every=None, cron="0 * * * *", timezone="Asia/Kolkata")["id"]
    assert service.pause_schedule(store, schedule_id)["next_run_at"] is None
    assert fire(store, 5) == []
    assert service.resume_schedule(store, schedule_id)["next_run_at"][13:19] == ":30:00"
    assert len(fire(store, 5)) == 1
    service.remove_schedule(store, schedule_id)
    assert (service.list_schedules(store)["items"], count(store, "jobs")) == ([], 1)
    with pytest.raises(NotFoundError):
        service.pause_schedule(store, schedule_id)


def test_one_schedule_s_trouble_does_not_stop_the_others(toy_embedded):
    site = toy_embedded
    greedy, modest, late = (add(site.store, options={"time_limit": t}) for t in (100, 1, 2))
    site.configure(max_seconds=10, max_queued=2)
    submit(site.store)
    assert [job["schedule_id"] for job in fire(site.store, 1.5)] == [modest["id"]]
    assert last_outcome(site.store, greedy).startswith("paused: a time limit")
    assert last_outcome(site.store, late) == "skipped: the queue is full"


def test_a_schedule_says_how_its_last_job_ended(store):
    schedule = add(store, skip_unchanged=False)["id"]

    def state(*fields):
        return [service.get_schedule(store, schedule)[field] for field in fields]

    good = work(store, service.run_schedule(store, schedule)["id"])
    assert state("last_outcome", "last_success_at") == ["succeeded", good["finished_at"]]
    service.edit_schedule(store, schedule, {"options": {"trouble": "input"}})
    (job,) = fire(store, 1.5)
    assert state("last_outcome") == ["submitted"]
    with pytest.raises(ConflictError, match="has not ended"):
        service.run_schedule(store, schedule)
    work(store, job["id"])
    assert state("last_outcome", "last_error", "last_success_at") == [
        "failed: this graph will not do",
        "this graph will not do",
        good["finished_at"],
    ]
    assert service.figures(store)["failing_schedules"] == 1
    service.edit_schedule(store, schedule, {"options": {"trouble": None}})
    work(store, fire(store, 2.5)[0]["id"])
    assert (state("last_error"), service.figures(store)["failing_schedules"]) == ([None], 0)


def test_an_edit_keeps_what_it_does_not_name(store):
    schedule = add(store, options={"seed": 3})["id"]
    work(store, fire(store, 1.5)[0]["id"])
    service.edit_schedule(store, schedule, {"cron": "0 3 * * *"})
    edited = service.edit_schedule(store, schedule, {"timezone": "Asia/Tokyo"})
    assert (edited["every"], edited["options"]) == (None, {"seed": 3, "stable": True})
    assert "T18:00:00" in edited["next_run_at"]
    assert fire(store, 25) == []
    service.edit_schedule(store, schedule, {"options": {"seed": 4}})
    assert [job["options"]["seed"] for job in fire(store, 50)] == [4]
    with pytest.raises(InputError, match="unknown option"):
        service.edit_schedule(store, schedule, {"options": {"sead": 4}})


def test_a_schedule_continues_its_own_line(store):
    add(store, options={"seed": 2})
    own = work(store, fire(store, 1.5)[0]["id"])["layout_id"]
    work(store, submit(store, seed=621))
    service.set_retention(store, "g", keep_last=1)
    service.add_revision(store, "g", graph_of("ab"))
    assert [job["from_layout"] for job in fire(store, 2.5)] == [own]
