"""Exact one-sided crossing minimization on DATA/pace, against DATA/../baselines/pace.csv."""

import csv
import time
from pathlib import Path
from typing import Any

import numpy as np

import lagen
from benchmarks.exact_runs import parse_arguments, print_table, run_files
from lagen.exact.one_sided.job import warm_up


def recount(graph: lagen.Graph, order: list[str]) -> int:
    """Count the crossings again, edge by edge."""
    position = {name: index for index, name in enumerate(order)}
    ends = sorted((int(edge.source), position[edge.target]) for edge in graph.edges)
    free = np.array([free for _, free in ends])
    return sum(int((free[:index] > end).sum()) for index, end in enumerate(free))


def main() -> None:
    arguments = parse_arguments(__doc__, seconds=300)
    with (arguments.data.resolve().parent / "baselines" / "pace.csv").open() as file:
        published = {row["instance"]: row for row in csv.DictReader(file)}

    def solve(path: Path) -> dict[str, Any]:
        started, graph = time.perf_counter(), lagen.read(path)
        result = lagen.one_sided(graph, time_limit=arguments.seconds)
        seconds = round(time.perf_counter() - started, 2)
        optimum = int(published[path.name]["optimum"])
        if (
            not result.bounds["lower"]
            <= optimum
            <= recount(graph, result.order)
            == result.bounds["upper"]
        ):
            raise SystemExit(f"{path.name}: {result.bounds} contradicts the optimum {optimum}")
        return {**result.bounds, "optimum": optimum, "seconds": seconds}

    warm_up()
    results = run_files((arguments.data / "pace").glob("*.gr"), solve, arguments)
    ours = [result["seconds"] for result in results if result["optimal"]]
    theirs = [float(published[result["file"]]["published_seconds"]) for result in results]
    limits = sorted({1, 10, 60, arguments.seconds})
    print_table(
        [f"Of {len(results)} instances, proved within", *(f"{limit:g} s" for limit in limits)],
        (
            [name, *(sum(seconds <= limit for seconds in times) for limit in limits)]
            for name, times in (("Lagen", ours), ("Jünger et al., on their machine", theirs))
        ),
    )
    print_table(
        ["Not proved", "Lower bound", "Best order", "Published optimum"],
        ([r["file"], r["lower"], r["upper"], r["optimum"]] for r in results if not r["optimal"]),
    )


if __name__ == "__main__":
    main()
