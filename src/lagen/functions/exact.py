"""Results with proven bounds. Each function imports its solver when called."""

from lagen.drawing import Drawing
from lagen.exact.crossing_number.options import CrossingNumberOptions, Formulation
from lagen.exact.one_sided.result import OneSidedOrder
from lagen.exact.options import FeedbackArcsOptions, OneSidedOptions, OrderingOptions
from lagen.formats.objects import GraphLike, as_graph
from lagen.functions.keywords import options_from, taking
from lagen.layered.options import (
    CyclesMethod,
    LayeringMethod,
    OrderingMethod,
    PositioningMethod,
    RoutingMethod,
)
from lagen.model.control import Control
from lagen.model.options import Direction, Effort, Size


@taking(CrossingNumberOptions)
def crossing_number(
    graph: GraphLike,
    *,
    formulation: Formulation = "oocm",
    threads: int = 1,
    memory_limit: int = 2048,
    node_size: Size | str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Drawing:
    """Draw a graph with the fewest crossings possible, and prove it.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. It is not changed.
    formulation
        The integer program. Both give the same number, and OOCM is much the smaller.
    threads
        Solver threads. With several, equally good results may differ from run to run.
    memory_limit
        Build no model that needs more than these megabytes.
    node_size
        Force every node to this width and height in points, whatever its label.
    seed
        Seed of the random choices.
    time_limit
        Return the best result found within these seconds.

    Returns
    -------
    Drawing
        The best drawing found. Its ``bounds`` say whether it is proved optimal.

    Raises
    ------
    InputError
        If the graph or an option is wrong. Past a size limit it is a ``LimitError``.

    Notes
    -----
    NP-hard. Kuratowski constraints are added to an integer program as they are needed. Without a
    ``time_limit``, a graph with more than about twenty crossings may take very long.

    References
    ----------
    .. [1] Chimani, Mutzel and Bomze, "A new approach to exact crossing minimization", European
       Symposium on Algorithms 2008.

    Examples
    --------
    >>> import lagen, networkx
    >>> lagen.crossing_number(networkx.petersen_graph()).bounds
    {'lower': 2, 'upper': 2, 'optimal': True}
    """
    from lagen.exact.crossing_number.job import run

    return run(as_graph(graph), options_from(CrossingNumberOptions, locals()), Control())


@taking(OrderingOptions)
def exact_ordering(
    graph: GraphLike,
    *,
    direction: Direction | None = None,
    cycles: CyclesMethod | None = None,
    layering: LayeringMethod | None = None,
    max_width: int | None = None,
    positioning: PositioningMethod | None = None,
    routing: RoutingMethod | None = None,
    threads: int = 1,
    memory_limit: int = 2048,
    node_size: Size | str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Drawing:
    """Lay a graph out in layers with the fewest crossings that its layering allows, and prove it.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. It is not changed.
    direction
        Where edges point. By default the graph's ``rankdir``, or top to bottom.
    cycles
        The method that breaks cycles. Any method left at ``None`` is Lagen's choice.
    layering
        The method that assigns layers. If one is named, every node stays on its layer.
    max_width
        The most nodes that a layer may hold.
    positioning
        The method that assigns coordinates.
    routing
        How edges are drawn. By default as the graph's ``splines`` says, or as splines.
    threads
        Solver threads. With several, equally good results may differ from run to run.
    memory_limit
        Build no model that needs more than these megabytes.
    node_size
        Force every node to this width and height in points, whatever its label.
    seed
        Seed of the random choices.
    time_limit
        Return the best result found within these seconds.

    Returns
    -------
    Drawing
        The best drawing found. Its ``bounds`` say whether it is proved optimal.

    Raises
    ------
    InputError
        If the graph or an option is wrong. Past a size limit it is a ``LimitError``.

    Notes
    -----
    NP-hard, so give a ``time_limit``. The program has a variable for each pair of places on a
    layer, and one for each pair of segments that may cross.

    References
    ----------
    .. [1] Jünger, Lee, Mutzel and Odenthal, "A polyhedral approach to the multi-layer crossing
       minimization problem", Graph Drawing 1997.

    Examples
    --------
    >>> import lagen, networkx
    >>> lagen.exact_ordering(networkx.complete_bipartite_graph(2, 3)).bounds
    {'lower': 3, 'upper': 3, 'optimal': True}
    """
    from lagen.exact.ordering import run

    return run(as_graph(graph), options_from(OrderingOptions, locals()), Control())


@taking(FeedbackArcsOptions)
def feedback_arcs(
    graph: GraphLike,
    *,
    effort: Effort = "default",
    direction: Direction | None = None,
    layering: LayeringMethod | None = None,
    max_width: int | None = None,
    ordering: OrderingMethod | None = None,
    positioning: PositioningMethod | None = None,
    routing: RoutingMethod | None = None,
    threads: int = 1,
    memory_limit: int = 2048,
    node_size: Size | str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Drawing:
    """Lay a graph out in layers with the least ``weight`` of edges pointing back, and prove it.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. It is not changed.
    effort
        How hard to search for few crossings. Effort is counted in work, not in time.
    direction
        Where edges point. By default the graph's ``rankdir``, or top to bottom.
    layering
        The method that assigns layers. If one is named, every node stays on its layer.
    max_width
        The most nodes that a layer may hold.
    ordering
        The method that orders each layer.
    positioning
        The method that assigns coordinates.
    routing
        How edges are drawn. By default as the graph's ``splines`` says, or as splines.
    threads
        Solver threads. With several, equally good results may differ from run to run.
    memory_limit
        Build no model that needs more than these megabytes.
    node_size
        Force every node to this width and height in points, whatever its label.
    seed
        Seed of the random choices.
    time_limit
        Return the best result found within these seconds.

    Returns
    -------
    Drawing
        The best drawing found. Its ``bounds`` say whether it is proved optimal. The edges that
        point back are ``reversed``.

    Raises
    ------
    InputError
        If the graph or an option is wrong. Past a size limit it is a ``LimitError``.

    Notes
    -----
    NP-hard, so give a ``time_limit``. Each strongly connected component is solved apart, by cutting
    planes for its cycles.

    References
    ----------
    .. [1] Grötschel, Jünger and Reinelt, "On the acyclic subgraph polytope", Mathematical
       Programming 33, 1985.

    Examples
    --------
    >>> import lagen, networkx
    >>> cycle = networkx.DiGraph([("a", "b"), ("b", "c"), ("c", "a", {"weight": 0.5})])
    >>> [(e.source, e.target) for e in lagen.feedback_arcs(cycle).edges if e.reversed]
    [('c', 'a')]
    """
    from lagen.exact.feedback_arcs import run

    return run(as_graph(graph), options_from(FeedbackArcsOptions, locals()), Control())


@taking(OneSidedOptions)
def one_sided(
    graph: GraphLike,
    *,
    layout: Drawing | None = None,
    layers: tuple[int, int] | None = None,
    threads: int = 1,
    memory_limit: int = 2048,
    node_size: Size | str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> OneSidedOrder:
    """Order one of two layers for the fewest crossings while the other stays fixed, and prove it.

    The fixed layer holds the nodes with the attribute ``bipartite=0``, or else the edges' sources,
    in the graph's order.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. It is not changed.
    layout
        A layered drawing of the graph, from which ``layers`` are taken.
    layers
        The numbers of the fixed and the free layer in ``layout``.
    threads
        Solver threads. With several, equally good results may differ from run to run.
    memory_limit
        Build no model that needs more than these megabytes.
    node_size
        Force every node to this width and height in points, whatever its label.
    seed
        Seed of the random choices.
    time_limit
        Return the best result found within these seconds.

    Returns
    -------
    OneSidedOrder
        The free layer's ids from left to right as ``order``, and the ``bounds`` on its crossings.

    Raises
    ------
    InputError
        If the graph does not have two layers, or an option is wrong.

    Notes
    -----
    NP-hard, so give a ``time_limit``. It is solved as a linear ordering problem, with a variable
    for each pair of free nodes whose order no rule settles.

    References
    ----------
    .. [1] Jünger and Mutzel, "2-layer straightline crossing minimization: performance of exact and
       heuristic algorithms", Journal of Graph Algorithms and Applications 1(1), 1997.

    Examples
    --------
    >>> import lagen, networkx
    >>> graph = networkx.DiGraph()
    >>> graph.add_nodes_from("abxy")
    >>> graph.add_edges_from(["ay", "bx"])
    >>> lagen.one_sided(graph).order
    ['y', 'x']
    """
    from lagen.exact.one_sided.job import run

    control = Control(previous=layout.to_dict() if layout else None)
    return run(as_graph(graph), options_from(OneSidedOptions, locals()), control)
