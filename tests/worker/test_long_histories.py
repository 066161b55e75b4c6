"""Which layout is the latest and the base, what retention keeps, and what archives carry."""

from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update

from lagen.errors import InputError
from lagen.model.graph import Subgraph
from lagen.models import tables
from lagen.models.columns import now
from lagen.models.errors import ConflictError, NotFoundError
from lagen.worker import service
from tests.worker.helpers import count, graph_of, lay_out, submit, work


def backdate(store, table, row_id, **moments):
    with store.database.connect() as connection:
        connection.execute(update(table).where(table.c.id == row_id).values(moments))


def layout_ids(store, **where):
    page = service.list_layouts(store, "g", service.LayoutFilter(**where))
    return sorted(layout["id"] for layout in page["items"])


def test_each_view_and_each_method_has_its_own_stable_line(deployment):
    store = deployment.store

    def base(**options):
        return service.get_job(store, submit(store, stable=True, seed=1, **options))["from_layout"]

    whole, view = lay_out(store), lay_out(store, around="a")
    experiment = lay_out(store, ordering="barycenter")
    assert [base(), base(around="a"), base(around="b")] == [whole, view, None]
    assert [base(ordering="barycenter"), base(ordering="median")] == [experiment] * 2
    named = service.submit(store, {"graph": "g", "from_layout": experiment})
    assert (named["from_layout"], named["options"]) == (experiment, {"stable": True})
    with pytest.raises(InputError, match="from_layout"):
        service.submit(store, {"graph": "g", "kind": "planarize", "from_layout": whole})
    with pytest.raises(ConflictError, match="another view"):
        service.submit(store, {"from_job": 1, "options": {"around": "a"}})
    assert [node["id"] for node in service.stage_data(store, 2, "layered")["nodes"]] == ["a", "b"]

    service.import_graph(store, service.export_graph(store, "g"), "copy")
    (copied,) = service.list_views(store, "copy")
    assert service.layout_json(store, copied["latest_id"]) == service.layout_json(store, view)
    service.set_retention(store, "copy", keep_last=1)
    assert service.get_graph(store, "copy")["layouts"] == 2


def test_an_old_revision_does_not_become_the_latest(store):
    late = submit(store, seed=1)
    service.add_revision(store, "g", graph_of("ab"))
    current = lay_out(store)
    work(store, late)
    for seed in (1, 2):
        work(
            store,
            service.submit(store, {"graph": "g", "revision": 1, "options": {"seed": seed}})["id"],
        )
    assert service.layout_as_of(store, "g")["id"] == current
    assert len(layout_ids(store)) == 3


def test_an_archive_answers_as_its_graph_did_and_can_carry_schedules(store):
    moments = []
    for edges in ("ab", "ab bc", "ab"):
        service.add_revision(store, "g", graph_of(edges))
        lay_out(store)
        moments.append(now())
    request = {"graph": "g", "cron": "0 3 * * *", "options": {"stable": False, "seed": 2}}
    paused = service.pause_schedule(store, service.add_schedule(store, request)["id"])
    service.set_retention(store, "g", keep_weekly=4, keep_last=9)
    for name, with_schedules in (("bare", False), ("copy", True)):
        copy = service.import_graph(store, service.export_graph(store, "g", with_schedules), name)
        assert [service.layout_as_of(store, name, at)["revision"] for at in moments] == [1, 2, 1]
        assert copy["retention"] == {"keep_last": 9, "keep_days": None, "keep_weekly": 4}
    copied, _ = service.list_schedules(store)["items"]
    assert copied | {"id": 1, "graph": "g", "created_at": paused["created_at"]} == paused


