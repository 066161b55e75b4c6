"""Embedding constraints: trees that say how the edges around a node may be ordered."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from reprlib import repr as brief
from typing import Any, Literal, TypeAlias

from lagen.errors import InputError
from lagen.model.graph import Graph
from lagen.model.limits import enforce

ConstraintKind: TypeAlias = Literal["grouping", "mirror", "oriented"]
_KINDS: tuple[ConstraintKind, ...] = ("grouping", "mirror", "oriented")
MOST_BLAMED = 5


@dataclass(frozen=True)
class Constraint:
    """Its children's edges are consecutive: in any order, as listed or reversed, or as listed.

    As parsed, a leaf is a neighbour's id or an edge's position. Once resolved, it is a dart.
    """

    kind: ConstraintKind
    children: "tuple[Constraint | str | int, ...]"


def parse_constraints(data: Any) -> dict[str, Constraint]:
    """Check the JSON form, which maps node ids to trees."""
    if data is None:
        return {}
    if not isinstance(data, Mapping) or not all(isinstance(node, str) for node in data):
        raise InputError(f"constraints must map node ids to constraint trees, not {brief(data)}")
    return {node: _parse_tree(node, tree, 1) for node, tree in data.items()}


def with_node_ids(data: Any, id_of: Callable[[Any], Any]) -> Any:
    """Return constraints that name nodes by id, and leave what is malformed to the parser."""

    def convert(item: Any, depth: int) -> Any:
        enforce("nesting", depth)
        if not isinstance(item, Mapping):
            return id_of(item)
        return {
            key: [convert(child, depth + 1) for child in value]
            if isinstance(value, list | tuple)
            else value
            for key, value in item.items()
        }

    if not isinstance(data, Mapping):
        return data
    return {id_of(node): convert(tree, 0) for node, tree in data.items()}


def resolve_constraints(graph: Graph, data: Any, new_edge: int = -1) -> dict[int, Constraint]:
    """Return, by node index, trees of darts that cover all of the node's edges but its loops.

    Edges that a tree does not name are grouped with it under a new root. Only the new edge is left
    out if the tree names all others: it may then lie between any two children of the root.
    """
    trees = parse_constraints(data)
    index_of = {node.id: index for index, node in enumerate(graph.nodes) if node.id in trees}
    darts_at: dict[str, dict[int, str]] = {node: {} for node in trees}
    for index, edge in enumerate(graph.edges if trees else ()):
        for side, (node, other) in enumerate(
            [(edge.source, edge.target), (edge.target, edge.source)]
        ):
            if node in trees and node != other:
                darts_at[node][2 * index + side] = other
    resolved = {}
    for node, tree in trees.items():
        if node not in index_of:
            raise _error(node, "the graph has no such node")
        resolved[index_of[node]] = _resolve_tree(node, tree, darts_at[node], new_edge)
    return dict(sorted(resolved.items()))


def conflicting_nodes(
    constraints: Mapping[int, Constraint],
    can_hold: Callable[[dict[int, Constraint]], bool],
    most: int,
) -> list[int]:
    """Return up to ``most`` nodes of a minimal set whose constraints cannot hold together.

    All constraints together must fail. The set is empty if the graph fails without any. Each node
    takes a binary search.
    """

    def fails(nodes: list[int]) -> bool:
        return not can_hold({node: constraints[node] for node in nodes})

    needed: list[int] = []
    candidates = list(constraints)
    while len(needed) < most and not fails(needed):
        last = bisect_left(
            range(len(candidates)), True, key=lambda at: fails(needed + candidates[: at + 1])
        )
        needed.append(candidates[last])
        del candidates[last:]
    return sorted(needed)


def explain_conflict(ids: list[str]) -> str:
    """Say in a sentence that the constraints at these nodes fail, naming the first few."""
    names = [repr(node) for node in ids[: MOST_BLAMED + 1]]
    if len(names) == 1:
        return f"the constraint at node {names[0]} cannot hold in any planar embedding"
    last = "others" if len(names) > MOST_BLAMED else names[-1]
    return (
        f"the constraints at nodes {', '.join(names[:-1])} and {last} "
        "cannot hold together in any planar embedding"
    )


def _parse_tree(node: str, data: Any, depth: int) -> Constraint:
    enforce("nesting", depth)
    named = [kind for kind in _KINDS if isinstance(data, Mapping) and list(data) == [kind]]
    if not named:
        raise _error(
            node, f"expected an object with one key of {', '.join(_KINDS)}, not {brief(data)}"
        )
    children = data[named[0]]
    if not isinstance(children, list | tuple) or not children:
        raise _error(node, f"{named[0]} takes a list that is not empty, not {brief(children)}")
    return Constraint(named[0], tuple(_parse_child(node, child, depth) for child in children))


def _parse_child(node: str, data: Any, depth: int) -> Constraint | str | int:
    if type(data) is int or isinstance(data, str):
        return str(data)
    if isinstance(data, Mapping) and list(data) == ["edge"]:
        if type(data["edge"]) is not int:
            raise _error(node, f"edge takes an edge's position, not {brief(data['edge'])}")
        return data["edge"]
    return _parse_tree(node, data, depth + 1)


def _resolve_tree(node: str, root: Constraint, ends: dict[int, str], new_edge: int) -> Constraint:
    """``ends`` maps the node's darts to the neighbours that they lead to."""
    darts_of: dict[str | int, list[int]] = {}
    for dart, other in ends.items():
        darts_of.setdefault(other, []).append(dart)
        darts_of[dart >> 1] = [dart]
    unnamed = set(ends)

    def leaf(name: str | int) -> Constraint | int:
        edge = f"edge to {name!r}" if isinstance(name, str) else f"edge at position {name}"
        if name not in darts_of:
            loop = " (loops cannot be constrained)" if name == node else ""
            raise _error(node, f"the node has no {edge}{loop}")
        darts = darts_of[name]
        if not unnamed.issuperset(darts):
            raise _error(node, f"the {edge} is named twice")
        unnamed.difference_update(darts)
        return darts[0] if len(darts) == 1 else Constraint("grouping", tuple(darts))

    def resolve(tree: Constraint) -> Constraint:
        children = (resolve(c) if isinstance(c, Constraint) else leaf(c) for c in tree.children)
        return Constraint(tree.kind, tuple(children))

    tree = resolve(root)
    if all(dart >> 1 == new_edge for dart in unnamed):
        return tree
    return Constraint("grouping", (tree, *sorted(unnamed)))


def _error(node: str, cause: str) -> InputError:
    return InputError(f"constraint at node {node!r}: {cause}")
