"""Other programs' JSON, rewritten as node-link data.

A record is changed in place where it can be, so that an error still finds its line.
"""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, TypeAlias

from lagen.errors import InputError
from lagen.formats.common.json_document import identifier, items, mapping, objects
from lagen.formats.common.parents import Ids, parent_column
from lagen.formats.common.vocabulary import to_number, to_text
from lagen.formats.table.columns import names_pair

Record: TypeAlias = dict[str, Any]

#: The key under which a rewritten node names the group that it lies in.
GROUP = "\0group"
#: The key that says that edges may name nodes that are not listed.
OPEN = "\0open"

_ELK_KEYS = ("edges", "layoutOptions", "ports", "labels", "width")
_GRAPH_KEYS = ("nodes", "edges", "links", "elements", "graph")


def as_node_link(root: Record | list[Any], is_tree: bool) -> Record:
    """Return the data with ``nodes`` and ``edges``, or as it is if its kind is not known."""
    if is_tree or (isinstance(root, list) and any(map(_has_children, root))):
        return _tree(root if isinstance(root, list) else [root])
    if isinstance(root, list):
        return _from_list(root)
    if isinstance(root.get("elements"), list):
        return root | _from_list(root["elements"])
    nodes = root.get("nodes")
    records = [node for node in nodes if isinstance(node, dict)] if isinstance(nodes, list) else []
    if "adjacency" in root and records:
        return _adjacency_lists(root)
    if records and all("v" in node and "id" not in node for node in records):
        return _graphlib(root)
    if records and all("key" in node and node.keys() <= {"key", "attributes"} for node in records):
        return _graphology(root)
    if any("id" in node and _is_react_flow(node) for node in records):
        return _react_flow(root)
    is_known = any(key.lower() in _GRAPH_KEYS for key in root)
    return _adjacency(root) if root and not is_known and _is_adjacency(root) else root


def is_elk(root: Record) -> bool:
    """Tell ELK's nested boxes from a tree in D3's manner, which has names, or no ids."""
    records = [record for record, _ in _descendants([root])]
    if any(key in record for record in records for key in _ELK_KEYS):
        return True
    return not any("name" in record for record in records) and all("id" in r for r in records[1:])


def named(node: Record) -> Record:
    """Let a node's name be its label, unless it has one."""
    if "label" not in node and isinstance(node.get("name"), str) and node["name"] != node.get("id"):
        node["label"] = node["name"]
    return node


def _has_children(value: Any) -> bool:
    children = value.get("children") if isinstance(value, dict) else None
    return isinstance(children, list) and any(isinstance(child, dict) for child in children)


def _descendants(roots: list[Any]) -> Iterator[tuple[Record, int | None]]:
    """Yield each record before its children, with its parent's place in this sequence."""
    pending: list[tuple[Any, int | None]] = [(root, None) for root in reversed(roots)]
    count = 0
    while pending:
        value, parent = pending.pop()
        record = value if isinstance(value, dict) else {"name": value}
        yield record, parent
        pending += [(child, count) for child in reversed(items(record, "children"))]
        count += 1


def _tree(roots: list[Any]) -> Record:
    """Names may repeat in a tree. The second "util" gets the id "util (2)"."""
    found = list(_descendants(roots))
    wanted = [
        to_text(r.get("id", r.get("name", r.get("label", place))))
        for place, (r, _) in enumerate(found)
    ]
    uses, taken, edges = Counter[str](), set(wanted), []
    for (record, parent), name in zip(found, wanted, strict=True):
        uses[name] += 1
        node_id = name
        while uses[name] > 1 and node_id in taken:
            node_id = f"{name} ({uses[name]})"
            uses[name] += node_id in taken
        taken.add(node_id)
        record.pop("children", None)
        record["id"] = node_id
        named(record)
        if parent is not None:
            edges.append([found[parent][0]["id"], node_id])
    return {"nodes": [record for record, _ in found], "edges": edges}


def _from_list(elements: list[Any]) -> Record:
    """Sort a list into nodes and edges: Cytoscape's, Neo4j's, or things with their parents."""
    nodes: list[Any] = []
    edges: list[Any] = []
    for element in elements:
        (nodes if _is_node(element) else edges).append(element)
    for element in (*nodes, *edges) if nodes else ():
        if isinstance(element, dict) and isinstance(element.get("properties"), dict):
            element |= {k: v for k, v in element.pop("properties").items() if k not in element}
    if not edges and any(parent_column(node) for node in nodes):
        return _with_parents(nodes)
    for node in nodes:
        named(payload(node))
    return {"nodes": nodes, "edges": edges, OPEN: True}


def _is_node(element: Any) -> bool:
    return isinstance(element, dict) and _names_a_node(tuple(payload(element)))


@lru_cache(maxsize=64)
def _names_a_node(keys: tuple[str, ...]) -> bool:
    is_edge = "source" in keys or "target" in keys or names_pair(keys)
    return not is_edge and ("id" in keys or "name" in keys or bool(parent_column(keys)))


def payload(element: Record) -> Record:
    """Cytoscape keeps everything one level down."""
    inner = element.get("data")
    is_wrapped = isinstance(inner, dict) and "id" not in element and "source" not in element
    return element["data"] if is_wrapped else element


