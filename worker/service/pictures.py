"""Drawings for a caller who waits: stored ones, or small ones that are made at once.

Nothing is stored, so that looking around needs no right to write and leaves no history.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from sqlalchemy import Connection, Row

from lagen.errors import InputError, LimitError
from lagen.kinds import DEFAULT_KIND, VIEW_KINDS, kind_named
from lagen.model.graph import Graph
from lagen.models import history
from lagen.models.revisions import find_revision
from lagen.models.tables import layouts
from lagen.views.options import VIEW_OPTIONS, ViewOptions
from lagen.worker.jobs.loading import load_graph, load_result
from lagen.worker.jobs.planning import checked_options, digest_of, release, view_digest
from lagen.worker.service.cache import Cache
from lagen.worker.settings import Settings
from lagen.worker.store import Store

if TYPE_CHECKING:
    from lagen.drawing import Drawing
    from lagen.model.control import Control

_EDGES_A_NODE = 10
#: The cache holds drawings with this many points and names in all, some tens of megabytes.
_CACHED_ITEMS = 1_000_000
_STORED_COMPARED = 50


class Picture(NamedTuple):
    """A drawing that is made only if it is asked for."""

    #: Changes whenever the drawing may have.
    tag: str
    layout_id: int | None
    drawing: "Callable[[], Drawing]"


class _Request(NamedTuple):
    """All that decides a drawing that is made at once."""

    revision_id: int
    kind: str
    options: dict[str, Any]
    previous_id: int | None


class Pictures:
    """Keeps the drawings that were asked for last. Threads may share it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._cache: Cache[Drawing] = Cache(_CACHED_ITEMS, _items_in)

    def current(
        self, name: str, kind: str | None, options: Mapping[str, Any], revision: int | None = None
    ) -> Picture:
        """Return a view of a revision: its latest stored layout, or else a new one.

        If the latest is of an earlier revision, the new one stays close to it.
        """
        asked = _checked(kind or DEFAULT_KIND, options, self._store.settings)
        with self._store.database.connect() as connection:
            found = find_revision(connection, name, revision)
            stored = _stored_layout(connection, found, kind, asked, is_exact=revision is not None)
        if stored is not None and stored.revision_id == found.id:
            return self._stored(stored)
        request = _Request(found.id, kind or DEFAULT_KIND, asked, None)
        if stored is not None:
            going_on = {k: v for k, v in stored.options.items() if k != "improve"}
            request = _Request(found.id, stored.kind, going_on, None)
            if stored.kind == DEFAULT_KIND:
                request = _Request(found.id, stored.kind, going_on | {"stable": True}, stored.id)
        view = _view_options(request.kind, request.options)
        if not (view.selects or view.groups):
            try:
                _check_size(found.node_count, found.edge_count, self._store.settings)
            except LimitError:
                if stored is None:
                    raise
                return self._stored(stored)
        tag = digest_of([release(), found.digest, request])
        return Picture(tag, None, partial(self._cached, request))

    def _stored(self, layout: Row[Any]) -> Picture:
        def load() -> "Drawing":
            with self._store.database.connect() as connection:
                return cast("Drawing", load_result(connection, layout.id))

        # The time tells apart the layouts of a database that was created again.
        tag = digest_of([release(), layout.id, layout.created_at.isoformat()])
        return Picture(tag, layout.id, partial(self._cache.get, tag, load))

    def _cached(self, request: _Request) -> "Drawing":
        return self._cache.get(digest_of(request), partial(self._draw, request))

    def _draw(self, request: _Request) -> "Drawing":
        options, previous = _view_options(request.kind, request.options), None
        with self._store.database.connect() as connection:
            graph = self._opened_group(connection, request) or load_graph(
                connection, request.revision_id, options
            )
            if request.previous_id is not None:
                previous = load_result(connection, request.previous_id).to_dict()
        return _draw_now(graph, request.kind, options, self._store.settings, previous)

    def _opened_group(self, connection: Connection, request: _Request) -> Graph | None:
        """Read only a group's members, if the view that it is a part of is at hand."""
        from lagen.views.selection import induced
        from lagen.worker.jobs.stored_source import StoredSource

        if not (path := request.options.get("open")):
            return None
        outer = checked_options(request.kind, request.options | {"open": path[:-1]})
        parent = self._cache.peek(digest_of(request._replace(options=outer)))
        if parent is None or parent.view is None or path[-1] not in parent.view.members:
            return None
        source = StoredSource(connection, request.revision_id)
        return induced(source, source.find_all(parent.view.members[path[-1]]), len(path))


def draw_file(store: Store, graph: Graph, kind: str, options: Mapping[str, Any]) -> "Drawing":
    """Draw a graph that is not stored."""
    checked = _view_options(kind, _checked(kind, options, store.settings))
    return _draw_now(graph, kind, checked, store.settings)


def _checked(kind: str, options: Mapping[str, Any], settings: Settings) -> dict[str, Any]:
    if kind not in VIEW_KINDS:
        raise InputError(f"the kind of a picture must be {' or '.join(VIEW_KINDS)}")
    return checked_options(kind, options, settings)


def _view_options(kind: str, options: Mapping[str, Any]) -> ViewOptions:
    return cast(ViewOptions, kind_named(kind).options.from_dict(options))


def _stored_layout(
    connection: Connection,
    revision: Row[Any],
    kind: str | None,
    options: Mapping[str, Any],
    is_exact: bool,
) -> Row[Any] | None:
    """Find the view's latest layout with the options given, if ``is_exact`` of this revision."""
    view = view_digest(options)
    query = history.latest_layouts(revision.graph_id, view)
    if is_exact:
        query = history.LAYOUTS.where(layouts.c.revision_id == revision.id, layouts.c.view == view)
        query = query.order_by(*history.NEWEST_FIRST)
    query = query.where(layouts.c.kind.in_([kind] if kind else VIEW_KINDS))
    wanted = {name: value for name, value in options.items() if name not in VIEW_OPTIONS}
    rows = connection.execute(query.limit(_STORED_COMPARED if wanted else 1)).all()
    return next((row for row in rows if row.options | wanted == row.options), None)


def _draw_now(
    graph: Graph,
    kind: str,
    options: ViewOptions,
    settings: Settings,
    previous: Mapping[str, Any] | None = None,
) -> "Drawing":
    from lagen.model.control import Control
    from lagen.views.engine import draw_view

    def run(shown: Graph, its_options: ViewOptions, control: "Control") -> "Drawing":
        _check_size(len(shown.nodes), len(shown.edges), settings)
        control.limit_time(settings.max_picture_seconds)
        engine = import_module(kind_named(kind).module)
        return cast("Drawing", engine.run(shown, its_options, control))

    if (options.time_limit or 0) > settings.max_picture_seconds:
        options = replace(options, time_limit=settings.max_picture_seconds)
    return draw_view(run, graph, options, Control(previous=previous))


def _check_size(nodes: int, edges: int, settings: Settings) -> None:
    most = settings.max_picture_nodes
    if nodes > most or edges > _EDGES_A_NODE * most:
        raise LimitError(
            f"{nodes:,} nodes and {edges:,} edges are too many to draw within a request; "
            "add overview=40, select fewer, or submit a job; "
            "LAGEN_MAX_PICTURE_NODES raises the limit"
        )


def _items_in(drawing: "Drawing") -> int:
    members = drawing.view.members.values() if drawing.view else ()
    graph = drawing.graph
    size = len(drawing.routes.points) + 10 * (len(graph.nodes) + len(graph.edges) + 10)
    return size + sum(map(len, members))
