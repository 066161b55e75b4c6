"""Inputs and checks that the tests of the layered engine share."""

import copy
import io
import random

import numpy as np
import pytest
import shapely

import lagen
from lagen import Edge, Node, Subgraph
from lagen.model.control import Control
from models.packing import pack, unpack
from tests.layered import checks

EFFORTS = ["fast", "default", "best"]
DIRECTIONS = ["TB", "BT", "LR", "RL"]
ROUTINGS = ["spline", "polyline", "orthogonal"]
#: The axis that layers follow each other on, and its sign.
FLOW = {"TB": (1, 1), "BT": (1, -1), "LR": (0, 1), "RL": (0, -1)}


def seeded(count):
    return pytest.mark.parametrize("seed", range(count))


def dot(body):
    return lagen.read(io.StringIO(f"digraph {{ {body} }}"), "dot")


def nodes_of(drawing):
    return {node["id"]: node for node in drawing.to_dict()["nodes"]}


def layers_of(drawing):
    return {name: node["layer"] for name, node in nodes_of(drawing).items()}


class Recorder(Control):
    """Keeps the stages as the store would hand them back."""

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self.made = {}

    def stage(self, name, data, seconds):
        self.made[name] = unpack(pack(data))


def changed(graph, rng, changes=3):
    """Return a copy with some nodes and edges added and removed."""
    graph = copy.deepcopy(graph)
    for number in range(changes):
        names = [node.id for node in graph.nodes]
        change = rng.choice(["+node", "+edge", "-node", "-edge"])
        if change == "+node":
            name = f"new {number} {rng.random():.4f}"
            graph.nodes.insert(rng.randrange(len(names)), Node(name))
            for other in rng.choices(names, k=rng.randint(0, 2)):
                graph.edges.append(Edge(*rng.sample([name, other], 2)))
        elif change == "+edge":
            graph.edges.append(Edge(*rng.choices(names, k=2)))
        elif change == "-edge" and graph.edges:
            graph.edges.pop(rng.randrange(len(graph.edges)))
        elif len(names) > 1:
            gone = graph.nodes.pop(rng.randrange(len(names))).id
            graph.edges = [edge for edge in graph.edges if gone not in (edge.source, edge.target)]
            for subgraph in graph.subgraphs:
                subgraph.nodes = [name for name in subgraph.nodes if name != gone]
    return graph


def _with_extreme_sizes(graph, rng):
    for node in graph.nodes:
        node.size = rng.choice([(0.01, 0.01), (2, 300), (300, 2), (54, 36), (20_000, 9_000)])


def _with_points(graph, rng):
    for node in graph.nodes:
        node.attrs |= {"shape": "none", "label": "", "width": "0", "height": "0", "margin": "0"}


def _with_extreme_gaps(graph, rng):
    graph.attrs |= {"nodesep": rng.choice(["0", "0", "30"]), "ranksep": rng.choice(["0", "30"])}


def _with_deep_clusters(graph, rng):
    first = len(graph.subgraphs)
    for depth in range(40):
        graph.subgraphs.append(Subgraph(f"cluster{depth}", [], {}, first + depth - 1))
    graph.subgraphs[first].parent = None
    taken = {name for subgraph in graph.subgraphs if subgraph.is_cluster for name in subgraph.nodes}
    for node in graph.nodes:
        if node.id not in taken:
            rng.choice(graph.subgraphs[first:]).nodes.append(node.id)


def _with_many_twins(graph, rng):
    one, other = (node.id for node in rng.choices(graph.nodes, k=2))
    graph.edges += [Edge(*rng.sample([one, other], 2)) for _ in range(100)]
    graph.edges += [Edge(one, one) for _ in range(100)]


def _with_a_hub(graph, rng):
    graph.edges += [Edge(graph.nodes[0].id, node.id) for node in graph.nodes]


ODDITIES = [
    _with_extreme_sizes,
    _with_points,
    _with_extreme_gaps,
    _with_deep_clusters,
    _with_many_twins,
    _with_a_hub,
]


def random_options(seed):
    rng = random.Random(-1 - seed)
    effort = rng.choices(EFFORTS, [10, 10, 1])[0]
    return {"effort": effort, "routing": rng.choices(ROUTINGS, [3, 1, 1])[0], "seed": seed}


def assert_sound(drawing):
    """Everything that holds for any layered drawing."""
    checks.assert_sound(drawing)
    _assert_shapely_finds_no_defect(drawing)
    _assert_fields_match_positions(drawing)
    # These two shrink each box a little, which a mere dot does not survive.
    if drawing.sizes.min() >= 1:
        checks.assert_labels_have_room(drawing)
        checks.assert_clusters_hold_their_members(drawing)


def _assert_shapely_finds_no_defect(drawing):
    graph = drawing.graph
    halves = np.maximum(drawing.sizes / 2 - 0.75, 0)
    boxes = shapely.box(*(drawing.centres - halves).T, *(drawing.centres + halves).T)
    tree = shapely.STRtree(boxes)
    assert tree.query(boxes, "intersects").shape[1] <= len(boxes), "nodes overlap"
    for index, edge in enumerate(graph.edges):
        met = tree.query(shapely.LineString(drawing.routes.of(index)), "intersects")
        assert {graph.nodes[node].id for node in met} <= {edge.source, edge.target}, "pierced"


def _assert_fields_match_positions(drawing):
    axis, sign = FLOW[drawing.direction]
    along, across = sign * drawing.centres[:, axis], drawing.centres[:, 1 - axis]
    layers = drawing.layers
    assert layers.min() == 0
    assert (np.sign(along[:, None] - along) == np.sign(layers[:, None] - layers)).all()
    for layer in set(layers.tolist()):
        row = (layers == layer).nonzero()[0]
        assert drawing.orders[row[np.argsort(across[row])]].tolist() == list(range(len(row)))
    layer_of = dict(zip((node.id for node in drawing.graph.nodes), layers, strict=True))
    upward = [layer_of[edge.source] > layer_of[edge.target] for edge in drawing.graph.edges]
    assert drawing.reversed.tolist() == upward
