from sqlalchemy import func, select

from lagen.model.graph import Edge, Graph, Node
from lagen.models import tables
from lagen.worker import service
from lagen.worker.jobs.lifecycle import JobManager
from lagen.worker.jobs.runner import Attempt
from tests.worker.servers import eventually


def graph_of(edges="ab bc cd", **more):
    """A graph whose nodes are letters."""
    names = dict.fromkeys(edges.replace(" ", ""))
    return Graph([Node(n) for n in names], [Edge(e[0], e[1]) for e in edges.split()], **more)


def submit(store, kind="layered", graph="g", **options):
    """Submit a job, storing a small graph first if there is none, and return its id."""
    if graph not in [item["name"] for item in service.list_graphs(store)["items"]]:
        service.add_revision(store, graph, graph_of())
    return service.submit(store, {"graph": graph, "kind": kind, "options": options})["id"]


def claim(store, job_id):
    with store.database.transaction() as connection:
        return JobManager(store).claim(connection, job_id)


def work(store, job_id, tick=lambda: None):
    """Do in this process what a worker does with a message, and return the job."""
    if claimed := claim(store, job_id):
        Attempt(store, JobManager(store), claimed).run(tick, grace=60)
    return service.describe_job(store, job_id)


def lay_out(store, graph="g", **options):
    """Return the id of a new layout."""
    job = work(store, submit(store, graph=graph, **options))
    assert job["state"] == "succeeded", job["error"]
    return job["layout_id"]


def count(store, table, **equal):
    query = select(func.count()).select_from(getattr(tables, table)).filter_by(**equal)
    with store.database.connect() as connection:
        return connection.scalar(query)


def at_gate(store, job_id, attempt=1):
    """Wait until an attempt at a toy job has stored its first stage and waits for its gate."""

    def is_waiting():
        job = service.get_job(store, job_id)
        return (job["attempts"], job["phase"]) == (attempt, "waiting")

    eventually(is_waiting, what=f"attempt {attempt} of job {job_id} to reach its gate")


def ended(store, job_id):
    assert service.wait(store, job_id, timeout=120)["finished_at"], f"job {job_id} did not end"
    return service.describe_job(store, job_id)


def outcomes(job):
    return [attempt["outcome"] for attempt in job["attempt_log"]]


def every_item(fetch, limit):
    items, cursor = [], None
    while True:
        page = fetch(limit=limit, cursor=cursor)
        items += page["items"]
        if (cursor := page["next"]) is None:
            return items
