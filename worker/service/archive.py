"""A graph with its history as JSON Lines: a header, each revision followed by its layouts, an end.

The last line tells a whole archive from one that was cut short.
"""

import json
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from datetime import datetime
from functools import partial
from itertools import chain
from typing import Any, NotRequired

from sqlalchemy import Connection, Row, bindparam, insert, select, update
from typing_extensions import TypedDict

from lagen.errors import InputError
from lagen.formats.json.graph_json import graph_from_json, graph_to_json
from lagen.kinds import kind_named
from lagen.model.graph import Graph
from lagen.models import history
from lagen.models import revisions as stored
from lagen.models.errors import ConflictError
from lagen.models.paging import LARGEST_ID
from lagen.models.tables import graphs, layouts, promotions, revisions, schedules
from lagen.worker.jobs.conversion import (
    pack_result,
    result_graph,
    to_content,
    to_graph,
    unpack_result,
)
from lagen.worker.jobs.planning import checked_options, has_option, view_digest
from lagen.worker.records import Bounds, GraphInfo, Retention, ScheduleRequest
from lagen.worker.service.checks import check_name, check_shape, iso
from lagen.worker.service.graphs import checked_retention, get_graph, retention_of
from lagen.worker.service.schedules import new_schedule
from lagen.worker.store import Store

_FORMAT, _VERSION = "lagen-history", 2
_PROMOTIONS = (
    select(promotions.c.created_at)
    .where(promotions.c.layout_id == bindparam("id"))
    .order_by(promotions.c.id)
)


class _Header(TypedDict):
    type: str
    version: int
    name: str
    revision: int
    retention: Retention


class _Revision(TypedDict):
    type: str
    revision: int
    created_at: str
    graph: Any


class _Layout(TypedDict):
    type: str
    kind: str
    options: dict[str, Any]
    pinned: bool
    created_at: str
    layout: dict[str, Any]
    #: When it became the latest. In version 1, that is when it was made.
    latest_at: NotRequired[list[str]]


class _Schedule(TypedDict):
    type: str
    schedule: ScheduleRequest
    paused: bool


def export_graph(store: Store, name: str, with_schedules: bool = False) -> Iterator[bytes]:
    """Return the archive's lines. Each is read when it is asked for, so memory stays small."""
    with store.database.connect() as connection:
        graph = stored.find_graph(connection, name)
        query = stored.REVISIONS.where(graphs.c.id == graph.id).order_by(revisions.c.number)
        its_revisions = connection.execute(query).all()
        planned = select(schedules).where(schedules.c.graph_id == graph.id).order_by(schedules.c.id)
        its_schedules = connection.execute(planned).all() if with_schedules else ()
    entries = chain(
        _entries(store, graph, its_revisions),
        (_schedule_entry(graph.name, row) for row in its_schedules),
        [{"type": "end"}],
    )
    return (json.dumps(entry, separators=(",", ":")).encode() + b"\n" for entry in entries)


def import_graph(
    store: Store, lines: Iterable[bytes], name: str | None = None, *, source: str = "archive"
) -> GraphInfo:
    """Store an archive, wholly or not at all, under a name that is still free."""
    with store.database.transaction(slow=True) as connection:
        importer = _Importer(store, connection, name)
        for number, line in enumerate(lines, 1):
            try:
                if line.strip():
                    importer.take(_parsed(line))
            except ConflictError:
                raise
            except InputError as error:
                raise type(error)(error.cause, source, number) from None
        if not importer.is_complete:
            raise InputError("the archive is cut short", source)
    return get_graph(store, importer.name or "")


def _entries(store: Store, graph: Row[Any], its_revisions: Iterable[Row[Any]]) -> Iterator[object]:
    rules = retention_of(graph)
    yield _Header(
        type=_FORMAT, version=_VERSION, name=graph.name, revision=graph.head, retention=rules
    )
    for revision in its_revisions:
        query = select(layouts).where(layouts.c.revision_id == revision.id).order_by(layouts.c.id)
        with store.database.connect() as connection:
            content = to_graph(stored.read_content(connection, revision.id))
            its_layouts = connection.execute(query).all()
        yield _Revision(
            type="revision",
            revision=revision.number,
            created_at=iso(revision.created_at),
            graph=graph_to_json(content),
        )
        for layout in its_layouts:
            with store.database.connect() as connection:
                data = history.result_data(connection, layout.id)
                moments = connection.scalars(_PROMOTIONS, {"id": layout.id}).all()
            result = unpack_result(data, partial(copy, content), layout.kind, layout.options)
            yield _Layout(
                type="layout",
                kind=layout.kind,
                options=layout.options,
                pinned=layout.pinned,
                created_at=iso(layout.created_at),
                layout=result.to_dict(),
                latest_at=[iso(moment) for moment in moments],
            )


def _schedule_entry(graph: str, row: Row[Any]) -> _Schedule:
    request = ScheduleRequest(
        graph=graph,
        kind=row.kind,
        # A schedule is stable unless it says otherwise.
        options=({"stable": False} if has_option(row.kind, "stable") else {}) | row.options,
        cron=row.cron,
        timezone=row.timezone,
        every=row.every,
        skip_unchanged=row.skip_unchanged,
    )
    return _Schedule(type="schedule", schedule=request, paused=row.paused)


