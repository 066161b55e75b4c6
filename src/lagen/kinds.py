"""The kinds of job, and what the module behind each must offer."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from os import PathLike
from typing import TYPE_CHECKING, Any, Protocol, cast

from lagen.errors import InputError
from lagen.exact.crossing_number.options import CrossingNumberOptions
from lagen.exact.options import FeedbackArcsOptions, OneSidedOptions, OrderingOptions
from lagen.layered.options import LayeredOptions
from lagen.model.graph import Graph
from lagen.model.options import Options
from lagen.planar.options import InsertOptions, PlanarizeOptions
from lagen.views.options import ViewOptions

if TYPE_CHECKING:
    from lagen.drawing import Drawing
    from lagen.model.control import Control, StageData


class Result(Protocol):
    """What a job gives: a ``Drawing``, or a record for a kind that needs none."""

    def to_dict(self) -> dict[str, Any]: ...

    def save(self, path: str | PathLike[str]) -> None: ...


class Engine(Protocol):
    """The functions of a kind's module.

    It may also have ``warm_up()``, which compiles its kernels; ``result_graph(graph, options)``,
    if its drawing shows another graph than the input; and ``result_from_dict(graph, data)``, if
    its result is no drawing.
    """

    def run(self, graph: Graph, options: Any, control: "Control") -> Result:
        """Compute the result, going on from ``control.stages`` and reporting each new stage."""

    def describe_stage(
        self, graph: Graph, options: Any, name: str, stages: "Mapping[str, StageData]"
    ) -> dict[str, Any]:
        """Return a stored stage as JSON that names nodes by id."""

    def draw_stage(
        self, graph: Graph, options: Any, name: str, stages: "Mapping[str, StageData]"
    ) -> "Drawing":
        """Return a picture of a stored stage."""


@dataclass(frozen=True)
class Kind:
    """A kind of job. Its module is imported when first needed, its options at once."""

    module: str
    options: type[Options]
    stages: tuple[str, ...]
    #: Exact jobs go to the long queue, report bounds and return their best result on a cancel.
    exact: bool = False

    @property
    def engine(self) -> Engine:
        module = import_module(self.module)
        if not issubclass(self.options, ViewOptions):
            return cast(Engine, module)
        from lagen.views.engine import ViewEngine

        return ViewEngine(module)


DEFAULT_KIND = "layered"
KINDS = {
    "layered": Kind(
        "lagen.layered.job",
        LayeredOptions,
        ("acyclic", "layered", "ordered", "positioned", "routed"),
    ),
    "planarize": Kind(
        "lagen.planar.planarize_job", PlanarizeOptions, ("subgraph", "inserted", "improved")
    ),
    "insert": Kind("lagen.planar.insert_job", InsertOptions, ("spqr", "embedded", "inserted")),
    "crossing-number": Kind(
        "lagen.exact.crossing_number.job", CrossingNumberOptions, ("solution", "cuts"), exact=True
    ),
    "one-sided": Kind(
        "lagen.exact.one_sided.job", OneSidedOptions, ("layers", "solution", "cuts"), exact=True
    ),
    "ordering": Kind(
        "lagen.exact.ordering",
        OrderingOptions,
        ("acyclic", "layered", "solution", "cuts"),
        exact=True,
    ),
    "feedback-arcs": Kind(
        "lagen.exact.feedback_arcs", FeedbackArcsOptions, ("solution", "cuts"), exact=True
    ),
}
#: The kinds that draw a graph, or a view of it.
VIEW_KINDS = tuple(name for name, kind in KINDS.items() if issubclass(kind.options, ViewOptions))


def kind_named(name: str) -> Kind:
    """Look a kind up, and name the choices if there is none."""
    if name not in KINDS:
        raise InputError(f"unknown job kind {name!r}; choose from {', '.join(KINDS)}")
    return KINDS[name]
