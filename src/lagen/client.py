"""A client for a Lagen server: jobs, schedules and layout histories.

    with Client("http://127.0.0.1:8000") as client:
        client.upload("deps", "deps.gv")
        job = client.submit("deps", effort="best")
        print(client.result(job["id"])["metrics"])

Records are the API's JSON as typed dictionaries. Listings fetch their pages as they are consumed.
"""

import json
import math
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, Self, Unpack, cast
from urllib.parse import quote

import httpx

from lagen.api.keywords import JobOptions, PictureOptions
from lagen.api.records import LayoutJson, Upload
from lagen.errors import LagenError
from lagen.formats.json.graph_json import graph_to_json
from lagen.formats.objects import as_graph
from lagen.functions.views import SelectionKeywords, ViewKeywords
from lagen.worker.records import (
    ACTIVE_STATES,
    BoundsReport,
    Difference,
    FoundNode,
    GraphInfo,
    Job,
    JobRequest,
    Layout,
    Metric,
    NodeDetail,
    NodeMoment,
    Part,
    Patch,
    PlacedNode,
    RelatedNode,
    Relation,
    RetentionRules,
    Revision,
    Schedule,
    ScheduleChange,
    Stage,
    State,
    ViewInfo,
)

__all__ = [
    "BoundsReport",
    "Client",
    "Difference",
    "FoundNode",
    "GraphInfo",
    "Job",
    "JobOptions",
    "JobRequest",
    "Layout",
    "LayoutFilter",
    "LayoutJson",
    "NodeDetail",
    "NodeMoment",
    "Part",
    "Patch",
    "PictureOptions",
    "PlacedNode",
    "RelatedNode",
    "RetentionRules",
    "Revision",
    "Schedule",
    "ScheduleChange",
    "SelectionKeywords",
    "ServiceError",
    "Stage",
    "Upload",
    "ViewInfo",
    "ViewKeywords",
]

_LONG_POLL_SECONDS = 30
_OUTAGES = (502, 503, 504)
_OUTAGE_SECONDS, _RETRY_SECONDS = 60, 0.5


