"""A program that prints results which, between them, need every kernel."""

import io
import json
import warnings
from pathlib import Path
from typing import get_args
from unittest.mock import patch

import networkx

import lagen
from lagen.formats.writing import to_bytes
from lagen.layered.counting.methods import CountingMethod
from lagen.layered.options import LayeredOptions
from lagen.worker.jobs.option_types import choices_of, option_types
from tests.layered.diagrams import random_diagram

RULED = """digraph {
    ordering=out; subgraph cluster_a { a -> {b c} } subgraph cluster_b { d -> {e f} }
    a -> f; d -> b; a -> e; {b c e f} -> {g h}; a -> h
}"""
FLAT = """digraph {
    { rank=same; a -> c; b -> d; a -> d } {r s} -> {a b c d}; a:sw -> x; a:se -> y; {b d} -> {x y}
}"""


def results():
    tangle = networkx.gnm_random_graph(9, 19, seed=2, directed=True)
    diagram = random_diagram(3)
    for name, hint in option_types(LayeredOptions).items():
        for choice in choices_of(hint) if name not in ("effort", "direction") else ():
            for graph in (tangle, diagram):
                yield f"{name}={choice}", lagen.layout(graph, effort="fast", **{name: choice})
    yield "search", (earlier := lagen.layout(tangle))
    yield "diagram", lagen.layout(diagram)
    tree = networkx.balanced_tree(3, 4, networkx.DiGraph)
    yield "tree", lagen.layout(tree, effort="fast")
    yield "rules", lagen.layout(lagen.read(io.StringIO(RULED)))
    yield "flat edges", lagen.layout(lagen.read(io.StringIO(FLAT)), rows="keep")
    yield "greedy switch", lagen.layout(tangle, ordering="median", greedy_switch=True)
    yield "stable", lagen.layout(networkx.compose(tangle, networkx.DiGraph([(0, 9)])), earlier)
    with patch.multiple("lagen.layered.linear_segments.choice", _TOO_MANY_DUMMIES=0):
        yield "vertical segments", lagen.layout(tangle, effort="fast")
    pinned = lagen.read(Path(__file__).parents[2] / "examples" / "pinned.gv")
    for routing in ("spline", "orthogonal"):
        yield "pins", lagen.layout(pinned, effort="fast", routing=routing)
    sparse = networkx.gnm_random_graph(40, 70, seed=3, directed=True)
    for view in ({"overview": 4}, {"simplify": True, "aspect": "1:2"}, {"around": 0, "depth": 2}):
        yield "view", lagen.layout(sparse, effort="fast", **view)
    with patch("lagen.layered.layering.network_simplex._MANY_ARCS", 0):
        yield "primal-dual", lagen.layout(tangle, effort="fast")
    hubs = networkx.DiGraph((f"hub {n % m}", n) for n in range(80) for m in (2, 3))
    yield "hubs", lagen.layout(hubs, ordering="greedy-switch", effort="fast")
    with patch("lagen.layered.ordering.reinsertion.search._LONG_ROUND", 0):
        yield "batches", lagen.layout(tangle, effort="fast", threads=2)
    yield "planarize", lagen.planarize(networkx.petersen_graph(), effort="fast")
    ported = lagen.read(io.StringIO("digraph { a:n -> {b c}; a:e -> b:s; c -> a:w }"))
    yield "ports", lagen.planarize(ported, effort="fast")
    dense = networkx.gnm_random_graph(8, 22, seed=1)
    yield "reinsertion", lagen.planarize(dense, improvement="reinsertion", effort="fast")
    yield "variable", lagen.planarize(dense, insertion="variable", effort="fast")
    yield "insert", lagen.insert_edge(networkx.octahedral_graph(), 0, 5)
    yield "feedback arcs", lagen.feedback_arcs(networkx.gnm_random_graph(8, 26, 1, directed=True))
    yield "ordering", lagen.exact_ordering(networkx.gnm_random_graph(8, 15, seed=1))
    yield "one-sided", lagen.one_sided(networkx.bipartite.random_graph(14, 14, 0.3, seed=4))
    torus = networkx.grid_2d_graph(3, 3, periodic=True)
    yield "crossing number", lagen.crossing_number(torus)


if __name__ == "__main__":
    warnings.simplefilter("ignore", lagen.LagenWarning)
    for name, result in results():
        print(json.dumps([name, result.to_dict()]), flush=True)
    ends = [(index % 5, index * 7 % 6) for index in range(20)]
    counts = [lagen.count_crossings(ends, method=method) for method in get_args(CountingMethod)]
    with patch("lagen.formats.json.layout_json._MANY_POINTS", 0):
        print(json.dumps(["text", to_bytes(lagen.layout(random_diagram(3)), "json").decode()]))
    print(json.dumps(["counts", [counts, lagen.list_crossings(ends)]]))
