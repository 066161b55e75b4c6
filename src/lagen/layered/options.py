"""The options of a layered layout."""

import os
import sys
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from lagen.errors import InputError
from lagen.model.options import Direction, Effort, option
from lagen.views.options import ViewOptions

CyclesMethod: TypeAlias = Literal[
    "eades-lin-smyth", "greedy", "berger-shor", "exact", "breadth-first", "colouring"
]
LayeringMethod: TypeAlias = Literal[
    "network-simplex", "longest-path", "shortest-longest-edge", "list-scheduling", "coffman-graham"
]
OrderingMethod: TypeAlias = Literal[
    "reinsertion", "barycenter", "median", "greedy-switch", "sifting", "exact-sweep", "exact"
]
PositioningMethod: TypeAlias = Literal["gansner", "brandes-koepf", "priority", "quadratic"]
RoutingMethod: TypeAlias = Literal["spline", "polyline", "straight", "orthogonal"]
Pins: TypeAlias = Literal["marked", "all", "none"]
Rows: TypeAlias = Literal["auto", "keep", "free"]

#: For each option that bounds the width: its phase, and the methods that keep the bound.
WIDTH_KEEPERS = {
    "max_width": ("layering", (None, "list-scheduling", "coffman-graham")),
    "width_bound": ("positioning", ("quadratic",)),
}
# Each thread takes memory, and a container may have far fewer cores than it can see.
_MOST_UNASKED_THREADS = 4


@dataclass(frozen=True, kw_only=True)
class LayeredOptions(ViewOptions):
    """A method left at ``None`` is Lagen's choice; a method that is named is what runs."""

    effort: Effort = option("default", "How hard to search for few crossings")
    direction: Direction | None = option(None, "Where edges point [default: rankdir, or TB]")
    rows: Rows = option("auto", "Whether nodes leave their layers to save crossings")
    cycles: CyclesMethod | None = option(None, "How to break cycles")
    layering: LayeringMethod | None = option(None, "How to assign layers")
    ordering: OrderingMethod | None = option(None, "How to order each layer")
    greedy_switch: bool = option(False, "Follow barycenter or median ordering by greedy switch")
    positioning: PositioningMethod | None = option(None, "How to assign coordinates")
    routing: RoutingMethod | None = option(None, "How to draw edges [default: splines, or spline]")
    max_width: int | None = option(None, "The most nodes that a layer may hold", least=1)
    width_bound: float | None = option(
        None, "The most points that the layers may take, for quadratic positioning", 1, 1e12
    )
    lanes: bool = option(False, "Draw the outermost clusters as swimlanes, in written order")
    cluster_rankdir: bool = option(False, "Follow each cluster's own rankdir, which dot ignores")
    pins: Pins = option("marked", "Which nodes stay at their given position; all only routes edges")
    stable: bool = option(False, "Stay close to the graph's previous layout")
    improve: bool = option(False, "Go on searching from the graph's best stored layout")
    threads: int | None = option(
        None, "Threads for long work; the result is the same [default: the cores, up to 4]", 1, 256
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for bound, (phase, keepers) in WIDTH_KEEPERS.items():
            if getattr(self, bound) is not None and getattr(self, phase) not in keepers:
                raise InputError(f"{bound} needs the {phase} {' or '.join(filter(None, keepers))}")
        if self.greedy_switch and self.ordering not in ("barycenter", "median"):
            raise InputError("greedy_switch needs the ordering barycenter or median")

    @property
    def thread_count(self) -> int:
        if self.threads is not None:
            return self.threads
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
        return min(cores or 1, _MOST_UNASKED_THREADS)

    @property
    def named_methods(self) -> dict[str, Any]:
        """The methods and bounds that were asked for."""
        names = ("cycles", "layering", "ordering", "positioning", "routing", *WIDTH_KEEPERS)
        named = {name: value for name in names if (value := getattr(self, name)) is not None}
        if self.rows != "auto":
            named["rows"] = self.rows
        if self.greedy_switch:
            named["greedy_switch"] = True
        named |= {name: True for name in ("lanes", "cluster_rankdir") if getattr(self, name)}
        if self.pins != "marked":
            named["pins"] = self.pins
        return named

    @property
    def layers_are_free(self) -> bool:
        """Whether later phases may move nodes to other layers, since no layering was asked for."""
        return self.layering is None and self.max_width is None

    @property
    def bounds_width(self) -> bool:
        """Whether the drawing's width is bounded, which ties its components together."""
        return self.max_width is not None or self.width_bound is not None
