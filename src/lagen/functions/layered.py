"""The layered layout."""

import time
from collections.abc import Mapping
from functools import cache, partial
from typing import Any, Unpack

from lagen.drawing import Drawing
from lagen.formats.objects import GraphLike, as_graph
from lagen.functions.keywords import options_from, taking
from lagen.functions.views import ViewKeywords, naming_ids
from lagen.layered.incremental.earlier_drawing import LazyJson
from lagen.layered.options import (
    CyclesMethod,
    LayeredOptions,
    LayeringMethod,
    OrderingMethod,
    Pins,
    PositioningMethod,
    RoutingMethod,
    Rows,
)
from lagen.layered.pipeline import run
from lagen.model.control import Control
from lagen.model.options import Direction, Effort, Size
from lagen.views.engine import draw_view


@taking(LayeredOptions)
def layout(
    graph: GraphLike,
    previous: Drawing | Mapping[str, Any] | None = None,
    *,
    effort: Effort = "default",
    direction: Direction | None = None,
    rows: Rows = "auto",
    cycles: CyclesMethod | None = None,
    layering: LayeringMethod | None = None,
    ordering: OrderingMethod | None = None,
    greedy_switch: bool = False,
    positioning: PositioningMethod | None = None,
    routing: RoutingMethod | None = None,
    max_width: int | None = None,
    width_bound: float | None = None,
    lanes: bool = False,
    cluster_rankdir: bool = False,
    pins: Pins = "marked",
    stable: bool | None = None,
    improve: bool = False,
    threads: int | None = None,
    node_size: Size | str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    **view: Unpack[ViewKeywords],
) -> Drawing:
    """Lay a graph out in layers, with few crossings.

    Cycles are broken, nodes are put on layers, each layer is ordered, and then come coordinates and
    routes. The same graph, options and seed give the same drawing, unless the time limit cuts the
    search short.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. It is not changed.
    previous
        An earlier drawing or its JSON. The graph may have changed since.
    effort
        How hard to search for few crossings. Effort is counted in work, not in time.
    direction
        Where edges point. By default the graph's ``rankdir``, or top to bottom.
    rows
        Whether nodes may leave the layers of the shortest edges to save crossings: ``"keep"``
        never, ``"free"`` for any crossing, and ``"auto"`` only where that saves many.
    cycles
        The method that breaks cycles. Any method left at ``None`` is Lagen's choice.
    layering
        The method that assigns layers. If one is named, every node stays on its layer.
    ordering
        The method that orders each layer.
    greedy_switch
        After barycenter or median ordering, swap neighbours while that saves crossings.
    positioning
        The method that assigns coordinates.
    routing
        How edges are drawn. By default as the graph's ``splines`` says, or as splines.
    max_width
        The most nodes that a layer may hold.
    width_bound
        The most points that the layers may take; needs quadratic positioning.
    lanes
        Draw the outermost clusters as swimlanes of full length, in written order.
    cluster_rankdir
        Follow each cluster's own ``rankdir``, which dot ignores. Its ``direction`` always counts.
    pins
        Which nodes stay at their ``pos``, or ``x`` and ``y``: those marked with ``pin`` or as in
        ``pos="1,2!"``, all that have a position, or none. If all stay, only the edges are routed.
    stable
        Whether to stay close to ``previous``. By default yes, unless ``improve`` is set.
    improve
        Go on searching from ``previous``, and return it if nothing better is found.
    threads
        Threads for long work; by default the cores, up to 4. The result is the same.
    node_size
        Force every node to this width and height in points, whatever its label.
    seed
        Seed of the random choices.
    time_limit
        Return the best result found within these seconds.
    **view
        Draw a view of the graph. ``around``, ``depth``, ``ancestors_of``, ``descendants_of``,
        ``between``, ``where`` and ``exclude`` select; ``collapse``, ``group_by``, ``overview`` and
        ``open`` group; ``reduce``, ``hubs``, ``bundle``, ``simplify`` and ``aspect`` simplify.

    Returns
    -------
    Drawing
        Each node's box, layer and order, and each edge's route.

    Raises
    ------
    InputError
        If the graph or an option is wrong. Past a size limit it is a ``LimitError``.

    Notes
    -----
    The fewest crossings are NP-hard to find, so the default is a heuristic: sweeps, then annealed
    reinsertion of nodes. A sweep takes O(S log S) for S edge segments between neighbouring layers,
    and the effort caps the work of the search.

    References
    ----------
    .. [1] Sugiyama, Tagawa and Toda, "Methods for visual understanding of hierarchical system
       structures", IEEE Transactions on Systems, Man, and Cybernetics 11(2), 1981.
    .. [2] Gansner, Koutsofios, North and Vo, "A technique for drawing directed graphs", IEEE
       Transactions on Software Engineering 19(3), 1993.

    Examples
    --------
    >>> import lagen, networkx
    >>> drawing = lagen.layout(networkx.DiGraph(["ab", "ac", "bd", "cd"]), direction="LR")
    >>> drawing.nodes["d"].layer, drawing.metrics["crossings"]
    (2, 0)
    """
    if time_limit is not None:
        _load_kernels()
    began = time.monotonic()
    if stable is None:
        stable = previous is not None and not improve
    checked = as_graph(graph)
    view = naming_ids(checked, view)
    options = options_from(LayeredOptions, locals())
    earlier = LazyJson(previous) if isinstance(previous, Drawing) else previous
    return draw_view(partial(run, began=began), checked, options, Control(previous=earlier))


@cache
def _load_kernels() -> None:
    """Spend the time that this takes before the clock starts."""
    from lagen.layered.warm_up import warm_up

    warm_up()