class ServiceError(LagenError):
    """The server refused a request. ``status`` is its HTTP status, or None if none came."""

    def __init__(self, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.status = status


class LayoutFilter(ViewKeywords, total=False):
    """Which layouts are meant: those of the whole graph, or of the view that the keywords name.

    ``least`` and ``most`` bound ``metric``. A time without a zone is UTC.
    """

    kind: str
    revision: int
    since: datetime
    until: datetime
    pinned: bool
    metric: Metric
    least: float
    most: float


class Client:
    """A connection to one server.

    Parameters
    ----------
    url
        Where the server is, with the path that a proxy serves it under.
    token
        A secret from ``lagen token create``, if the server needs one.
    timeout
        How many seconds the server may stay silent.

    Raises
    ------
    ServiceError
        From every method, if the server refuses the request or does not answer.
    """

    def __init__(
        self, url: str = "http://127.0.0.1:8000", token: str | None = None, timeout: float = 300
    ) -> None:
        headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
        # A proxy that the environment names could not reach this machine's loopback.
        is_remote = httpx.URL(url).host not in ("127.0.0.1", "::1", "localhost")
        self._http = httpx.Client(
            base_url=f"{url.rstrip('/')}/v1", headers=headers, timeout=timeout, trust_env=is_remote
        )
        self._poll_seconds = min(_LONG_POLL_SECONDS, timeout / 2)
        self._was_reached = False

    def close(self) -> None:
        """Close the connections. Leaving a ``with`` block does so too."""
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Graphs

    def upload(self, name: str, source: Any, **options: Any) -> Upload:
        """Add a revision from a path, a file's bytes, a ``lagen.Graph`` or a networkx graph.

        The options are those of ``lagen.read``.
        """
        if isinstance(source, str | os.PathLike):
            options.setdefault("filename", Path(source).name[-200:])
        path = f"{_graph(name)}/revisions"
        return cast(Upload, self._send("POST", path, options, content=_content(source)).json())

    def patch(self, name: str, **patch: Unpack[Patch]) -> Revision:
        """Add, remove and change nodes and edges. A conflict has status 409 and does nothing."""
        return cast(Revision, self._call("PATCH", _graph(name), patch))

    def graph(self, name: str) -> GraphInfo:
        """Return a graph's current revision number, size, count of layouts and retention rules."""
        return cast(GraphInfo, self._get(_graph(name)))

    def graphs(self) -> Iterator[GraphInfo]:
        """List the stored graphs, the newest first."""
        return self._items("/graphs")

    def revisions(self, name: str) -> Iterator[Revision]:
        """List a graph's revisions, the newest first."""
        return self._items(f"{_graph(name)}/revisions")

    def related(
        self,
        name: str,
        node: str,
        relation: Relation = "neighbours",
        *,
        revision: int | None = None,
        depth: int | None = None,
    ) -> list[RelatedNode]:
        """List a node's relatives within ``depth`` edges, with their distances, the nearest first.

        The depth is 1 by default, and unbounded for ancestors and descendants.
        """
        query = {"node": node, "relation": relation, "revision": revision, "depth": depth}
        return list(self._items(f"{_graph(name)}/related", **query))

    def set_retention(self, name: str, **rules: Unpack[RetentionRules]) -> GraphInfo:
        """Replace a graph's retention rules and apply them. With none, everything is kept."""
        return cast(GraphInfo, self._call("PUT", f"{_graph(name)}/retention", rules))

    def delete_graph(self, name: str) -> None:
        """Delete a graph with its revisions, layouts, schedules and jobs. Running jobs stop."""
        self._send("DELETE", _graph(name))

    def export_graph(self, name: str, *, schedules: bool = False) -> bytes:
        """Return an archive of the graph with its history, and its schedules if asked."""
        return self._send(
            "GET", f"{_graph(name)}/archive", {"schedules": schedules or None}
        ).content

    def import_graph(self, archive: bytes, name: str | None = None) -> GraphInfo:
        """Store what ``export_graph`` gave, under ``name`` or its own, which must be free."""
        answer = self._send("POST", "/archives", {"name": name}, content=archive)
        return cast(GraphInfo, answer.json())

    # Queries and pictures

    def subgraph(
        self, name: str, *, revision: int | None = None, **selection: Unpack[SelectionKeywords]
    ) -> Part:
        """Return the selected nodes, with counts of hidden neighbours, and their edges."""
        return cast(Part, self._get(f"{_graph(name)}/subgraph", revision=revision, **selection))

    def subgraph_csv(
        self,
        name: str,
        table: Literal["nodes", "edges"] = "nodes",
        *,
        revision: int | None = None,
        **selection: Unpack[SelectionKeywords],
    ) -> bytes:
        """Return the nodes or the edges of ``subgraph`` as CSV that is safe in a spreadsheet."""
        path = f"{_graph(name)}/subgraph"
        return self._file(path, "csv", table=table, revision=revision, **selection)

    def shortest_path(
        self,
        name: str,
        source: str,
        target: str,
        *,
        directed: bool = True,
        revision: int | None = None,
    ) -> list[str]:
        """Return the ids along a path with the fewest edges, or an empty list if there is none."""
        query = {"source": source, "target": target, "directed": directed, "revision": revision}
        return list(self._items(f"{_graph(name)}/path", **query))

    def cycles(
        self, name: str, *, revision: int | None = None, **selection: Unpack[SelectionKeywords]
    ) -> list[list[str]]:
        """Return the groups of selected nodes that all lead to each other, the largest first."""
        return list(self._items(f"{_graph(name)}/cycles", revision=revision, **selection))

    def search(
        self, name: str, text: str, *, limit: int = 50, revision: int | None = None
    ) -> list[FoundNode]:
        """Return up to 1,000 nodes whose id or label holds the text in any case, the best first."""
        return list(self._items(f"{_graph(name)}/search", q=text, limit=limit, revision=revision))

    def node(
        self, name: str, node: str, *, limit: int = 50, revision: int | None = None
    ) -> NodeDetail:
        """Return a node's attributes and clusters, and up to ``limit`` neighbours each way."""
        query = {"id": node, "limit": limit, "revision": revision}
        return cast(NodeDetail, self._get(f"{_graph(name)}/node", **query))

    def picture(
        self,
        name: str,
        format: str = "svg",
        *,
        revision: int | None = None,
        **options: Unpack[PictureOptions],
    ) -> bytes:
        """Return the graph's current layout, or a view of it, in any format of ``download``.

        What is not stored is drawn at once and not kept. Status 413 means that it needs a job.
        """
        return self._file(f"{_graph(name)}/picture", format, revision=revision, **options)

    def render(
        self,
        source: Any,
        to: str = "svg",
        *,
        reading: Mapping[str, Any] | None = None,
        **options: Unpack[PictureOptions],
    ) -> bytes:
        """Draw what ``upload`` takes, and store nothing. ``reading`` holds ``upload``'s options."""
        query = {"to": to, **(reading or {}), **options}
        if isinstance(source, str | os.PathLike):
            query["filename"] = Path(source).name[-200:]
        return self._send("POST", "/render", query, content=_content(source)).content

    # Jobs

    def submit(
        self,
        graph: str | None = None,
        kind: str | None = None,
        *,
        revision: int | None = None,
        from_job: int | None = None,
        from_stage: str | None = None,
        from_layout: int | None = None,
        reuse: bool = True,
        idempotency_key: str | None = None,
        **options: Unpack[JobOptions],
    ) -> Job:
        """Queue a job of a ``kind``, by default layered, with that kind's options.

        It runs on a ``revision`` of ``graph``, by default the current one, or goes on from the
        stages of ``from_job`` up to ``from_stage``. It stays close to ``from_layout``. With
        ``reuse``, the stored result of an identical request ends it at once. A request that is
        repeated with its ``idempotency_key`` gets the same job.
        """
        request = JobRequest(
            graph=graph,
            kind=kind,
            revision=revision,
            from_job=from_job,
            from_stage=from_stage,
            from_layout=from_layout,
            reuse=reuse,
            idempotency_key=idempotency_key,
            options=dict(options),
        )
        return cast(Job, self._call("POST", "/jobs", request))

    def submit_batch(self, requests: Iterable[JobRequest]) -> list[Job]:
        """Queue all of the jobs, or none."""
        return list(self._call("POST", "/batches", {"jobs": list(requests)})["items"])

    def job(self, job_id: int) -> Job:
        """Return a job as it is now."""
        return cast(Job, self._get(f"/jobs/{job_id}"))

    def jobs(
        self,
        *,
        graph: str | None = None,
        state: State | None = None,
        kind: str | None = None,
        schedule: int | None = None,
    ) -> Iterator[Job]:
        """List jobs, the newest first. Each argument that is given narrows the list."""
        return self._items("/jobs", graph=graph, state=state, kind=kind, schedule=schedule)

    def wait(self, job_id: int, timeout: float = math.inf) -> Job:
        """Return the job once it has ended, in whatever state, or raise ``TimeoutError``.

        It waits out a restart of the database, a proxy or the server, of up to a minute.
        """
        deadline, answered = time.monotonic() + timeout, time.monotonic()
        while True:
            seconds = max(0, min(self._poll_seconds, deadline - time.monotonic()))
            try:
                job: Job = self._get(f"/jobs/{job_id}", wait=round(seconds, 3))
            except ServiceError as error:
                # A server that has never answered is more likely a wrong address.
                is_outage = error.status in _OUTAGES or (error.status is None and self._was_reached)
                if not is_outage or time.monotonic() > answered + seconds + _OUTAGE_SECONDS:
                    raise
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"job {job_id} is out of reach: {error}") from error
                time.sleep(_RETRY_SECONDS)
                continue
            answered = time.monotonic()
            if job["state"] not in ACTIVE_STATES:
                return job
            if time.monotonic() >= deadline:
                raise TimeoutError(f"job {job_id} is still {job['state']} after {timeout:g} s")

    def watch(self, job_id: int) -> Iterator[Job]:
        """Yield the job now and on every change, until it has ended."""
        with self._opened("GET", f"/jobs/{job_id}/events") as answer:
            for line in answer.iter_lines():
                if line.startswith("data:"):
                    event = json.loads(line.removeprefix("data:"))
                    if "state" not in event:
                        raise ServiceError(event["detail"], event["status"])
                    yield event
                    if event["state"] not in ACTIVE_STATES:
                        return
        raise ServiceError(f"the server stopped before job {job_id} had ended")

    def result(self, job_id: int, timeout: float = math.inf) -> LayoutJson:
        """Wait for the job and return its layout. If it has none, the error says why."""
        self.wait(job_id, timeout)
        return cast(LayoutJson, self._get(f"/jobs/{job_id}/result"))

    def cancel(self, job_id: int) -> Job:
        """Cancel a job. A running exact job stays running until its best result is stored."""
        return cast(Job, self._call("POST", f"/jobs/{job_id}/cancel"))

    def retry(self, job_id: int) -> Job:
        """Queue a failed or cancelled job, or an exact one with a gap, to go on from its stages."""
        return cast(Job, self._call("POST", f"/jobs/{job_id}/retry"))

    def stages(self, job_id: int) -> list[Stage]:
        """List the stages that a job has stored so far."""
        return list(self._items(f"/jobs/{job_id}/stages"))

    def stage(self, job_id: int, name: str) -> dict[str, Any]:
        """Return what a stage decided, node by node or edge by edge."""
        return dict(self._get(f"/jobs/{job_id}/stages/{_segment(name)}"))

    def stage_picture(self, job_id: int, name: str, format: str = "svg") -> bytes:
        """Return a drawing of a stage, in any format of ``download``."""
        return self._file(f"/jobs/{job_id}/stages/{_segment(name)}", format)

    def bounds(self, job_id: int) -> list[BoundsReport]:
        """List every pair of bounds that an exact job has reported."""
        return list(self._items(f"/jobs/{job_id}/bounds"))

    # Histories

    def history(
        self, name: str, sort: Literal["time", Metric] = "time", **where: Unpack[LayoutFilter]
    ) -> Iterator[Layout]:
        """List a graph's layouts: the newest first, or by a metric, the lowest first."""
        return self._items(f"{_graph(name)}/layouts", sort=sort, **where)

    def latest(
        self,
        name: str,
        as_of: datetime | None = None,
        kind: str | None = None,
        **view: Unpack[ViewKeywords],
    ) -> Layout:
        """Return the entry of the layout that is the latest now, or was at the time ``as_of``."""
        return cast(
            Layout, self._get(f"{_graph(name)}/layouts/latest", as_of=as_of, kind=kind, **view)
        )

    def best(
        self,
        name: str,
        metric: Metric = "crossings",
        kind: str | None = None,
        revision: int | None = None,
        **view: Unpack[ViewKeywords],
    ) -> Layout:
        """Return the entry of the layout with the lowest metric among those of one revision.

        That is by default the current one, or if it has no layout, the one laid out last.
        """
        query = {"metric": metric, "kind": kind, "revision": revision, **view}
        return cast(Layout, self._get(f"{_graph(name)}/layouts/best", **query))

    def views(self, name: str) -> list[ViewInfo]:
        """List the views that have a history. Their keywords select it in the methods here."""
        return list(self._items(f"{_graph(name)}/views"))

    def positions(
        self, name: str, node: str, **where: Unpack[LayoutFilter]
    ) -> Iterator[NodeMoment]:
        """List where a node was in each layout, the newest first."""
        return self._items(f"{_graph(name)}/positions", node=node, **where)

    def chart(self, name: str, format: str = "svg", **where: Unpack[LayoutFilter]) -> bytes:
        """Return a chart of the metrics over time, as svg, png or pdf."""
        return self._file(f"{_graph(name)}/chart", format, **where)

    def layout(self, layout_id: int) -> LayoutJson:
        """Return a stored layout's JSON."""
        return cast(LayoutJson, self._get(f"/layouts/{layout_id}"))

    def download(self, layout_id: int, format: str = "svg") -> bytes:
        """Return a stored layout as a file: svg, png, pdf, json, dot, graphml, elk or plain."""
        return self._file(f"/layouts/{layout_id}", format)

    def nodes(
        self,
        layout_id: int,
        *,
        layer: int | None = None,
        viewport: tuple[float, float, float, float] | None = None,
    ) -> list[PlacedNode]:
        """List the nodes of a layer, or those that touch a viewport (left, top, right, bottom)."""
        box = viewport and ",".join(map(str, viewport))
        return list(self._items(f"/layouts/{layout_id}/nodes", layer=layer, viewport=box))

    def diff(self, before: int, after: int) -> Difference:
        """Return what was added, removed, changed and moved from one layout to another."""
        return cast(Difference, self._get(f"/layouts/{before}/diff/{after}"))

    def diff_picture(self, before: int, after: int, format: str = "svg") -> bytes:
        """Return two layouts side by side with their differences marked, as svg, png or pdf."""
        return self._file(f"/layouts/{before}/diff/{after}", format)

    def pin(self, layout_id: int, pinned: bool = True) -> Layout:
        """Protect a layout from retention rules and from deletion, or end that."""
        return cast(Layout, self._call("PUT" if pinned else "DELETE", f"/layouts/{layout_id}/pin"))

    def delete_layout(self, layout_id: int) -> None:
        """Delete a layout that is neither pinned nor the start of an unfinished job."""
        self._send("DELETE", f"/layouts/{layout_id}")

    # Schedules

    def add_schedule(
        self,
        graph: str,
        kind: str = "layered",
        *,
        cron: str | None = None,
        timezone: str = "UTC",
        every: float | None = None,
        skip_unchanged: bool | None = None,
        **options: Unpack[JobOptions],
    ) -> Schedule:
        """Repeat a job by ``cron`` in ``timezone``, or ``every`` so many seconds.

        Its layouts are stable, and it skips an unchanged graph unless it is to improve.
        """
        timing = {"cron": cron, "timezone": timezone, "every": every}
        job = {"graph": graph, "kind": kind, "options": options, "skip_unchanged": skip_unchanged}
        return cast(Schedule, self._call("POST", "/schedules", job | timing))

    def schedule(self, schedule_id: int) -> Schedule:
        """Return a schedule with its next run, its last outcome and its last success."""
        return cast(Schedule, self._get(f"/schedules/{schedule_id}"))

    def schedules(self, graph: str | None = None) -> Iterator[Schedule]:
        """List all schedules, or those of one graph."""
        return self._items("/schedules", graph=graph)

    def edit_schedule(self, schedule_id: int, **change: Unpack[ScheduleChange]) -> Schedule:
        """Change what is given. ``options`` are merged; one that is None gets its default again."""
        return cast(Schedule, self._call("PATCH", f"/schedules/{schedule_id}", change))

    def run_schedule(self, schedule_id: int) -> Job:
        """Submit a schedule's job now, even if it is paused. Its next regular run stays."""
        return cast(Job, self._call("POST", f"/schedules/{schedule_id}/run"))

    def pause_schedule(self, schedule_id: int) -> Schedule:
        """Stop a schedule from running until it is resumed."""
        return cast(Schedule, self._call("POST", f"/schedules/{schedule_id}/pause"))

    def resume_schedule(self, schedule_id: int) -> Schedule:
        """Go on with the next regular run. Those that fell into the pause are not made up for."""
        return cast(Schedule, self._call("POST", f"/schedules/{schedule_id}/resume"))

    def remove_schedule(self, schedule_id: int) -> None:
        """Delete a schedule. Its jobs and layouts stay."""
        self._send("DELETE", f"/schedules/{schedule_id}")

    # Requests

    def _get(self, path: str, **query: Any) -> Any:
        return self._send("GET", path, query).json()

    def _file(self, path: str, format: str, **query: Any) -> bytes:
        return self._send("GET", path, {"format": format, **query}).content

    def _call(self, method: str, path: str, body: Mapping[str, Any] | None = None) -> Any:
        return self._send(method, path, json=body).json()

    def _items(self, path: str, **query: Any) -> Iterator[Any]:
        while True:
            page = self._get(path, **query)
            yield from page["items"]
            if page.get("next") is None:
                return
            query["cursor"] = page["next"]

    def _send(
        self, method: str, path: str, query: Mapping[str, Any] | None = None, **body: Any
    ) -> httpx.Response:
        given = {k: _parameter(k, value) for k, value in (query or {}).items() if value is not None}
        with self._opened(method, path, params=given, **body) as answer:
            answer.read()
        return answer

    @contextmanager
    def _opened(self, method: str, path: str, **request: Any) -> Iterator[httpx.Response]:
        try:
            with self._http.stream(method, path, **request) as answer:
                self._was_reached = True
                if not answer.is_success:
                    raise _refusal(answer)
                yield answer
        except httpx.RequestError as error:
            server = self._http.base_url.netloc.decode()
            raise ServiceError(f"no answer from {server}: {error}") from error


def _content(source: Any) -> bytes:
    if isinstance(source, str | os.PathLike):
        return Path(source).read_bytes()
    if isinstance(source, bytes):
        return source
    return json.dumps(graph_to_json(as_graph(source))).encode()


def _parameter(name: str, value: Any) -> Any:
    """Write the options that a query cannot hold as Python has them."""
    if isinstance(value, Mapping):
        return [f"{k}={v}" for k, v in value.items()] if name == "where" else json.dumps(value)
    if name == "node_size" and not isinstance(value, str):
        return "x".join(map(str, value))
    return value


def _refusal(answer: httpx.Response) -> ServiceError:
    detail = f"{answer.status_code} {answer.reason_phrase}"
    if answer.headers.get("content-type") == "application/problem+json":
        detail = json.loads(answer.read()).get("detail", detail)
    return ServiceError(detail, answer.status_code)


def _graph(name: str) -> str:
    return f"/graphs/{_segment(name)}"


def _segment(text: str) -> str:
    """Quote dots too, so that ".." does not lead to another route."""
    return quote(text, safe="").replace(".", "%2E")
