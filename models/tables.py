"""The tables. A change here needs a migration, and ``HEAD`` in ``lagen.migrations`` its name."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    text,
)

from lagen.models.columns import Id, Json, UtcTime

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _numbered(name: str, *items: Any) -> Table:
    """Declare a table whose ids are never used twice, not even after a deletion."""
    identity = Column("id", Id, primary_key=True)
    return Table(name, metadata, identity, *items, sqlite_autoincrement=True)


def _required(name: str, kind: Any, **more: Any) -> Column[Any]:
    return Column(name, kind, nullable=False, **more)


def _owner(name: str, table: str, **more: Any) -> Column[int]:
    return Column(name, Id, ForeignKey(f"{table}.id", ondelete="CASCADE"), nullable=False, **more)


def _mention(name: str, table: str) -> Column[int]:
    return Column(name, Id, ForeignKey(f"{table}.id", ondelete="SET NULL"))


def _partial_index(name: str, condition: str, *columns: str) -> Index:
    return Index(name, *columns, postgresql_where=text(condition), sqlite_where=text(condition))


graphs = _numbered(
    "graphs",
    _required("name", Text, unique=True),
    # The number of the current revision, and the highest number ever given.
    _required("head", Integer),
    _required("last_number", Integer),
    Column("keep_last", Integer),
    Column("keep_days", Double),
    *(Column(f"keep_{rule}", Integer) for rule in ("daily", "weekly", "monthly")),
    Column("keep_best", Boolean),
    _required("created_at", UtcTime),
)

# The rows that revisions share, as ``lagen.models.rows`` describes.
row_sets = _numbered("row_sets", _owner("graph_id", "graphs", index=True))

revisions = _numbered(
    "revisions",
    _owner("graph_id", "graphs"),
    _required("number", Integer),
    _required("digest", Text),
    _required("node_count", Integer),
    _required("edge_count", Integer),
    # The graph's JSON without its nodes and edges.
    _required("header", Json),
    _owner("row_set_id", "row_sets", index=True),
    Column("members", LargeBinary),
    _required("created_at", UtcTime),
    UniqueConstraint("graph_id", "number"),
    UniqueConstraint("graph_id", "digest"),
)

nodes = Table(
    "nodes",
    metadata,
    _owner("row_set_id", "row_sets", primary_key=True),
    Column("number", Integer, primary_key=True),
    _required("name", Text),
    # Names are looked up by hash, since PostgreSQL cannot index a long text.
    _required("name_hash", BigInteger),
    Column("attrs", Text),
    Column("width", Double),
    Column("height", Double),
    Index(None, "row_set_id", "name_hash"),
    sqlite_with_rowid=False,
)

edges = Table(
    "edges",
    metadata,
    _owner("row_set_id", "row_sets", primary_key=True),
    Column("number", Integer, primary_key=True),
    # The keys of the two nodes.
    _required("source", Integer),
    _required("target", Integer),
    Column("attrs", Text),
    Index(None, "row_set_id", "source", "target"),
    Index(None, "row_set_id", "target", "source"),
    sqlite_with_rowid=False,
)

layouts = _numbered(
    "layouts",
    _owner("graph_id", "graphs"),
    _owner("revision_id", "revisions", index=True),
    # The attempt that computed it. An imported layout has none.
    Column("job_id", Id),
    Column("attempt", Integer),
    _required("kind", Text),
    _required("options", Json),
    # A digest of the options that make it a view. It is empty for the whole graph.
    _required("view", Text, server_default=""),
    _required("metrics", Json),
    # Copies of the metrics that histories are filtered and sorted by.
    Column("crossings", BigInteger),
    Column("edge_length", Double),
    Column("width", Double),
    Column("height", Double),
    Column("area", Double),
    Column("bounds", Json),
    _required("pinned", Boolean),
    _required("created_at", UtcTime),
    UniqueConstraint("job_id", "attempt"),
    Index(None, "graph_id", "view", "created_at", "id"),
    Index(None, "graph_id", "view", "crossings", "id"),
)

# Each time that a layout became the latest of its graph or view.
promotions = _numbered(
    "promotions",
    _owner("layout_id", "layouts", index=True),
    _required("graph_id", Id),
    _required("view", Text),
    _required("created_at", UtcTime),
    Index(None, "graph_id", "view", "created_at", "id"),
)

# Apart from the layouts, so that a history is read without touching them.
results = Table(
    "results",
    metadata,
    _owner("layout_id", "layouts", primary_key=True, autoincrement=False),
    _required("data", LargeBinary),
)

placements = Table(
    "placements",
    metadata,
    _owner("layout_id", "layouts", primary_key=True),
    # The node's row. A view's nodes need not be the revision's, so they are counted and named.
    Column("number", Integer, primary_key=True),
    Column("layer", Integer),
    Column("order", Integer),
    _required("x", Double),
    _required("y", Double),
    _required("width", Double),
    _required("height", Double),
    Column("name", Text),
    sqlite_with_rowid=False,
)

schedules = _numbered(
    "schedules",
    _owner("graph_id", "graphs", index=True),
    _required("kind", Text),
    _required("options", Json),
    Column("cron", Text),
    _required("timezone", Text),
    Column("every", Double),
    _required("skip_unchanged", Boolean),
    _required("paused", Boolean),
    _required("runs", Integer),
    _required("next_run_at", UtcTime, index=True),
    Column("last_run_at", UtcTime),
    Column("last_outcome", Text),
    Column("last_job_id", Id),
    _required("created_at", UtcTime),
)

jobs = _numbered(
    "jobs",
    _owner("graph_id", "graphs"),
    _owner("revision_id", "revisions", index=True),
    _required("kind", Text),
    _required("options", Json),
    _required("queue", Text),
    _required("state", Text),
    _required("attempts", Integer),
    # Attempts that ended with their worker, since the job was submitted or retried.
    _required("losses", Integer),
    # A digest of all that decides the result.
    _required("request_key", Text, index=True),
    Column("idempotency_key", Text),
    Column("idempotency_digest", Text),
    Column("schedule_id", Id),
    Column("from_job_id", Id),
    Column("from_stage", Text),
    Column("previous_layout_id", Id),
    _mention("layout_id", "layouts"),
    _required("reused", Boolean),
    Column("error", Text),
    _required("bad_input", Boolean),
    Column("warnings", Json),
    Column("phase", Text),
    _required("progress", Double),
    Column("lower", BigInteger),
    Column("upper", BigInteger),
    _required("cancel_requested", Boolean),
    # Both by the database's clock: when the last message was sent, and when the lease ends.
    _required("woken", Double),
    Column("lease_end", Double),
    _required("created_at", UtcTime),
    Column("started_at", UtcTime),
    Column("finished_at", UtcTime),
    UniqueConstraint("idempotency_key"),
    Index(None, "graph_id", "id"),
    Index(None, "state", "id"),
    _partial_index("ix_jobs_layout_id", "layout_id IS NOT NULL", "layout_id"),
    _partial_index("ix_jobs_schedule_id", "schedule_id IS NOT NULL", "schedule_id", "id"),
)

attempts = Table(
    "attempts",
    metadata,
    _owner("job_id", "jobs", primary_key=True),
    Column("number", Integer, primary_key=True),
    _required("worker", Text),
    _required("started_at", UtcTime),
    Column("finished_at", UtcTime),
    Column("outcome", Text),
)

stages = Table(
    "stages",
    metadata,
    _owner("job_id", "jobs", primary_key=True),
    Column("name", Text, primary_key=True),
    # Attempt 0 marks a stage that was taken over from another job.
    _required("attempt", Integer),
    _required("seconds", Double),
    _required("data", LargeBinary),
    _required("created_at", UtcTime),
)

bounds = _numbered(
    "bounds",
    _owner("job_id", "jobs", index=True),
    _required("attempt", Integer),
    # Since the attempt began.
    _required("seconds", Double),
    _required("lower", BigInteger),
    _required("upper", BigInteger),
    _required("created_at", UtcTime),
)

tokens = _numbered(
    "tokens",
    _required("name", Text, unique=True),
    _required("digest", Text, unique=True),
    _required("scope", Text),
    _required("created_at", UtcTime),
    Column("expires_at", UtcTime),
)

# The webhook calls that have yet to succeed.
deliveries = _numbered(
    "deliveries",
    # A digest of the URL, which may hold a secret.
    _required("address", Text),
    _required("event", Json),
    _required("tries", Integer),
    # By the database's clock.
    _required("due", Double, index=True),
)

# The workers and schedulers that are alive.
processes = Table(
    "processes",
    metadata,
    Column("name", Text, primary_key=True),
    _required("role", Text),
    _required("host", Text),
    _required("quick_slots", Integer),
    _required("long_slots", Integer),
    _required("lease_end", Double),
)
