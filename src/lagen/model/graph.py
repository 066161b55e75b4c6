"""The input model.

Attributes are text and use Graphviz's names, units and label escapes whichever format they came
from, so that one piece of code gives them meaning. Unknown attributes are kept.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TypeAlias

Attributes: TypeAlias = dict[str, str]


class Html(str):
    """An attribute value that is Graphviz's HTML-like markup, written ``<...>`` in DOT."""

    __slots__ = ()


@dataclass(slots=True)
class Node:
    """A node. ``size``, in points, fixes its box whatever its label."""

    id: str
    attrs: Attributes = field(default_factory=dict)
    size: tuple[float, float] | None = None
    #: The networkx node that this one stands for, where that is not the id itself.
    key: Hashable | None = field(default=None, compare=False, repr=False)


@dataclass(slots=True)
class Edge:
    """An edge, pointing as written. Its ports are the attributes ``tailport`` and ``headport``."""

    source: str
    target: str
    attrs: Attributes = field(default_factory=dict)


@dataclass(slots=True)
class Subgraph:
    """A group of nodes: a cluster, a rank constraint or a mere scope.

    ``nodes`` are the ids named in the subgraph itself; those of nested subgraphs belong to it too.
    ``parent`` indexes ``Graph.subgraphs`` and is always earlier. ``attrs`` include inherited ones.
    """

    name: str = ""
    nodes: list[str] = field(default_factory=list)
    attrs: Attributes = field(default_factory=dict)
    parent: int | None = None

    @property
    def is_cluster(self) -> bool:
        """Whether the subgraph is drawn as a box around its nodes."""
        marked = self.attrs.get("cluster", "").lower() in ("true", "yes", "1")
        return marked or self.name.lower().startswith("cluster")


@dataclass(slots=True)
class Graph:
    """Nodes with distinct ids, and edges between them; loops and parallel edges are allowed."""

    nodes: list[Node] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    directed: bool = True
    name: str = ""
    attrs: Attributes = field(default_factory=dict)
    subgraphs: list[Subgraph] = field(default_factory=list)
    strict: bool = False
