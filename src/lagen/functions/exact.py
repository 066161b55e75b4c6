"""Results with proven bounds."""

from typing import Any

from lagen.drawing import Drawing
from lagen.exact.crossing_number.options import CrossingNumberOptions
from lagen.exact.one_sided.result import OneSidedOrder
from lagen.exact.options import FeedbackArcsOptions, OneSidedOptions, OrderingOptions
from lagen.formats.objects import as_graph
from lagen.model.control import Control


def crossing_number(graph: Any, **options: Any) -> Drawing:
    """Draw a graph with the fewest crossings possible, and prove it.

    The drawing's ``to_dict()["bounds"]`` holds the proven ``lower`` bound, the ``upper`` bound that
    is drawn, and whether they meet. The problem is NP-hard: without ``time_limit``, a graph with
    more than about twenty crossings may take very long.

    >>> import networkx as nx
    >>> crossing_number(nx.petersen_graph()).to_dict()["bounds"]
    {'lower': 2, 'upper': 2, 'optimal': True}
    """
    from lagen.exact.crossing_number.job import run

    return run(as_graph(graph), CrossingNumberOptions.from_dict(options), Control())


def exact_ordering(graph: Any, **options: Any) -> Drawing:
    """Lay a graph out in layers with the fewest crossings that its layering allows, and prove it.

    The drawing's ``to_dict()["bounds"]`` holds the proven ``lower`` bound, the ``upper`` bound that
    is drawn, and whether they meet. The problem is NP-hard, so give a ``time_limit``.

    >>> import networkx as nx
    >>> exact_ordering(nx.complete_bipartite_graph(2, 3)).to_dict()["bounds"]
    {'lower': 3, 'upper': 3, 'optimal': True}
    """
    from lagen.exact.ordering import run

    return run(as_graph(graph), OrderingOptions.from_dict(options), Control())


def feedback_arcs(graph: Any, **options: Any) -> Drawing:
    """Lay a graph out in layers with the least ``weight`` of edges pointing back, and prove it.

    The drawing's ``to_dict()`` lists those edges as ``feedback_arcs``, with their ``bounds``. The
    problem is NP-hard, so give a ``time_limit``.

    >>> import networkx as nx
    >>> cycle = nx.DiGraph([("a", "b"), ("b", "c"), ("c", "a", {"weight": 0.5})])
    >>> feedback_arcs(cycle).to_dict()["feedback_arcs"]
    [['c', 'a']]
    """
    from lagen.exact.feedback_arcs import run

    return run(as_graph(graph), FeedbackArcsOptions.from_dict(options), Control())


def one_sided(graph: Any, *, layout: Drawing | None = None, **options: Any) -> OneSidedOrder:
    """Order one of two layers for the fewest crossings while the other stays fixed, and prove it.

    The fixed layer holds the nodes with the attribute ``bipartite=0``, or else the edges' sources,
    in the graph's order. With ``layers=(fixed, free)``, both come from a ``layout`` of the graph.

    >>> import networkx as nx
    >>> graph = nx.DiGraph()
    >>> graph.add_nodes_from("abxy")
    >>> graph.add_edges_from(["ay", "bx"])
    >>> one_sided(graph).order
    ['y', 'x']
    """
    from lagen.exact.one_sided.job import run

    control = Control(previous=layout.to_dict() if layout else None)
    return run(as_graph(graph), OneSidedOptions.from_dict(options), control)
