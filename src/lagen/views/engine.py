"""Drawing a view with an engine that draws whole graphs."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from lagen.errors import LagenWarning
from lagen.model.graph import Graph
from lagen.views.options import ViewOptions

if TYPE_CHECKING:
    from lagen.drawing import Drawing
    from lagen.model.control import Control, StageData

_Options = TypeVar("_Options", bound=ViewOptions)
# A smaller drawing without trunks has no edges between its layers.
_MANY_EDGES = 1000


def draw_view(
    run: "Callable[[Graph, _Options, Control], Drawing]",
    graph: Graph,
    options: _Options,
    control: "Control",
) -> "Drawing":
    """Run an engine on the view that the options ask for, or else on the graph."""
    if not options.view:
        return run(graph, options, control)
    from lagen.views.view import make_view

    view = make_view(graph, options)
    control.raise_if_cancelled()
    drawing = run(view.graph, options, control)
    if drawing.layers is None and (options.bundle or options.aspect):
        _warn("bundle and aspect have no effect on a drawing without layers")
    elif options.bundle and len(view.graph.edges) > _MANY_EDGES and "bundled" not in drawing.extras:
        _warn("the graph is too large to be bundled; try reduce, hubs or overview with it")
    return replace(drawing, view=view.data)


def _warn(message: str) -> None:
    warnings.warn(message, LagenWarning, stacklevel=5)


class ViewEngine:
    """A kind's module, with every function seeing the view in the graph's place."""

    def __init__(self, module: Any) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(self._module, name)

    def run(self, graph: Graph, options: ViewOptions, control: "Control") -> "Drawing":
        return draw_view(self._module.run, graph, options, control)

    def describe_stage(
        self, graph: Graph, options: ViewOptions, name: str, stages: "Mapping[str, StageData]"
    ) -> dict[str, Any]:
        return dict(self._module.describe_stage(_seen(graph, options), options, name, stages))

    def draw_stage(
        self, graph: Graph, options: ViewOptions, name: str, stages: "Mapping[str, StageData]"
    ) -> "Drawing":
        drawing: Drawing = self._module.draw_stage(_seen(graph, options), options, name, stages)
        return drawing


def _seen(graph: Graph, options: ViewOptions) -> Graph:
    if not options.view:
        return graph
    from lagen.views.view import make_view

    return make_view(graph, options).graph
