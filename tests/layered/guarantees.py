"""The guarantees of docs/layered.md and docs/clusters.md, judged from the layout JSON alone.

Each check yields the faults that it finds, so that one run names all that a drawing breaks.
"""

from collections import defaultdict
from itertools import combinations, pairwise

import networkx
import numpy as np
import shapely

from tests.layered.support import FLOW

_ROUND = (None, "ellipse")
_SQUARE = ("box", "record")


def _rectangle(item, inset=0.0):
    half = np.maximum(np.array((item["width"], item["height"])) / 2 - inset, 0)
    centre = np.array((item["x"], item["y"]))
    return shapely.box(*(centre - half), *(centre + half))


def _outline(node):
    x, y, width, height = (node[key] for key in ("x", "y", "width", "height"))
    shape = node.get("attrs", {}).get("shape")
    if shape in _SQUARE:
        return _rectangle(node)
    turns = np.linspace(0, 2 * np.pi, 200 if shape in _ROUND else 4, endpoint=False)
    assert shape in (*_ROUND, "diamond")
    return shapely.Polygon(np.c_[x + np.cos(turns) * width / 2, y + np.sin(turns) * height / 2])


class Picture:
    """A cluster goes by its subgraph's index, and a node by its id."""

    def __init__(self, drawing):
        self.graph, self.data = drawing.graph, drawing.to_dict()
        self.edges = self.data["edges"]
        self.lines = [shapely.LineString(edge["points"]) for edge in self.edges]
        self.nodes = {n["id"]: n for n in self.data["nodes"] if "cluster" not in n}
        self.boxes = defaultdict(dict)
        for box in self.data["boxes"]:
            self.boxes[box["role"]][box["owner"]] = box
        self.clusters = self.boxes["cluster"]
        self.around = {node.id: set() for node in self.graph.nodes}
        for index, subgraph in enumerate(self.graph.subgraphs):
            outer = self.around.get(subgraph.parent, set())
            self.around[index] = outer | ({index} if subgraph.is_cluster else set())
            for name in subgraph.nodes:
                self.around[name] |= self.around[index]
        self.ends = [self._ends(edge) for edge in self.edges]
        self.has_cluster_ends = any(end in self.clusters for ends in self.ends for end in ends)

    def _ends(self, edge):
        names = {box["name"]: index for index, box in self.clusters.items()}
        ends = [edge["source"], edge["target"]]
        for end, key in enumerate(("ltail", "lhead")):
            cluster = names.get(edge.get("attrs", {}).get(key))
            node, other = (edge[side] for side in ("source", "target")[:: 1 - 2 * end])
            if node not in self.nodes:
                ends[end] = max(self.around[node])
            elif cluster in self.around[node] - self.around[other]:
                ends[end] = cluster
        return ends

    def item(self, end):
        return self.nodes[end] if isinstance(end, str) else self.clusters[end]

    def name(self, edge):
        return f"{self.edges[edge]['source']} -> {self.edges[edge]['target']}"


def nodes_are_apart(picture):
    for one, other in combinations(picture.nodes.values(), 2):
        if _rectangle(one, 0.1).intersects(_rectangle(other, 0.1)):
            yield f"{one['id']} overlaps {other['id']}"


def no_edge_passes_through_a_node(picture):
    names = list(picture.nodes)
    tree = shapely.STRtree([_rectangle(picture.nodes[name], 0.75) for name in names])
    for edge, line in enumerate(picture.lines):
        for name in (names[at] for at in tree.query(line, "intersects")):
            if name not in picture.ends[edge]:
                yield f"{picture.name(edge)} passes through {name}"
            elif line.intersection(_outline(picture.nodes[name]).buffer(-1.5)).length > 2:
                yield f"{picture.name(edge)} passes through its own node"


def edges_end_on_their_outlines(picture):
    for edge, line in enumerate(picture.lines):
        for end, point in zip(picture.ends[edge], (line.coords[0], line.coords[-1]), strict=True):
            is_node = isinstance(end, str)
            shape = _outline(picture.item(end)) if is_node else _rectangle(picture.item(end))
            if shape.exterior.distance(shapely.Point(point)) > 1:
                yield f"{picture.name(edge)} does not end on the outline of {end}"
            elif not is_node and line.length < 17.9:
                yield f"{picture.name(edge)} is a bare arrowhead"


def edges_can_be_told_apart(picture):
    for (one, a), (other, b) in combinations(enumerate(picture.lines), 2):
        is_twin = set(picture.ends[one]) == set(picture.ends[other])
        if is_twin and a.hausdorff_distance(b) < 1:
            yield f"{picture.name(one)} hides its twin"
    for edge, line in enumerate(picture.lines):
        tail, head = picture.ends[edge]
        is_loop = tail == head and tail in picture.nodes
        if is_loop and line.difference(_outline(picture.nodes[tail])).length < 10:
            yield f"the loop {picture.name(edge)} is not visible"


