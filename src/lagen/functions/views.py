"""The keywords of a view, which several functions take."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypedDict, cast

from lagen.model.graph import Graph


class SelectionKeywords(TypedDict, total=False):
    around: Hashable | None
    depth: int | None
    ancestors_of: Hashable | None
    descendants_of: Hashable | None
    between: tuple[Hashable, Hashable] | None
    where: str | Sequence[str] | Mapping[str, object]
    exclude: str | Sequence[str]


class ViewKeywords(SelectionKeywords, total=False):
    collapse: str | Sequence[str]
    group_by: str | None
    overview: int | None
    open: str | Sequence[str]
    reduce: bool | None
    hubs: bool | None
    bundle: bool | None
    simplify: bool
    aspect: str | float | None


def node_id(graph: Graph, name: object) -> str:
    """Return the id of a node that is named by its id, or as networkx names it."""
    return next((n.id for n in graph.nodes if n.key is not None and n.key == name), str(name))


def naming_ids(graph: Graph, view: SelectionKeywords) -> ViewKeywords:
    """Return the keywords with every node named by its id."""
    named: dict[str, Any] = dict(view)
    for keyword in ("around", "ancestors_of", "descendants_of"):
        if named.get(keyword) is not None:
            named[keyword] = node_id(graph, named[keyword])
    if isinstance(named.get("between"), tuple | list):
        named["between"] = [node_id(graph, name) for name in named["between"]]
    return cast(ViewKeywords, named)
