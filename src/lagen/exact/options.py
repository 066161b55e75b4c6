"""The options of the exact jobs."""

from dataclasses import dataclass, fields
from typing import Any

from lagen.errors import InputError
from lagen.layered.options import (
    CyclesMethod,
    LayeredOptions,
    LayeringMethod,
    OrderingMethod,
    PositioningMethod,
    RoutingMethod,
)
from lagen.model.options import Direction, Effort, option
from lagen.solvers.options import ExactOptions

_LAYERED = {declared.name: declared for declared in fields(LayeredOptions)}


def _as_in_layout(name: str) -> tuple[Any, str, float, float]:
    declared = _LAYERED[name]
    least, most = declared.metadata["range"]
    return declared.default, declared.metadata["help"], least, most


@dataclass(frozen=True, kw_only=True)
class OneSidedOptions(ExactOptions):
    """Without ``layers``, the graph itself must have two layers."""

    layers: tuple[int, int] | None = option(
        None, "The fixed and the free layer of the graph's latest stored layout"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.layers and (min(self.layers) < 0 or abs(self.layers[0] - self.layers[1]) != 1):
            raise InputError(f"layers must be two neighbouring layers, as 0 1, not {self.layers}")


@dataclass(frozen=True, kw_only=True)
class DrawnOptions(ExactOptions):
    """The options of an exact job that ends in a layered drawing."""

    direction: Direction | None = option(*_as_in_layout("direction"))
    layering: LayeringMethod | None = option(*_as_in_layout("layering"))
    max_width: int | None = option(*_as_in_layout("max_width"))
    positioning: PositioningMethod | None = option(*_as_in_layout("positioning"))
    routing: RoutingMethod | None = option(*_as_in_layout("routing"))

    def for_layout(self, **changes: Any) -> LayeredOptions:
        """Return those of the options that a layered layout takes too."""
        shared = {name: value for name, value in self.to_dict().items() if name in _LAYERED}
        return LayeredOptions.from_dict(shared | {"bundle": False} | changes)


@dataclass(frozen=True, kw_only=True)
class OrderingOptions(DrawnOptions):
    """The layering is made first, by network simplex unless another method is named."""

    cycles: CyclesMethod | None = option(*_as_in_layout("cycles"))


@dataclass(frozen=True, kw_only=True)
class FeedbackArcsOptions(DrawnOptions):
    """The phases after cycle removal are those of a layered layout."""

    effort: Effort = option(*_as_in_layout("effort"))
    ordering: OrderingMethod | None = option(*_as_in_layout("ordering"))
