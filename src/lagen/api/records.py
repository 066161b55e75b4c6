"""The JSON that only the HTTP API has. The rest is in ``lagen.worker.records``."""

from typing import Any, Generic, Literal, NotRequired

from typing_extensions import TypedDict

from lagen.worker.records import Bounds, Figures, Hidden, Item, JobRequest, Process, Revision, Scope


class Problem(TypedDict):
    """An error, as RFC 9457 describes it. An error in a file has its line and column if known."""

    type: str
    title: str
    status: int
    detail: str
    line: NotRequired[int]
    column: NotRequired[int]


class Listing(TypedDict, Generic[Item]):
    """A list that always comes whole."""

    items: list[Item]


class Upload(Revision):
    """The revision that a file became, and what was assumed in reading it."""

    warnings: list[str]


class Batch(TypedDict):
    jobs: list[JobRequest]


class DrawnNode(TypedDict):
    """A node's box. ``x`` and ``y`` are its centre in points, and y grows downward."""

    id: str
    x: float
    y: float
    width: float
    height: float
    layer: NotRequired[int]
    order: NotRequired[int]
    label: NotRequired[str]
    attrs: NotRequired[dict[str, Any]]
    members: NotRequired[list[str]]
    hidden: NotRequired[Hidden]
    hubs: NotRequired[list[str]]


class DrawnEdge(TypedDict):
    """An edge's route as it is drawn. ``curve`` has the control points of a curved one."""

    source: str
    target: str
    points: list[list[float]]
    curve: NotRequired[list[list[float]]]
    reversed: NotRequired[bool]
    label: NotRequired[str]
    attrs: NotRequired[dict[str, Any]]


class LayoutJson(TypedDict, total=False):
    """The main fields of a job's result. That of a one-sided job has no drawing."""

    nodes: list[DrawnNode]
    edges: list[DrawnEdge]
    width: float
    height: float
    metrics: dict[str, float]
    bounds: Bounds
    order: list[str]
    crossed: list[list[str]]
    omitted: list[dict[str, Any]]
    view: dict[str, Any]


class Option(TypedDict):
    name: str
    type: Literal["boolean", "integer", "number", "text", "size", "pair", "texts", "json"]
    choices: list[str]
    default: Any
    help: str


class KindInfo(TypedDict):
    name: str
    exact: bool
    stages: list[str]
    options: list[Option]


class About(TypedDict):
    """What this server offers, and what the caller may do."""

    version: str
    scope: Scope
    needs_token: bool
    kinds: list[KindInfo]
    read_options: list[Option]
    output_formats: list[str]
    limits: dict[str, int | float]


class Status(Figures):
    processes: list[Process]


class Health(TypedDict):
    status: Literal["ok"]


class Readiness(Health):
    broker: Literal["ok", "unavailable"]
