"""The public functions. Each imports its engine when called, as only one needs Numba."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

from lagen.drawing import Drawing
from lagen.formats.objects import as_graph
from lagen.model.control import Control
from lagen.model.graph import Graph
from lagen.planar.constraints import with_node_ids
from lagen.planar.options import InsertOptions, PlanarizeOptions

if TYPE_CHECKING:
    from lagen.planar.decomposition import Decomposition


def planarize(graph: Any, **options: Any) -> Drawing:
    """Draw a Lagen or networkx graph orthogonally, with few crossings.

    The options are those of ``lagen planarize``, with ``constraints`` as a dictionary.

    >>> planarize(networkx.complete_graph(6)).metrics["crossings"]
    3
    """
    from lagen.planar.planarize_job import run

    graph = as_graph(graph)
    options["constraints"] = with_node_ids(options.get("constraints"), _namer(graph))
    return run(graph, PlanarizeOptions.from_dict(options), Control())


def insert_edge(graph: Any, source: Hashable, target: Hashable, **options: Any) -> Drawing:
    """Draw a planar graph and a new edge, which crosses as few edges as any embedding allows.

    The options are those of ``lagen insert``, with ``constraints`` as a dictionary. The new edge
    is the drawing's last, and the graph itself is not changed.

    >>> len(insert_edge(networkx.octahedral_graph(), 0, 5).to_dict()["crossed"])
    1
    """
    from lagen.planar.insert_job import run

    graph = as_graph(graph)
    id_of = _namer(graph)
    options["edge"] = id_of(source), id_of(target)
    options["constraints"] = with_node_ids(options.get("constraints"), id_of)
    return run(graph, InsertOptions.from_dict(options), Control())


def spqr_tree(graph: Any) -> "Decomposition":
    """Return the SPQR trees of all blocks of a graph, planar or not, in linear time.

    >>> spqr_tree(networkx.diamond_graph())
    <SPQR trees with 2 S, 1 P, 0 Q, 0 R nodes>
    """
    from lagen.planar.decomposition import Decomposition

    return Decomposition.of(as_graph(graph))


def _namer(graph: Graph) -> Callable[[Any], Any]:
    """Return the function that gives the id of a node, named by its id or as networkx names it."""
    ids = {node.key: node.id for node in graph.nodes if node.key is not None}
    return lambda name: ids.get(name, str(name)) if isinstance(name, Hashable) else name