def test_retention_thins_to_days_weeks_and_months_and_keeps_the_best(store):
    # 2 March 2020 was a Monday.
    days = ["01-05", "01-20", "02-10", "02-25", "03-01", "03-02", "03-03T08", "03-03T09", "03-04"]
    for seed, day in zip([9, 8, 1, 7, 6, 5, 4, 3, 2], days, strict=True):
        made = datetime.fromisoformat(f"2020-{day}").replace(tzinfo=UTC)
        backdate(store, tables.layouts, lay_out(store, seed=seed), created_at=made)
    service.set_retention(store, "g", keep_daily=2, keep_weekly=2, keep_monthly=3, keep_best=True)
    assert layout_ids(store) == [2, 3, 4, 5, 8, 9]
    assert service.get_job(store, 1)["layout_deleted"]


def test_retention_removes_old_jobs_their_stages_and_revisions_without_layouts(store):
    old, failed = submit(store, seed=1), submit(store, trouble="bug")
    latest = submit(store, seed=2)
    for job in (old, failed, latest):
        work(store, job)
        backdate(store, tables.jobs, job, finished_at=now() - timedelta(days=8))
    for edges in ("ab", "ac", "ad", "ae", "af"):
        service.add_revision(store, "g", graph_of(edges))
    service.submit(store, {"graph": "g", "revision": 2})
    service.set_retention(store, "g", keep_last=2)
    numbers = [entry["revision"] for entry in service.list_revisions(store, "g")["items"]]
    assert numbers == [6, 5, 2, 1]
    assert (count(store, "layouts"), count(store, "jobs"), count(store, "stages")) == (2, 2, 2)
    with pytest.raises(NotFoundError, match="by its rules"):
        service.get_job(store, failed)


def test_a_patch_changes_attributes_and_clusters_and_the_difference_says_so(store):
    boxed = [Subgraph("cluster_x", ["a"], {"color": "red"}), Subgraph("", ["b"], {}, 0)]
    service.add_revision(store, "g", graph_of("ab ab bc", subgraphs=boxed))
    before = lay_out(store)
    patch = {
        "change_clusters": [
            {"name": "y", "parent": "cluster_x"},
            {"name": "cluster_x", "attrs": {"color": None}},
        ],
        "add_nodes": [{"id": "d", "cluster": "y"}],
        "change_nodes": [
            {"id": "b", "cluster": None},
            {"id": "c", "attrs": {"k": "v"}, "cluster": "y"},
        ],
        "change_edges": [{"source": "a", "target": "b", "attrs": {"label": "x"}}],
        "attrs": {"rankdir": "LR"},
    }
    service.patch_graph(store, "g", patch)
    assert service.describe_node(store, "g", "d")["clusters"] == ["cluster_x", "y"]
    difference = service.diff_layouts(store, before, lay_out(store))

    def change(old, new):
        return {"before": old, "after": new}

    assert difference["changed_nodes"] == [
        {"id": "b", "attrs": {}, "clusters": change(["cluster_x"], [])},
        {"id": "c", "attrs": {"k": change(None, "v")}, "clusters": change([], ["cluster_x", "y"])},
    ]
    assert [edge["attrs"] for edge in difference["changed_edges"]] == [{"label": change(None, "x")}]
    assert difference["changed_clusters"] == [
        {"name": "cluster_x", "attrs": {"color": change("red", None)}}
    ]
    assert difference["changed_attrs"] == {"rankdir": change(None, "LR")}
    for wrong in ({"id": "z"}, {"id": "a", "cluster": "z"}):
        with pytest.raises(ConflictError, match="'z'"):
            service.patch_graph(store, "g", {"change_nodes": [wrong]})


def test_the_routed_stage_outlives_the_result_that_it_shares_its_routes_with(embedded):
    store = embedded.store
    layout = lay_out(store)
    routes = [edge["points"] for edge in service.layout_json(store, layout)["edges"]]
    later = service.submit(store, {"from_job": 1, "reuse": False})["id"]
    assert [edge["points"] for edge in service.stage_data(store, 1, "routed")["edges"]] == routes
    service.delete_layout(store, layout)
    assert [
        edge["points"] for edge in service.stage_data(store, later, "routed")["edges"]
    ] == routes
