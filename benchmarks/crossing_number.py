"""The exact crossing number of named graphs and of DATA/rome, on one solver thread."""

import argparse
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx

import lagen
from benchmarks.exact_runs import is_chosen, parse_arguments, print_table, run_files
from lagen.exact.crossing_number.job import warm_up

# Each graph with its published crossing number.
NAMED = {
    "K5": (nx.complete_graph(5), 1),
    "K6": (nx.complete_graph(6), 3),
    "K3,3": (nx.Graph(nx.complete_bipartite_graph(3, 3).edges), 1),
    "K3,4": (nx.Graph(nx.complete_bipartite_graph(3, 4).edges), 2),
    "K4,4": (nx.Graph(nx.complete_bipartite_graph(4, 4).edges), 4),
    "Petersen": (nx.petersen_graph(), 2),
    "Heawood": (nx.heawood_graph(), 3),
    "C3xC4": (nx.cartesian_product(nx.cycle_graph(3), nx.cycle_graph(4)), 4),
    "Möbius-Kantor": (nx.moebius_kantor_graph(), 4),
}
HARD = {
    "McGee": (nx.LCF_graph(24, [12, 7, -7], 8), 8),
    "Nauru": (nx.LCF_graph(24, [5, -9, 7, -7, 9, -5], 4), 8),
    "K4,6": (nx.Graph(nx.complete_bipartite_graph(4, 6).edges), 12),
}
NAMED_SECONDS = 600
NODE_RANGES = [(10, 40), (41, 60), (61, 80), (81, 110)]


def timed(graph: Any, seconds: float) -> dict[str, Any]:
    started = time.perf_counter()
    bounds = lagen.crossing_number(graph, time_limit=seconds).extras["bounds"]
    return {**bounds, "seconds": round(time.perf_counter() - started, 3)}


def named_rows(arguments: argparse.Namespace) -> Iterator[list[object]]:
    for name, (graph, published) in (NAMED | HARD).items():
        if is_chosen(name, arguments):
            result = timed(graph, NAMED_SECONDS)
            if not result["lower"] <= published <= result["upper"]:
                raise SystemExit(f"{name}: {result} contradicts the published {published}")
            yield [name, published, result["lower"], result["upper"], f"{result['seconds']:.2f}"]


def rome_rows(results: list[dict[str, Any]]) -> Iterator[list[object]]:
    groups = {f"{a} to {b}": [r for r in results if a <= r["nodes"] <= b] for a, b in NODE_RANGES}
    for name, group in {**groups, "all": results}.items():
        proved = [result for result in group if result["optimal"]]
        times = [result["seconds"] for result in proved if result["upper"]]
        largest = max((result["upper"] for result in proved), default="-")
        spread = [f"{pick(times):.2f}" if times else "-" for pick in (statistics.median, max)]
        yield [name, len(group), len(proved) - len(times), len(proved), largest, *spread]


def main() -> None:
    arguments = parse_arguments(__doc__, seconds=30)

    def solve(path: Path) -> dict[str, Any]:
        graph = lagen.read(path)
        return {"nodes": len(graph.nodes), **timed(graph, arguments.seconds)}

    warm_up()
    print_table(["Graph", "Published", "Lower", "Upper", "Seconds"], named_rows(arguments))
    results = run_files((arguments.data / "rome").iterdir(), solve, arguments)
    print_table(
        ["Nodes", "Graphs", "Planar", "Proved", "Largest proved", "Median, s", "Slowest, s"],
        rome_rows(results),
    )
    print_table(
        ["Not proved", "Lower", "Upper"],
        ([r["file"], r["lower"], r["upper"]] for r in results if not r["optimal"]),
    )


if __name__ == "__main__":
    main()