def _with_parents(nodes: list[Record]) -> Record:
    keys = list({key: None for node in nodes for key in node})
    columns = parent_column(keys)
    assert columns
    parent_key, own_key = (keys[column] for column in columns)
    for node in nodes:
        node["id"] = identifier(node.pop(own_key, None), "a node's id")
    ids, edges = Ids(named(node)["id"] for node in nodes), []
    for node in nodes:
        given = node.pop(parent_key, None)
        for parent in given if isinstance(given, list) else [given]:
            if parent is not None and (meant := ids.parent_meant(to_text(parent))) is not None:
                edges.append([meant, node["id"]])
    return {"nodes": nodes, "edges": edges, OPEN: True}


def _is_adjacency(root: Record) -> bool:
    def is_neighbours(value: Any) -> bool:
        if isinstance(value, dict):
            return all(isinstance(data, dict | int | float) for data in value.values())
        return value is None or (
            isinstance(value, list) and not any(isinstance(v, dict | list) for v in value)
        )

    return all(map(is_neighbours, root.values()))


def _adjacency(root: Record) -> Record:
    """Each node with a list of its successors, or with their weights or data by name."""
    edges: list[list[Any]] = []
    for tail, heads in root.items():
        if isinstance(heads, dict):
            edges += [[tail, head, data] for head, data in heads.items()]
        else:
            edges += [[tail, identifier(head, "an edge's end")] for head in heads or ()]
    return {"nodes": list(root), "edges": edges, OPEN: True}


def _adjacency_lists(root: Record) -> Record:
    """networkx lists an undirected edge at both its ends."""
    nodes, lists = objects(root, "nodes"), items(root, "adjacency")
    if len(nodes) != len(lists):
        raise InputError("'adjacency' must have one list for each node")
    edges, done = [], set()
    for node, neighbours in zip(nodes, lists, strict=True):
        tail = identifier(node.get("id"), "a node's id")
        for edge in objects({"adjacency": neighbours}, "adjacency"):
            edge |= {"source": tail, "target": identifier(edge.pop("id", None), "an edge's end")}
            if root.get("directed") is not False or edge["target"] not in done:
                edges.append(edge)
        done.add(tail)
    graph = root.get("graph")
    if isinstance(graph, list):
        graph = {to_text(p[0]): p[1] for p in graph if isinstance(p, list) and len(p) == 2}
    return {"directed": root.get("directed"), "graph": graph, "nodes": nodes, "edges": edges}


def _spread(record: Record, key: str) -> None:
    """Move what lies under a key up into the record. A plain value there is the label."""
    value = record.pop(key, None)
    for name, item in value.items() if isinstance(value, dict) else [("label", value)]:
        record.setdefault(name, item)


def _graphlib(root: Record) -> Record:
    for node in objects(root, "nodes"):
        node |= {"id": node.pop("v"), GROUP: node.pop("parent", None)}
        _spread(node, "value")
    for edge in objects(root, "edges"):
        edge |= {"source": edge.pop("v", None), "target": edge.pop("w", None)}
        _spread(edge, "value")
    graph = root["value"] if isinstance(root.get("value"), dict) else {}
    for name in ("nodesep", "ranksep"):  # dagre's are in pixels.
        if (gap := to_number(to_text(graph.get(name)))) is not None:
            graph[name] = f"{gap / 72:.6g}"
    if isinstance(graph.get("rankdir"), str):
        graph["rankdir"] = graph["rankdir"].upper()
    return root | {"directed": mapping(root, "options").get("directed"), "graph": graph}


def _graphology(root: Record) -> Record:
    for node in objects(root, "nodes"):
        node["id"] = node.pop("key")
    for record in (*objects(root, "nodes"), *objects(root, "edges")):
        _spread(record, "attributes")
    is_directed = mapping(root, "options").get("type") != "undirected"
    return root | {"directed": is_directed, "graph": mapping(root, "attributes")}


def _is_react_flow(node: Record) -> bool:
    data = node.get("data")
    return isinstance(data, dict) and ("label" in data or isinstance(node.get("position"), dict))


def _react_flow(root: Record) -> Record:
    """Its ``style`` is CSS, of which the size and the background count."""
    for record in (*objects(root, "nodes"), *objects(root, "edges")):
        style = record.pop("style") if isinstance(record.get("style"), dict) else {}
        if isinstance(data := record.get("data"), dict) and "label" in data:
            record.setdefault("label", data["label"])
        if "source" in record:
            record["color"] = style.get("stroke", record.get("color"))
            continue
        record[GROUP] = record.pop("parentId", None) or record.pop("parentNode", None)
        if fill := style.get("background") or style.get("backgroundColor"):
            record |= {"style": "filled", "fillcolor": fill}
        for side in ("width", "height"):
            given = (mapping(record, "measured").get(side), record.get(side), style.get(side))
            sizes = (to_number(to_text(size).removesuffix("px")) for size in given)
            record[side] = next((size for size in sizes if size is not None), None)
        record.setdefault("shape", "box")
    return root
