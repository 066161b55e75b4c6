"""The parts of an ELK document and how they refer to each other. Each keeps its JSON object."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from lagen.errors import InputError, quoted
from lagen.formats.common.json_document import identifier, items, objects
from lagen.formats.common.vocabulary import to_text
from lagen.formats.elk.options import DIRECTIONS, option
from lagen.model.limits import Tallies, enforce

Element: TypeAlias = dict[str, Any]
#: Gives the errors inside a block the line of an element.
Reading: TypeAlias = Callable[[Element], AbstractContextManager[None]]

#: The graph attribute that holds the document's text.
DOCUMENT = "_elk"


@dataclass(eq=False)
class Port:
    """A port. One with an empty ``element`` stands for an edge's end at the node itself."""

    element: Element
    #: For a group's port, the id of the node that stands for it.
    id: str
    #: Outgoing edges less incoming ones, as seen from outside the node.
    balance: int = 0


@dataclass(eq=False)
class Shape:
    """The root, a group or a node."""

    element: Element
    id: str
    parent: "Shape | None"
    #: The direction in which its children are laid out.
    direction: str
    ports: list[Port] = field(default_factory=list)
    is_group: bool = False
    #: Whether an edge leads in or out other than at a port.
    is_crossed: bool = False

    @property
    def lineage(self) -> "list[Shape]":
        """The shapes from the root down to this one."""
        shapes = [self]
        while shapes[-1].parent:
            shapes.append(shapes[-1].parent)
        return shapes[::-1]


class End(NamedTuple):
    shape: Shape
    port: Port | None
    #: The id as the edge gives it, which may be a number.
    written: Any


class Link(NamedTuple):
    """An edge, or one pair of a hyperedge's ends. Its points are relative to its container."""

    element: Element
    tail: End
    head: End
    container: Shape
    #: The shape whose ``edges`` list it.
    owner: Shape


class Document:
    """``shapes`` lists each after its parent, the root first."""

    def __init__(self, root: Element, reading: Reading) -> None:
        self.shapes: list[Shape] = []
        self.links: list[Link] = []
        self._nodes: dict[str, Shape] = {}
        self._ports: dict[str, list[tuple[Shape, Port]]] = {}
        self._tallies = Tallies()
        edges = self._add_shapes(root, reading)
        self._name_ports()
        for edge, owner in edges:
            with reading(edge):
                self._add_links(edge, owner)

    def _add_shapes(self, root: Element, reading: Reading) -> list[tuple[Element, Shape]]:
        edges: list[tuple[Element, Shape]] = []
        pending: list[tuple[Element, Shape | None, int]] = [(root, None, 0)]
        while pending:
            element, parent, depth = pending.pop()
            with reading(element):
                shape = self._add_shape(element, parent)
                edges += [(edge, shape) for edge in objects(element, "edges")]
                if children := objects(element, "children"):
                    enforce("nesting", depth)
                    pending += [(child, shape, depth + 1) for child in reversed(children)]
        return edges

    def _add_shape(self, element: Element, parent: Shape | None) -> Shape:
        name = identifier(element.get("id", None if parent else ""), "a node's id")
        direction = DIRECTIONS.get(
            option(element, "direction"), parent.direction if parent else "LR"
        )
        shape = Shape(element, name, parent, direction, is_group=bool(element.get("children")))
        self.shapes.append(shape)
        if parent:
            self._tallies.nodes.add()
            if self._nodes.setdefault(name, shape) is not shape:
                raise InputError(f"two nodes have the id {quoted(name)}")
        for port in objects(element, "ports"):
            shape.ports.append(Port(port, identifier(port.get("id"), "a port's id")))
            self._ports.setdefault(shape.ports[-1].id, []).append((shape, shape.ports[-1]))
        return shape

    def _name_ports(self) -> None:
        """The root and the ports of groups become nodes, so they need ids that no node has."""
        taken, root = set(self._nodes), self.shapes[0]
        named = [port for shape in self.shapes if shape.is_group for port in shape.ports]
        parts: list[Shape | Port] = [root, *named]
        for part in parts:
            while part.id in taken:
                part.id += "'"
            taken.add(part.id)

    def _add_links(self, edge: Element, owner: Shape) -> None:
        self._tallies.edges.add(len(_written(edge, "source")) * len(_written(edge, "target")))
        tails, heads = self._ends(edge, "source"), self._ends(edge, "target")
        for tail, head in product(tails, heads):
            up, down = tail.shape.lineage, head.shape.lineage
            shared = sum(one is other for one, other in zip(up, down, strict=False))
            container = up[shared - 1]
            if tail.shape is head.shape:
                container = container.parent or container
            for shape in (*up[shared:-1], *down[shared:-1]):
                shape.is_crossed = True
            for end, sign in ((tail, 1), (head, -1)):
                if end.port:
                    end.port.balance += -sign if end.shape is container else sign
            self.links.append(Link(edge, tail, head, container, owner))

    def _ends(self, edge: Element, role: str) -> list[End]:
        port = edge.get(f"{role}Port")
        return [self._end(end, role, port) for end in _written(edge, role)]

    def _end(self, written: Any, role: str, port: Any) -> End:
        name = identifier(written, f"an edge's {role}")
        if shape := self._nodes.get(name):
            named = self._ports.get(to_text(port), ()) if port is not None else ()
            own = next((found for owner, found in named if owner is shape), None)
            return End(shape, own, port if own else written)
        owners = self._ports.get(name, [])
        if len(owners) != 1:
            cause = "several ports have that id" if owners else "which is not a node or a port"
            raise InputError(f"an edge ends at {quoted(name)}, {'but ' * bool(owners)}{cause}")
        return End(*owners[0], written)


def _written(edge: Element, role: str) -> list[Any]:
    return items(edge, f"{role}s") or [edge.get(role)]
