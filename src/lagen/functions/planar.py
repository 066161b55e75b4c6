"""Planarization, edge insertion, planarity and SPQR trees. Each imports its engine when called."""

from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

from lagen.drawing import Drawing
from lagen.formats.objects import GraphLike, as_graph
from lagen.functions.keywords import options_from, taking
from lagen.functions.views import ViewKeywords, naming_ids
from lagen.model.control import Control
from lagen.model.graph import Graph
from lagen.model.options import Effort, Size
from lagen.planar.constraints import with_node_ids
from lagen.planar.options import ImprovementMethod, InsertionMethod, InsertOptions, PlanarizeOptions
from lagen.views.engine import draw_view

if TYPE_CHECKING:
    from lagen.planar.decomposition import Decomposition
    from lagen.planar.planarity import Planarity


@taking(PlanarizeOptions)
def planarize(
    graph: GraphLike,
    *,
    effort: Effort = "default",
    insertion: InsertionMethod = "fixed",
    improvement: ImprovementMethod = "star",
    restarts: int | None = None,
    constraints: Mapping[Any, Any] | None = None,
    node_size: Size | str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    **view: Unpack[ViewKeywords],
) -> Drawing:
    """Draw a graph with horizontal and vertical edges, and few crossings.

    A planar subgraph is drawn first, the other edges are inserted, and a local search removes
    crossings. Edges may point any way.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. It is not changed.
    effort
        How hard to search for few crossings. Effort is counted in work, not in time.
    insertion
        Insert each edge into the current embedding, or into the best one.
    improvement
        What the local search takes out and inserts again: nodes, edges or nothing.
    restarts
        How often to start anew. By default the effort decides.
    constraints
        For some nodes, a tree that says how their edges may be ordered around them.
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
        Each node's box and each edge's route.

    Raises
    ------
    InputError
        If the graph or an option is wrong. Past a size limit it is a ``LimitError``.

    Notes
    -----
    A heuristic for an NP-hard problem. One insertion takes time linear in the size of the drawing,
    and the effort caps the work of the search.

    References
    ----------
    .. [1] Gutwenger and Mutzel, "An experimental study of crossing minimization heuristics", Graph
       Drawing 2003.
    .. [2] Tamassia, "On embedding a graph in the grid with the minimum number of bends", SIAM
       Journal on Computing 16(3), 1987.

    Examples
    --------
    >>> import lagen, networkx
    >>> lagen.planarize(networkx.complete_graph(6)).metrics["crossings"]
    3
    """
    from lagen.planar.planarize_job import run

    checked = as_graph(graph)
    constraints = with_node_ids(constraints, _namer(checked))
    view = naming_ids(checked, view)
    return draw_view(run, checked, options_from(PlanarizeOptions, locals()), Control())


@taking(InsertOptions)
def insert_edge(
    graph: GraphLike,
    source: Hashable,
    target: Hashable,
    *,
    insertion: InsertionMethod = "variable",
    constraints: Mapping[Any, Any] | None = None,
    node_size: Size | str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Drawing:
    """Draw a planar graph and a new edge, which crosses as few edges as any embedding allows.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. It is not changed.
    source, target
        The new edge's ends, by id or as networkx names them.
    insertion
        Search all embeddings, or only one.
    constraints
        For some nodes, a tree that says how their edges may be ordered around them.
    node_size
        Force every node to this width and height in points, whatever its label.
    seed
        Seed of the random choices.
    time_limit
        Return the best result found within these seconds.

    Returns
    -------
    Drawing
        The new edge is the last of ``edges``. The JSON lists those that it crosses as ``crossed``.

    Raises
    ------
    InputError
        If the graph is not planar under the constraints, an end is no node, or an option is wrong.

    Notes
    -----
    The route is found in O(V + E), along a path of each block's SPQR tree.

    References
    ----------
    .. [1] Gutwenger, Mutzel and Weiskircher, "Inserting an edge into a planar graph", Algorithmica
       41(4), 2005.

    Examples
    --------
    >>> import lagen, networkx
    >>> lagen.insert_edge(networkx.octahedral_graph(), 0, 5).metrics["crossings"]
    1
    """
    from lagen.planar.insert_job import run

    checked = as_graph(graph)
    id_of = _namer(checked)
    constraints = with_node_ids(constraints, id_of)
    options = options_from(InsertOptions, {**locals(), "edge": (id_of(source), id_of(target))})
    return run(checked, options, Control())


def planarity(graph: GraphLike, *, constraints: Mapping[Any, Any] | None = None) -> "Planarity":
    """Test whether a graph can be drawn without crossings, and give the evidence either way.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. It is not changed.
    constraints
        For some nodes, a tree that says how their edges may be ordered around them. With these,
        the test is that for ec-planarity.

    Returns
    -------
    Planarity
        True in a condition if ``planar``. It holds an ``embedding``, or else a ``kuratowski``
        subdivision, or else the nodes whose constraints are in ``conflict``. It has ``to_dict()``,
        ``draw()`` and ``save(path)``.

    Raises
    ------
    InputError
        If the graph or a constraint is wrong.

    Notes
    -----
    The test takes O(V + E). A subdivision of k edges takes O(k log E) further tests, and a conflict
    among k nodes O(k log V).

    References
    ----------
    .. [1] Brandes, "The left-right planarity test", 2009.
    .. [2] Gutwenger, Klein and Mutzel, "Planarity testing and optimal edge insertion with embedding
       constraints", Journal of Graph Algorithms and Applications 12(1), 2008.

    Examples
    --------
    >>> import lagen, networkx
    >>> lagen.planarity(networkx.cubical_graph()).planar
    True
    >>> lagen.planarity(networkx.petersen_graph()).kuratowski.kind
    'K3,3'
    """
    from lagen.planar.planarity import check_planarity

    checked = as_graph(graph)
    return check_planarity(checked, with_node_ids(constraints, _namer(checked)))


def spqr_tree(graph: GraphLike) -> "Decomposition":
    """Decompose each block of a graph, planar or not, into its triconnected components.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. It is not changed.

    Returns
    -------
    Decomposition
        The SPQR trees, with ``to_dict()``, ``to_graph()``, ``draw()`` and ``save(path)``.

    Raises
    ------
    InputError
        If the graph is wrong.

    Notes
    -----
    Takes O(V + E).

    References
    ----------
    .. [1] Hopcroft and Tarjan, "Dividing a graph into triconnected components", SIAM Journal on
       Computing 2(3), 1973.
    .. [2] Gutwenger and Mutzel, "A linear time implementation of SPQR-trees", Graph Drawing 2000.

    Examples
    --------
    >>> import lagen, networkx
    >>> lagen.spqr_tree(networkx.diamond_graph())
    <SPQR trees with 2 S, 1 P, 0 Q, 0 R nodes>
    """
    from lagen.planar.decomposition import Decomposition

    return Decomposition.of(as_graph(graph))


def _namer(graph: Graph) -> Callable[[Any], Any]:
    """Return the function that gives the id of a node, named by its id or as networkx names it."""
    ids = {node.key: node.id for node in graph.nodes if node.key is not None}
    return lambda name: ids.get(name, str(name)) if isinstance(name, Hashable) else name
