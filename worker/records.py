"""What the service functions take and return: plain JSON. Times are ISO 8601 text in UTC."""

from typing import Any, Generic, Literal, NotRequired, TypeAlias, TypeVar

# pydantic, which describes these in the HTTP API, needs this TypedDict before Python 3.12.
from typing_extensions import TypedDict

State: TypeAlias = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Metric: TypeAlias = Literal["crossings", "edge_length", "width", "height", "area"]
Relation: TypeAlias = Literal[
    "neighbours", "predecessors", "successors", "ancestors", "descendants"
]
Scope: TypeAlias = Literal["read", "write"]
Item = TypeVar("Item")

ACTIVE_STATES: tuple[State, ...] = ("queued", "running")


class Page(TypedDict, Generic[Item]):
    """Part of a listing. ``next`` is the cursor of the following part, if there is one."""

    items: list[Item]
    next: str | None


class Retention(TypedDict):
    """Which layouts of a graph are kept, besides pinned ones and the latest. Null: no rule."""

    keep_last: int | None
    keep_days: float | None
    keep_daily: NotRequired[int]
    keep_weekly: NotRequired[int]
    keep_monthly: NotRequired[int]
    keep_best: NotRequired[bool]


class RetentionRules(TypedDict, total=False):
    """Keep the last so many layouts, those of the last so many days, the last of each of so many
    days, weeks and months, and the best. With no rule, all are kept."""

    keep_last: int | None
    keep_days: float | None
    keep_daily: int | None
    keep_weekly: int | None
    keep_monthly: int | None
    keep_best: bool | None


class GraphInfo(TypedDict):
    """A named graph, with the number and size of its current revision."""

    name: str
    revision: int
    nodes: int
    edges: int
    layouts: int
    retention: Retention
    created_at: str


class Revision(TypedDict):
    """One immutable version of a graph."""

    graph: str
    revision: int
    digest: str
    nodes: int
    edges: int
    created_at: str


class NewNode(TypedDict):
    id: str
    attrs: NotRequired[dict[str, str]]
    cluster: NotRequired[str | None]


class NodeChange(TypedDict):
    """An attribute that is null is removed. A ``cluster`` that is null means none."""

    id: str
    attrs: NotRequired[dict[str, str | None]]
    cluster: NotRequired[str | None]


class ClusterChange(TypedDict):
    """A cluster that is not there is created, inside ``parent`` if that is given."""

    name: str
    attrs: NotRequired[dict[str, str | None]]
    parent: NotRequired[str | None]


class EdgeEnds(TypedDict):
    source: str
    target: str


class NewEdge(EdgeEnds):
    attrs: NotRequired[dict[str, str]]


class EdgeChange(EdgeEnds):
    attrs: dict[str, str | None]


class Patch(TypedDict, total=False):
    """A change to a graph. Removals come first. ``base`` is the revision it was written for."""

    base: int | None
    remove_edges: list[EdgeEnds]
    remove_nodes: list[str]
    change_clusters: list[ClusterChange]
    add_nodes: list[NewNode]
    add_edges: list[NewEdge]
    change_nodes: list[NodeChange]
    change_edges: list[EdgeChange]
    attrs: dict[str, str | None]


class RelatedNode(TypedDict):
    id: str
    distance: int


class FoundNode(TypedDict):
    id: str
    label: str


class NodeDetail(FoundNode):
    """A node with its clusters from the outermost. The lists of neighbours may be cut short."""

    attrs: dict[str, Any]
    clusters: list[str]
    in_degree: int
    out_degree: int
    predecessors: list[str]
    successors: list[str]


#: How many predecessors and successors of a node are not selected.
Hidden = TypedDict("Hidden", {"in": int, "out": int})


class SelectedNode(TypedDict):
    id: str
    attrs: dict[str, Any]
    hidden: Hidden


class SelectedEdge(EdgeEnds):
    attrs: dict[str, Any]


class Part(TypedDict):
    """Some nodes of a graph, and all edges between them."""

    nodes: list[SelectedNode]
    edges: list[SelectedEdge]


class JobRequest(TypedDict, total=False):
    """A job to run: on ``graph``, or on what ``from_job`` ran on, going on from its stages."""

    graph: str | None
    revision: int | None
    kind: str | None
    options: dict[str, Any]
    from_job: int | None
    from_stage: str | None
    from_layout: int | None
    reuse: bool
    idempotency_key: str | None


class Bounds(TypedDict):
    """What is proved about the optimum, and why the search ended if there is a gap."""

    lower: int
    upper: int
    optimal: bool
    reason: NotRequired[str]


