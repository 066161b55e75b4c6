"""SPQR trees and optimal edge insertion: agreement with OGDF, and growth of the time.

    python -m benchmarks.insertion [--graphs 5000] [--sizes 10000 30000 100000]

All graphs are generated, so a data folder is accepted but not needed.
"""

import argparse
import sys
import time
from collections import Counter
from random import Random

import networkx as nx
import ogdf

import lagen
from benchmarks.harness.runner import use_one_core
from lagen.model.control import Control
from lagen.planar.insert_job import find_planarization
from lagen.planar.options import InsertOptions


def random_planar(generator, node_count, edge_count, seed):
    ogdf.set_seed(seed)
    generator(graph := ogdf.Graph(), node_count, edge_count)
    # OGDF's SPQR tree is wrong for some graphs with parallel edges.
    return nx.Graph((edge.source.index, edge.target.index) for edge in graph.edges())


def in_ogdf(pairs):
    graph = ogdf.Graph()
    nodes = {node: graph.new_node() for node in dict.fromkeys(n for pair in pairs for n in pair)}
    return graph, [graph.new_edge(nodes[tail], nodes[head]) for tail, head in pairs]


def in_lagen(pairs):
    nodes = dict.fromkeys(str(node) for pair in pairs for node in pair)
    edges = [lagen.Edge(str(tail), str(head)) for tail, head in pairs]
    return lagen.Graph([lagen.Node(node) for node in nodes], edges)


def crossings(graph, ends, **options):
    """Run all stages of an insertion, but draw nothing."""
    options = InsertOptions(edge=tuple(map(str, ends)), **options)
    return find_planarization(graph, options, Control()).crossing_count


def compare(seed):
    """Return Lagen's and OGDF's answers for one random graph: tree nodes by kind, crossings."""
    random = Random(seed)
    count = random.randint(8, 120)
    generator = (ogdf.random_planar_connected_graph, ogdf.random_planar_biconnected_graph)[seed % 2]
    network = random_planar(generator, count, random.randint(3 * count // 2, 3 * count - 6), seed)
    pairs = random.sample(list(network.edges), network.number_of_edges())
    source = random.choice(list(network))
    distances = nx.shortest_path_length(network, source)
    ends = source, max(random.sample(list(distances), 5), key=distances.get)

    kinds = Counter()
    for block in nx.biconnected_component_edges(network):
        if len(block) > 1:
            kinds.update(ogdf.spqr_tree_summary(in_ogdf(block)[0]))
    peer, edges = in_ogdf([*pairs, ends])
    [(_, crossed)] = ogdf.insert_edges(peer, edges[-1:])
    graph = in_lagen(pairs)
    ours = [lagen.spqr_tree(graph).kinds.count(kind) for kind in "SPR"]
    return (ours, crossings(graph, ends)), ([kinds[kind] for kind in "SPR"], len(crossed))


def print_agreement(count):
    trees = insertions = 0
    found = []
    for seed in range(count):
        ours, theirs = compare(seed)
        trees += ours[0] == theirs[0]
        insertions += ours[1] == theirs[1]
        found.append(ours[1])
        if seed % 250 == 0 or ours != theirs:
            print(f"graph {seed}: Lagen {ours}, OGDF {theirs}", file=sys.stderr, flush=True)
    print("| Random planar graphs | Same S, P and R counts | Same crossings | Needing crossings |")
    print("| ---: | ---: | ---: | ---: |")
    needing = f"{sum(map(bool, found)):,} (up to {max(found)})"
    print(f"| {count:,} | {trees:,} | {insertions:,} | {needing} |\n")


def tube(size):
    """One R-node, in which the edge crosses every ring."""
    network = nx.grid_2d_graph(size // 10, 10, periodic=(False, True))
    return list(nx.convert_node_labels_to_integers(network).edges), (0, size // 10 * 10 - 1), {}


def random_block(size):
    """A bushy tree with all kinds of node."""
    network = random_planar(ogdf.random_planar_biconnected_graph, size, 2 * size, 1)
    return list(network.edges), (0, max(nx.bfs_layers(network, 0), key=len)[0]), {}


def octahedra(size):
    """A path of R-nodes, each glued to the next along an edge, and crossed once."""
    pairs = {}
    for first in range(0, size - 5, 4):
        names = [first + offset for offset in (0, 1, 2, 3, 5, 4)]
        pairs |= {tuple(sorted((names[a], names[b]))): None for a, b in nx.octahedral_graph().edges}
    return list(pairs), (0, first + 4), {}


def oriented_octahedra(size):
    """The same path, with an oriented constraint in every tenth octahedron."""
    pairs, ends, _ = octahedra(size)
    rings = {node: [node - 2, node - 1, node + 2, node + 3] for node in range(2, ends[1], 40)}
    constraints = {str(node): {"oriented": ring} for node, ring in rings.items()}
    return pairs, ends, {"constraints": constraints}


def timed(function, *arguments, **options):
    started = time.process_time()
    return function(*arguments, **options), time.process_time() - started


def print_growth(sizes):
    print("| Graph | Nodes | Crossings | SPQR tree, s | µs a node | Insertion, s | µs a node |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for family in tube, random_block, octahedra, oriented_octahedra:
        for size in sizes:
            pairs, ends, options = family(size)
            graph = in_lagen(pairs)
            tree_seconds = timed(lagen.spqr_tree, graph)[1]
            count, seconds = timed(crossings, graph, ends, **options)
            cells = (f"{s:.2f} | {s / size * 1e6:.0f}" for s in (tree_seconds, seconds))
            name = family.__name__.replace("_", " ").capitalize()
            print(f"| {name} | {size:,} | {count:,} | {' | '.join(cells)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", help="ignored")
    parser.add_argument("--graphs", type=int, default=5000)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10_000, 30_000, 100_000])
    arguments = parser.parse_args()
    use_one_core()
    print_agreement(arguments.graphs)
    print_growth(arguments.sizes)


if __name__ == "__main__":
    main()
