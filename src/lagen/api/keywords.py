"""The options of jobs and pictures as the client's typed keywords."""

from typing import Any, Literal

from lagen.exact.crossing_number.options import Formulation
from lagen.functions.views import ViewKeywords
from lagen.layered import options as layered
from lagen.model.options import Direction, Effort, Size
from lagen.planar.options import ImprovementMethod, InsertionMethod


class DrawingOptions(ViewKeywords, total=False):
    """A view, and how to draw it, as in ``lagen.layout`` and ``lagen.planarize``."""

    node_size: Size | str | None
    seed: int
    time_limit: float | None
    effort: Effort
    direction: Direction | None
    rows: layered.Rows
    cycles: layered.CyclesMethod | None
    layering: layered.LayeringMethod | None
    ordering: layered.OrderingMethod | None
    greedy_switch: bool
    positioning: layered.PositioningMethod | None
    routing: layered.RoutingMethod | None
    max_width: int | None
    width_bound: float | None
    lanes: bool
    cluster_rankdir: bool
    pins: layered.Pins
    constraints: dict[str, Any] | None
    insertion: InsertionMethod
    improvement: ImprovementMethod
    restarts: int | None


class PictureOptions(DrawingOptions, total=False):
    kind: Literal["layered", "planarize"]


class JobOptions(DrawingOptions, total=False):
    """The options of all kinds of job. The server refuses those that a job's kind lacks."""

    stable: bool
    improve: bool
    threads: int
    memory_limit: int | None
    edge: tuple[str, str]
    layers: tuple[int, int] | None
    formulation: Formulation
