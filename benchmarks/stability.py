"""How much a stable re-layout moves after a small change, beside a fresh layout of the same graph.

Usage: python -m benchmarks.stability FILE...
"""

import argparse
import random
import time
from collections import defaultdict
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.stats import kendalltau

import lagen
from lagen.formats.objects import as_graph


def changed(graph, share, seed, acyclic):
    """Replace this share of the nodes and of the edges: half are removed and half are added.

    Everything is chosen uniformly. A new node gets one edge in and one out, on top of the changed
    edges. With ``acyclic``, a new edge that would close a cycle is turned around.
    """
    rng = random.Random(seed)
    network = nx.DiGraph()
    network.add_nodes_from(node.id for node in graph.nodes)
    network.add_edges_from((edge.source, edge.target) for edge in graph.edges)
    nodes, edges = (max(1, round(len(all_) * share / 2)) for all_ in (graph.nodes, graph.edges))
    network.remove_nodes_from(rng.sample(list(network), nodes))
    network.remove_edges_from(rng.sample(list(network.edges), edges))
    names = list(network)
    for number in range(edges + nodes):
        source, target = rng.sample(names, 2)
        if acyclic and nx.has_path(network, target, source):
            source, target = target, source
        middle = [f"new {number}"] if number < nodes else []
        nx.add_path(network, [source, *middle, target])
    return network


def order_kept(before, after):
    """Return the share of the pairs on one layer in both layouts that keep their order."""
    groups = defaultdict(list)
    for name in before.keys() & after.keys():
        old, new = before[name], after[name]
        groups[old["layer"], new["layer"]].append((old["order"], new["order"]))
    pairs = kept = 0
    for orders in groups.values():
        if count := len(orders) * (len(orders) - 1) / 2:
            pairs += count
            kept += count * (1 + kendalltau(*zip(*orders, strict=True)).statistic) / 2
    return kept / pairs


def median_move(before, after):
    moves = [
        (after[name]["x"] - node["x"], after[name]["y"] - node["y"])
        for name, node in before.items()
        if name in after
    ]
    return float(np.median(np.hypot(*np.transpose(moves))))


def nodes_of(drawing):
    return {node["id"]: node for node in drawing.to_dict()["nodes"]}


def compare(graph, first, seed, share, acyclic):
    """Return the order kept, the move, the crossings, the CPU seconds and their ratio."""
    network, before = as_graph(changed(graph, share, seed, acyclic)), nodes_of(first)
    previous, started = first.to_dict(), time.process_time()
    fresh = lagen.layout(network, node_size=(54, 36))
    between = time.process_time()
    stable = lagen.layout(network, previous, node_size=(54, 36))
    seconds = time.process_time() - between
    after = nodes_of(stable)
    return (
        order_kept(before, after),
        median_move(before, after) / median_move(before, nodes_of(fresh)),
        stable.metrics["crossings"] / max(fresh.metrics["crossings"], 1),
        seconds,
        seconds / (between - started),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--share", type=float, default=0.02)
    parser.add_argument("--changes", type=int, default=3, help="random changes of each graph")
    parser.add_argument("--cycles", action="store_true", help="let new edges close cycles")
    arguments = parser.parse_args()
    # Load the kernels that only stable layouts need.
    sample = nx.gnm_random_graph(20, 50, seed=0, directed=True)
    lagen.layout(sample, lagen.layout(sample.subgraph(range(19))))
    print("| Graph | Order kept | Median move | Crossings | CPU seconds | Over a fresh layout's |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for path in arguments.files:
        graph = lagen.read(path)
        first = lagen.layout(graph, node_size=(54, 36))
        kept, move, crossings, seconds, ratio = np.transpose(
            [
                compare(graph, first, seed, arguments.share, not arguments.cycles)
                for seed in range(arguments.changes)
            ]
        )
        worst = f"{kept.min():.1%} | {move.max():.2f} | {crossings.max():.2f} | {seconds.max():.2f}"
        print(f"| {path.stem} | {worst} | {ratio.max():.2f} |", flush=True)


if __name__ == "__main__":
    main()
