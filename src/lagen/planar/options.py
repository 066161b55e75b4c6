"""The options of planarization and of edge insertion."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from lagen.errors import InputError
from lagen.model.options import Effort, Options, option
from lagen.planar.constraints import parse_constraints
from lagen.views.options import ViewOptions

InsertionMethod: TypeAlias = Literal["fixed", "variable"]
ImprovementMethod: TypeAlias = Literal["star", "reinsertion", "none"]


@dataclass(frozen=True, kw_only=True)
class ConstrainedOptions(Options):
    constraints: dict[str, Any] | None = option(None, "How edges must lie around nodes, as JSON")

    def __post_init__(self) -> None:
        super().__post_init__()
        parse_constraints(self.constraints)


@dataclass(frozen=True, kw_only=True)
class PlanarizeOptions(ViewOptions, ConstrainedOptions):
    effort: Effort = option("default", "How hard to search for few crossings")
    insertion: InsertionMethod = option("fixed", "Insert edges into one embedding, or the best")
    improvement: ImprovementMethod = option("star", "What to take out and insert again")
    restarts: int | None = option(None, "How often to start anew [default: by effort]", most=10**6)


@dataclass(frozen=True, kw_only=True)
class InsertOptions(ConstrainedOptions):
    edge: tuple[str, str] | None = option(None, "The ids of the new edge's source and target")
    insertion: InsertionMethod = option("variable", "Insert into one embedding, or the best")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.edge is None:
            raise InputError("the option edge is needed: the ids of the new edge's two nodes")
