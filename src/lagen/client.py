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
from typing_extensions import TypedDict

from lagen.api.records import LayoutJson, Upload
from lagen.errors import LagenError
from lagen.formats.json.graph_json import graph_to_json
from lagen.formats.objects import as_graph
from lagen.worker.records import (
    ACTIVE_STATES,
    BoundsReport,
    Difference,
    GraphInfo,
    Job,
    JobRequest,
    Layout,
    Metric,
    NodeMoment,
    Patch,
    PlacedNode,
    RelatedNode,
    Relation,
    Revision,
    Schedule,
    Stage,
    State,
)

__all__ = [
    "BoundsReport",
    "Client",
    "Difference",
    "GraphInfo",
    "Job",
    "JobRequest",
    "Layout",
    "LayoutFilter",
    "LayoutJson",
    "NodeMoment",
    "Patch",
    "PlacedNode",
    "RelatedNode",
    "Revision",
    "Schedule",
    "ServiceError",
    "Stage",
    "Upload",
]

_LONG_POLL_SECONDS = 30


class ServiceError(LagenError):
    """The server refused a request. ``status`` is its HTTP status, or None if none came."""

    def __init__(self, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.status = status


class LayoutFilter(TypedDict, total=False):
    """Which layouts are meant. ``least`` and ``most`` bound ``metric``; a naive time is UTC."""

    kind: str
    revision: int
    since: datetime
    until: datetime
    pinned: bool
    metric: Metric
    least: float
    most: float


class Client:
    """A connection to one server. ``timeout`` is how long the server may stay silent."""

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

    def close(self) -> None:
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
            source = Path(source).read_bytes()
        elif not isinstance(source, bytes):
            source = json.dumps(graph_to_json(as_graph(source))).encode()
        path = f"{_graph(name)}/revisions"
        return cast(Upload, self._send("POST", path, options, content=source).json())

    def patch(self, name: str, **patch: Unpack[Patch]) -> Revision:
        """Add and remove nodes and edges. A conflict has status 409 and changes nothing."""
        return cast(Revision, self._call("PATCH", _graph(name), patch))

    def graph(self, name: str) -> GraphInfo:
        return cast(GraphInfo, self._get(_graph(name)))

    def graphs(self) -> Iterator[GraphInfo]:
        return self._items("/graphs")

    def revisions(self, name: str) -> Iterator[Revision]:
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
        query = {"node": node, "relation": relation, "revision": revision, "depth": depth}
        return list(self._items(f"{_graph(name)}/related", **query))

    def set_retention(
        self, name: str, *, keep_last: int | None = None, keep_days: float | None = None
    ) -> GraphInfo:
        rules = {"keep_last": keep_last, "keep_days": keep_days}
        return cast(GraphInfo, self._call("PUT", f"{_graph(name)}/retention", rules))

    def delete_graph(self, name: str) -> None:
        self._send("DELETE", _graph(name))

    def export_graph(self, name: str) -> bytes:
        """Return an archive of the graph with its history."""
        return self._send("GET", f"{_graph(name)}/archive").content

    def import_graph(self, archive: bytes, name: str | None = None) -> GraphInfo:
        answer = self._send("POST", "/archives", {"name": name}, content=archive)
        return cast(GraphInfo, answer.json())

    # Jobs

    def submit(
        self,
        graph: str | None = None,
        kind: str | None = None,
        *,
        revision: int | None = None,
        from_job: int | None = None,
        from_stage: str | None = None,
        reuse: bool = True,
        idempotency_key: str | None = None,
        **options: Any,
    ) -> Job:
        """Queue a job on a graph, or one that goes on from another's stages, with these options."""
        request = JobRequest(
            graph=graph,
            kind=kind,
            revision=revision,
            from_job=from_job,
            from_stage=from_stage,
            reuse=reuse,
            idempotency_key=idempotency_key,
            options=options,
        )
        return cast(Job, self._call("POST", "/jobs", request))

    def submit_batch(self, requests: Iterable[JobRequest]) -> list[Job]:
        """Queue all of the jobs, or none."""
        return list(self._call("POST", "/batches", {"jobs": list(requests)})["items"])

    def job(self, job_id: int) -> Job:
        return cast(Job, self._get(f"/jobs/{job_id}"))

    def jobs(
        self,
        *,
        graph: str | None = None,
        state: State | None = None,
        kind: str | None = None,
        schedule: int | None = None,
    ) -> Iterator[Job]:
        return self._items("/jobs", graph=graph, state=state, kind=kind, schedule=schedule)

    def wait(self, job_id: int, timeout: float = math.inf) -> Job:
        """Return the job once it has ended, in whatever state, or raise ``TimeoutError``."""
        deadline = time.monotonic() + timeout
        while True:
            seconds = max(0, min(self._poll_seconds, deadline - time.monotonic()))
            job: Job = self._get(f"/jobs/{job_id}", wait=round(seconds, 3))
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
        return cast(Job, self._call("POST", f"/jobs/{job_id}/cancel"))

    def retry(self, job_id: int) -> Job:
        return cast(Job, self._call("POST", f"/jobs/{job_id}/retry"))

    def stages(self, job_id: int) -> list[Stage]:
        return list(self._items(f"/jobs/{job_id}/stages"))

    def stage(self, job_id: int, name: str) -> dict[str, Any]:
        return dict(self._get(f"/jobs/{job_id}/stages/{_segment(name)}"))

    def stage_picture(self, job_id: int, name: str, format: str = "svg") -> bytes:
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

    def latest(self, name: str, as_of: datetime | None = None, kind: str | None = None) -> Layout:
        return cast(Layout, self._get(f"{_graph(name)}/layouts/latest", as_of=as_of, kind=kind))

    def best(
        self,
        name: str,
        metric: Metric = "crossings",
        kind: str | None = None,
        revision: int | None = None,
    ) -> Layout:
        query = {"metric": metric, "kind": kind, "revision": revision}
        return cast(Layout, self._get(f"{_graph(name)}/layouts/best", **query))

    def positions(
        self, name: str, node: str, **where: Unpack[LayoutFilter]
    ) -> Iterator[NodeMoment]:
        """List where a node was in each layout, the newest first."""
        return self._items(f"{_graph(name)}/positions", node=node, **where)

    def chart(self, name: str, format: str = "svg", **where: Unpack[LayoutFilter]) -> bytes:
        return self._file(f"{_graph(name)}/chart", format, **where)

    def layout(self, layout_id: int) -> LayoutJson:
        return cast(LayoutJson, self._get(f"/layouts/{layout_id}"))

    def download(self, layout_id: int, format: str = "svg") -> bytes:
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
        return cast(Difference, self._get(f"/layouts/{before}/diff/{after}"))

    def diff_picture(self, before: int, after: int, format: str = "svg") -> bytes:
        return self._file(f"/layouts/{before}/diff/{after}", format)

    def pin(self, layout_id: int, pinned: bool = True) -> Layout:
        return cast(Layout, self._call("PUT" if pinned else "DELETE", f"/layouts/{layout_id}/pin"))

    def delete_layout(self, layout_id: int) -> None:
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
        **options: Any,
    ) -> Schedule:
        """Repeat a job by ``cron`` in ``timezone``, or ``every`` so many seconds."""
        timing = {"cron": cron, "timezone": timezone, "every": every}
        job = {"graph": graph, "kind": kind, "options": options, "skip_unchanged": skip_unchanged}
        return cast(Schedule, self._call("POST", "/schedules", job | timing))

    def schedule(self, schedule_id: int) -> Schedule:
        return cast(Schedule, self._get(f"/schedules/{schedule_id}"))

    def schedules(self, graph: str | None = None) -> Iterator[Schedule]:
        return self._items("/schedules", graph=graph)

    def pause_schedule(self, schedule_id: int) -> Schedule:
        return cast(Schedule, self._call("POST", f"/schedules/{schedule_id}/pause"))

    def resume_schedule(self, schedule_id: int) -> Schedule:
        return cast(Schedule, self._call("POST", f"/schedules/{schedule_id}/resume"))

    def remove_schedule(self, schedule_id: int) -> None:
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
        given = {name: value for name, value in (query or {}).items() if value is not None}
        with self._opened(method, path, params=given, **body) as answer:
            answer.read()
        return answer

    @contextmanager
    def _opened(self, method: str, path: str, **request: Any) -> Iterator[httpx.Response]:
        try:
            with self._http.stream(method, path, **request) as answer:
                if not answer.is_success:
                    raise _refusal(answer)
                yield answer
        except httpx.RequestError as error:
            server = self._http.base_url.netloc.decode()
            raise ServiceError(f"no answer from {server}: {error}") from error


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
