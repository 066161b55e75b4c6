"""Seeded random diagrams that combine every feature of the layered layout."""

import random

from lagen import Edge
from lagen.model.proxies import add_proxy
from tests.layered import diagrams
from tests.layered.support import DIRECTIONS, ROUTINGS

_COMPASS = ["n", "e", "s", "w", "ne", "sw"]


def _clusters(graph):
    return [index for index, part in enumerate(graph.subgraphs) if part.is_cluster and part.nodes]


def with_shapes(graph, rng):
    for node in graph.nodes:
        node.attrs["shape"] = rng.choice(["ellipse", "box", "box", "diamond"])
        node.size = rng.choice([None, (rng.uniform(30, 150), rng.uniform(24, 90))])


def with_loops(graph, rng):
    for node in rng.choices(graph.nodes, k=2):
        for _ in range(rng.randint(1, 3)):
            attrs = {end: rng.choice(_COMPASS) for end in ("tailport", "headport")}
            attrs = rng.choice([{}, {}, attrs]) | rng.choice([{}, {"label": "again"}])
            graph.edges.append(Edge(node.id, node.id, attrs))


def with_flat_edges(graph, rng):
    diagrams.with_ranks(graph, rng)
    for part in graph.subgraphs:
        if part.attrs.get("rank") == "same" and len(part.nodes) > 1:
            graph.edges += [Edge(*rng.sample(part.nodes, 2)) for _ in range(2)]


def with_groups(graph, rng):
    for node in graph.nodes:
        if rng.random() < 0.4:
            node.attrs["group"] = rng.choice("ab")


def with_directions(graph, rng):
    for index in _clusters(graph):
        if rng.random() < 0.5:
            graph.subgraphs[index].attrs["direction"] = rng.choice(DIRECTIONS)


def with_cluster_ends(graph, rng):
    """Add edges at clusters, both as Mermaid has them and as DOT does."""
    ends = [(node.id, None) for node in rng.choices(graph.nodes, k=2)]
    for index in _clusters(graph):
        part = graph.subgraphs[index]
        if rng.random() < 0.5:
            add_proxy(graph, f"group{index}", index)
        ends.append((part.nodes[-1], part.name))
    graph.attrs["compound"] = "true"
    for _ in range(rng.randint(1, 4)):
        (tail, ltail), (head, lhead) = rng.choices(ends, k=2)
        attrs = {key: name for key, name in (("ltail", ltail), ("lhead", lhead)) if name}
        graph.edges.append(Edge(tail, head, attrs | rng.choice([{}, {}, {"label": "uses"}])))


def with_pins(graph, rng):
    """Pin some nodes, or all, to cells of a grid that are large enough for any of them."""
    nodes = [node for node in graph.nodes if "cluster_proxy" not in node.attrs]
    pinned = rng.sample(nodes, min(len(nodes), rng.choice([1, 2, 4, len(nodes)])))
    for node, cell in zip(pinned, rng.sample(range(25), len(pinned)), strict=True):
        x, y = cell % 5 * 220 + rng.uniform(0, 30), cell // 5 * 160 + rng.uniform(0, 30)
        node.attrs |= {"x": f"{x:.1f}", "y": f"{y:.1f}", "pin": "true"}


FEATURES = [
    (with_shapes, 0.6),
    (diagrams.with_clusters, 0.75),
    (with_flat_edges, 0.3),
    (diagrams.with_demands, 0.2),
    (diagrams.with_ports, 0.3),
    (diagrams.with_labels, 0.4),
    (with_loops, 0.3),
    (with_groups, 0.3),
    (with_directions, 0.5),
    (with_cluster_ends, 0.5),
]


def rich_diagram(seed, pins=False):
    """Return a graph and the options to draw it with."""
    rng = random.Random(f"rich {seed}")
    graph = diagrams.random_graph(seed, 14, acyclic=rng.random() < 0.5)
    graph.attrs["rankdir"] = rng.choice(["TB", *DIRECTIONS])
    for feature, share in FEATURES:
        if rng.random() < share:
            feature(graph, rng)
    options = {
        "effort": rng.choice(["fast", "default"]),
        "routing": rng.choice(ROUTINGS),
        "rows": rng.choice(["auto", "keep", "free"]),
    }
    if pins:
        with_pins(graph, rng)
    elif _clusters(graph) and rng.random() < 0.2:
        options["lanes"] = True
    return graph, options