class _Importer:
    def __init__(self, store: Store, connection: Connection, name: str | None) -> None:
        self.name, self.is_complete = name, False
        self._store, self._connection = store, connection
        self._graph_id = self._head = 0
        self._numbers: dict[str, int] = {}
        self._revision: tuple[int, Graph] | None = None

    def take(self, entry: Any) -> None:
        kind = entry.get("type") if isinstance(entry, dict) else None
        if not self._graph_id:
            if kind != _FORMAT:
                raise InputError("this is not an archive that `lagen export` wrote")
            self._begin(entry)
        elif self.is_complete:
            raise InputError("the archive goes on after its end")
        elif kind == "revision":
            self._add_revision(entry)
        elif kind == "layout" and self._revision:
            self._add_layout(entry, *self._revision)
        elif kind == "schedule":
            check_shape(entry, _Schedule, "schedule")
            values = new_schedule(self._store, entry["schedule"]) | {"paused": entry["paused"]}
            self._connection.execute(insert(schedules), values | {"graph_id": self._graph_id})
        elif kind == "end":
            self._end()
        else:
            raise InputError("expected a revision, one of its layouts, a schedule, or the end")

    def _begin(self, header: _Header) -> None:
        if header.get("version") not in (1, _VERSION):
            raise InputError("the archive is from a later version; upgrade Lagen")
        check_shape(header, _Header, "header")
        self.name = name = header["name"] if self.name is None else self.name
        check_name(name, "graph")
        if not stored.create_graph(self._connection, name):
            raise ConflictError(f"there is a graph {name!r} already; choose another name")
        self._graph_id = stored.find_graph(self._connection, name).id
        self._head = header["revision"]
        self._change(checked_retention(header["retention"]))

    def _add_revision(self, entry: _Revision) -> None:
        check_shape(entry, _Revision, "revision")
        with _understanding("a graph"):
            graph = graph_from_json(entry["graph"])
            content = to_content(graph)
        digest, number = content.digest(), entry["revision"]
        if not max(self._numbers.values(), default=0) < number < stored.LARGEST_NUMBER // 2:
            raise InputError(f"revision {number} is out of order")
        if self._numbers.setdefault(digest, number) != number:
            raise InputError(f"revision {number} repeats revision {self._numbers[digest]}")
        revision_id = stored.insert_revision(
            self._connection,
            content,
            graph_id=self._graph_id,
            number=number,
            digest=digest,
            created_at=_moment(entry["created_at"]),
        )
        self._revision = revision_id, graph

    def _add_layout(self, entry: _Layout, revision_id: int, graph: Graph) -> None:
        check_shape(entry, _Layout, "layout")
        kind, options = entry["kind"], checked_options(entry["kind"], entry["options"])
        view = view_digest(options)
        if bool(view) != ("view" in entry["layout"]):
            raise InputError("the layout and its options disagree on whether it is a view")
        layout_id = history.insert_layout(
            self._connection,
            _packed(entry["layout"], result_graph(graph, kind, options), kind),
            graph_id=self._graph_id,
            revision_id=revision_id,
            kind=kind,
            options=options,
            view=view,
            pinned=entry["pinned"],
            created_at=_moment(entry["created_at"]),
        )
        promotion = {"layout_id": layout_id, "graph_id": self._graph_id, "view": view}
        for moment in entry.get("latest_at", [entry["created_at"]]):
            self._connection.execute(
                insert(promotions), promotion | {"created_at": _moment(moment)}
            )

    def _end(self) -> None:
        if self._head not in self._numbers.values():
            raise InputError(f"the current revision {self._head} is missing")
        self._change({"head": self._head, "last_number": max(self._numbers.values())})
        self.is_complete = True

    def _change(self, values: dict[str, Any]) -> None:
        self._connection.execute(update(graphs).where(graphs.c.id == self._graph_id).values(values))


def _packed(data: dict[str, Any], graph: Graph, kind: str) -> history.PackedResult:
    from lagen.drawing import Drawing
    from lagen.formats.json.layout_json import from_layout_json

    check_shape(data.get("bounds"), Bounds | None, "layout.bounds")
    check_shape(data.get("metrics", {}), dict[str, float], "layout.metrics")
    if not abs(data.get("metrics", {}).get("crossings", 0)) < LARGEST_ID:
        raise InputError("layout.metrics.crossings is out of range")
    with _understanding(f"the result of a {kind} job"):
        engine: Any = kind_named(kind).engine
        is_drawn = "nodes" in data
        result = (
            from_layout_json(data, graph, Drawing)
            if is_drawn
            else engine.result_from_dict(graph, data)
        )
        # What cannot be written out again does not fit its graph.
        result.to_dict()
        packed = pack_result(result)
    numbers = (number for place in packed.places for number in place if number is not None)
    if not all(abs(number) <= stored.LARGEST_NUMBER for number in numbers):
        raise InputError("a node's place is out of range")
    return packed


@contextmanager
def _understanding(what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"this is not {what} ({type(error).__name__}: {error})") from None


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line, parse_constant=_finite, parse_float=_finite)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not JSON: {getattr(error, 'msg', error)}") from None


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} is not a finite number")
    return number


def _moment(text: str) -> datetime:
    try:
        return history.in_utc(datetime.fromisoformat(text))
    except ValueError:
        raise InputError(f"{text!r} is not a time") from None
