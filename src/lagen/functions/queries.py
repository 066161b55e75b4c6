"""Questions to a graph. Each imports what it needs when called."""

from collections.abc import Hashable
from typing import Unpack

from lagen.errors import InputError
from lagen.formats.objects import GraphLike, as_graph
from lagen.functions.views import SelectionKeywords, naming_ids, node_id
from lagen.model.graph import Graph, Node


def select(graph: GraphLike, **selection: Unpack[SelectionKeywords]) -> Graph:
    """Return a part of a graph: the selected nodes, and all edges between them.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. It is not changed.
    **selection
        ``around``, ``ancestors_of`` and ``descendants_of`` name a node, ``depth`` bounds their
        steps, and ``between`` names two nodes; what they reach is united. ``where`` keeps nodes by
        ``KEY=VALUE``, and ``exclude`` leaves out those whose ids match a glob.

    Returns
    -------
    Graph
        The nodes and edges in the graph's order, with their attributes and clusters.

    Raises
    ------
    InputError
        If a node is unknown, with the nearest names, or if nothing is selected.

    Notes
    -----
    Takes O(m log m) for m edges.

    Examples
    --------
    >>> import lagen, networkx
    >>> part = lagen.select(networkx.DiGraph(["ab", "bc", "cd"]), ancestors_of="c", depth=1)
    >>> [node.id for node in part.nodes]
    ['b', 'c']
    """
    from lagen.views import selection as selecting
    from lagen.views.options import ViewOptions
    from lagen.views.source import MemorySource

    known = SelectionKeywords.__annotations__
    for name in selection.keys() - known:
        raise InputError(f"unknown option {name!r}; choose from {', '.join(known)}")
    checked = as_graph(graph)
    options = ViewOptions.from_dict(naming_ids(checked, selection))
    return selecting.plain_graph(selecting.select(MemorySource(checked), options))


def shortest_path(graph: GraphLike, source: Hashable, target: Hashable) -> list[str]:
    """Find a path with the fewest edges. In a directed graph it follows them.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph.
    source, target
        The path's ends, by id or as networkx names them.

    Returns
    -------
    list of str
        The ids of the path's nodes, or none if there is no path.

    Raises
    ------
    InputError
        If a node is unknown, with the nearest names.

    Notes
    -----
    A breadth-first search. Of equally short paths, the same one is always returned.

    Examples
    --------
    >>> import lagen, networkx
    >>> lagen.shortest_path(networkx.DiGraph(["ab", "bc", "cd", "bd"]), "a", "d")
    ['a', 'b', 'd']
    """
    from lagen.views import queries
    from lagen.views.source import MemorySource

    checked = as_graph(graph)
    ends = node_id(checked, source), node_id(checked, target)
    return queries.shortest_path(MemorySource(checked), *ends)


def cycles(graph: GraphLike) -> list[list[str]]:
    """Find the sets of nodes that all lead to each other.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph. Edges point as written.

    Returns
    -------
    list of list of str
        The ids in each strong component that holds a cycle or a loop, the largest first.

    Raises
    ------
    InputError
        If the graph is wrong.

    Notes
    -----
    Single cycles are not listed, since there may be exponentially many. Each lies within one set.

    Examples
    --------
    >>> import lagen, networkx
    >>> lagen.cycles(networkx.DiGraph(["ab", "bc", "ca", "cd"]))
    [['a', 'b', 'c']]
    """
    from lagen.views import queries
    from lagen.views.source import MemorySource

    return queries.cycles(MemorySource(as_graph(graph)))


def search(graph: GraphLike, text: str) -> list[Node]:
    """Find the nodes whose id or label holds a text, in upper or lower case.

    Parameters
    ----------
    graph
        A ``lagen.Graph`` or any networkx graph.
    text
        What to look for. No character has a special meaning.

    Returns
    -------
    list of Node
        Those that start with the text first, and of two the one with the shorter name.

    Raises
    ------
    InputError
        If the text is empty.

    Notes
    -----
    A label counts as it is drawn, without its escapes and markup.

    Examples
    --------
    >>> import lagen, networkx
    >>> [node.id for node in lagen.search(networkx.path_graph(["zlib", "libc", "sh"]), "LIB")]
    ['libc', 'zlib']
    """
    from lagen.views import queries
    from lagen.views.source import MemorySource

    return queries.search(MemorySource(as_graph(graph)), text)