class Job(TypedDict):
    """A job. ``bad_input`` says that ``error`` is about the graph or the options."""

    id: int
    state: State
    graph: str
    revision: int
    kind: str
    options: dict[str, Any]
    queue: str
    attempts: int
    layout_id: int | None
    layout_deleted: bool
    reused: bool
    error: str | None
    bad_input: bool
    warnings: list[str]
    phase: str | None
    progress: float
    bounds: Bounds | None
    cancel_requested: bool
    schedule_id: int | None
    from_job: int | None
    from_stage: str | None
    from_layout: int | None
    created_at: str
    started_at: str | None
    finished_at: str | None


class Attempt(TypedDict):
    number: int
    worker: str
    outcome: str | None
    started_at: str
    finished_at: str | None


class Stage(TypedDict):
    """A stored stage. Attempt 0 means that it was taken over from another job."""

    name: str
    attempt: int
    seconds: float
    created_at: str


class JobDetail(Job):
    stages: list[Stage]
    attempt_log: list[Attempt]


class BoundsReport(TypedDict):
    """The bounds after ``seconds`` of solving, counted over all attempts."""

    seconds: float
    lower: int
    upper: int
    created_at: str


class Layout(TypedDict):
    """An entry in a graph's history. ``view`` holds the options that make it a view, if any."""

    id: int
    graph: str
    revision: int
    job_id: int | None
    kind: str
    options: dict[str, Any]
    view: dict[str, Any]
    metrics: dict[str, int | float]
    bounds: Bounds | None
    pinned: bool
    created_at: str


class ViewInfo(TypedDict):
    """A view that has a history."""

    view: dict[str, Any]
    layouts: int
    latest_id: int


class Place(TypedDict):
    layer: int | None
    order: int | None
    x: float
    y: float
    width: float
    height: float


class PlacedNode(Place):
    id: str


class NodeMoment(Place):
    """Where a node was in one layout."""

    layout_id: int
    revision: int
    created_at: str


class Move(TypedDict):
    id: str
    before: Place
    after: Place
    distance: float


class Change(TypedDict):
    """A value before and after. Null means that there was none."""

    before: Any
    after: Any


class ChangedNode(TypedDict):
    id: str
    attrs: dict[str, Change]
    clusters: NotRequired[Change]


class ChangedEdge(EdgeEnds):
    attrs: dict[str, Change]


class ChangedCluster(TypedDict):
    name: str
    attrs: dict[str, Change]


class Difference(TypedDict):
    """What changed between two layouts. ``metrics`` holds after minus before."""

    before: int
    after: int
    added_nodes: list[str]
    removed_nodes: list[str]
    added_edges: list[EdgeEnds]
    removed_edges: list[EdgeEnds]
    changed_nodes: list[ChangedNode]
    changed_edges: list[ChangedEdge]
    changed_clusters: list[ChangedCluster]
    changed_attrs: dict[str, Change]
    moved_nodes: list[Move]
    unmoved_nodes: int
    median_distance: float
    metrics: dict[str, int | float]


class ScheduleRequest(TypedDict):
    """A repeated job: by ``cron`` in ``timezone``, or ``every`` so many seconds."""

    graph: str
    kind: NotRequired[str]
    options: NotRequired[dict[str, Any]]
    cron: NotRequired[str | None]
    timezone: NotRequired[str]
    every: NotRequired[float | None]
    skip_unchanged: NotRequired[bool | None]


class ScheduleChange(TypedDict, total=False):
    """What to change in a schedule. An option that is null goes back to its default."""

    options: dict[str, Any]
    cron: str | None
    timezone: str | None
    every: float | None
    skip_unchanged: bool | None


class Schedule(TypedDict):
    """``last_error`` is of the last job that has ended, ``last_layout_id`` of the last success."""

    id: int
    graph: str
    kind: str
    options: dict[str, Any]
    cron: str | None
    timezone: str
    every: float | None
    skip_unchanged: bool
    paused: bool
    runs: int
    next_run_at: str | None
    last_run_at: str | None
    last_outcome: str | None
    last_error: str | None
    last_success_at: str | None
    last_layout_id: int | None
    last_job_id: int | None
    created_at: str


class Token(TypedDict):
    name: str
    scope: Scope
    created_at: str
    expires_at: str | None


class Process(TypedDict):
    """A worker or a scheduler that is alive."""

    name: str
    role: Literal["worker", "scheduler"]
    host: str
    quick_slots: int
    long_slots: int


class QueueFigures(TypedDict):
    queued: int
    running: int
    slots: int
    oldest_wait_seconds: float


class Figures(TypedDict):
    """Counts for monitoring. They fall when graphs are deleted."""

    jobs: dict[str, int]
    queues: dict[str, QueueFigures]
    attempts: dict[str, int]
    graphs: int
    layouts: int
    schedules: int
    failing_schedules: int
    pending_webhooks: int
    schedulers: int