def clusters_hold_exactly_their_members(picture):
    things = {**picture.nodes, **picture.clusters}
    for cluster, box in picture.clusters.items():
        title = picture.boxes["cluster_label"].get(cluster)
        for key, thing in things.items():
            if key == cluster or key in picture.around[cluster]:
                continue
            room = _rectangle(thing, 0.05)
            if cluster in picture.around[key]:
                if not _rectangle(box).contains(room):
                    yield f"{box['name']} does not hold {key}"
            elif _rectangle(box).intersects(room):
                yield f"{box['name']} covers {key}"
            if title and _rectangle(title, 0.1).intersects(room):
                yield f"the title of {box['name']} covers {key}"
        if title and not _rectangle(box).contains(_rectangle(title, 0.05)):
            yield f"{box['name']} does not hold its title"


def labels_have_room(picture):
    labels = picture.boxes["label"]
    for edge, data in enumerate(picture.edges):
        if ("label" in data) != (edge in labels):
            yield f"{picture.name(edge)} has lost its label"
    others = [*picture.nodes.values(), *labels.values(), *picture.boxes["cluster_label"].values()]
    for edge, label in labels.items():
        room = _rectangle(label, 0.1)
        if any(other is not label and room.intersects(_rectangle(other, 0.1)) for other in others):
            yield f"the label of {picture.name(edge)} has no room"


def labels_stand_by_their_edges(picture):
    for edge, label in picture.boxes["label"].items():
        if picture.lines[edge].distance(_rectangle(label)) > 12:
            yield f"the label of {picture.name(edge)} is far from it"


def no_edge_strikes_a_title(picture):
    for title in picture.boxes["cluster_label"].values():
        for edge in shapely.intersects(picture.lines, _rectangle(title, 1)).nonzero()[0]:
            yield f"{picture.name(edge)} strikes a title"


def crossings_are_as_reported(picture):
    """Where routes only touch, at a bend or along a stretch, either count is right."""
    lines = [
        line
        for line, edge in zip(picture.lines, picture.edges, strict=True)
        if edge["source"] != edge["target"]
    ]
    least = most = 0
    for one, other in combinations(lines, 2):
        if one.distance(other) < 1e-3:
            pieces = [shapely.linestrings(list(pairwise(line.coords))) for line in (one, other)]
            close = (shapely.distance(pieces[0][:, None], pieces[1]) < 1e-3).nonzero()
            for a, b in zip(pieces[0][close[0]], pieces[1][close[1]], strict=True):
                least += min(a.boundary.distance(b), b.boundary.distance(a)) > 1e-3
                most += 1
    if not least <= picture.data["metrics"]["crossings"] <= most:
        yield f"{picture.data['metrics']['crossings']} crossings reported, {least} drawn"


def a_layer_has_one_place(picture):
    axis, sign = FLOW[picture.data["direction"]]
    rows = sorted({(n["layer"], round(sign * n["xy"[axis]], 2)) for n in picture.nodes.values()})
    if any(a[0] == b[0] or a[1] > b[1] for a, b in pairwise(rows)):
        yield "layers and coordinates disagree"


def edges_follow_the_direction(picture):
    """Only edges on a cycle are reversed. A cluster that counts as one box can close a cycle."""
    graph = picture.graph
    demands = any("rank" in part.attrs for part in graph.subgraphs) or any(
        edge.attrs.get("minlen") == "0" or "constraint" in edge.attrs for edge in graph.edges
    )
    may_end_at_a_lane = "lanes" in picture.data.get("methods", {}) and picture.has_cluster_ends
    if demands or may_end_at_a_lane:
        return
    boxed = {end for ends in picture.ends for end in ends if end in picture.clusters}
    boxed |= {index for index in picture.clusters if "direction" in graph.subgraphs[index].attrs}

    def outermost(end):
        return min(picture.around[end] & boxed, default=end)

    pairs = [tuple(map(outermost, ends)) for ends in picture.ends]
    cycles = networkx.condensation(networkx.DiGraph(pairs)).graph["mapping"]
    axis, sign = FLOW[picture.data["direction"]]
    for edge, (tail, head) in enumerate(pairs):
        if cycles[tail] != cycles[head]:
            upper, lower = (picture.item(end) for end in picture.ends[edge])
            reach = sum(item[("width", "height")[axis]] for item in (upper, lower)) / 2
            is_beyond = sign * (lower["xy"[axis]] - upper["xy"[axis]]) >= reach
            if not is_beyond or picture.edges[edge]["reversed"]:
                yield f"{picture.name(edge)} does not follow the direction"


def routes_are_orthogonal(picture):
    for edge, line in enumerate(picture.lines):
        if (abs(np.diff(line.coords, axis=0)).min(axis=1) > 0.02).any():
            yield f"{picture.name(edge)} has a slanted piece"


WITH_PINS = [
    nodes_are_apart,
    no_edge_passes_through_a_node,
    edges_end_on_their_outlines,
    edges_can_be_told_apart,
    crossings_are_as_reported,
    a_layer_has_one_place,
]
ALWAYS = [
    *WITH_PINS,
    clusters_hold_exactly_their_members,
    labels_have_room,
    labels_stand_by_their_edges,
    no_edge_strikes_a_title,
    edges_follow_the_direction,
]


def faults(drawing, checks=ALWAYS, routing=None):
    picture = Picture(drawing)
    checks = [*checks, routes_are_orthogonal] if routing == "orthogonal" else checks
    return [(check.__name__, fault) for check in checks for fault in check(picture)]
