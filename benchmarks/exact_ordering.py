"""Exact ordering of DATA/north on the network-simplex layering, and the heuristics against it."""

import time
from pathlib import Path
from typing import Any, get_args

import lagen
from benchmarks.exact_runs import parse_arguments, print_table, run_files
from lagen.exact.ordering import warm_up
from lagen.layered.options import OrderingMethod
from lagen.model.options import Effort

COMMON = {"node_size": (54, 36), "layering": "network-simplex", "routing": "polyline"}
HEURISTICS = {
    **{f"`reinsertion`, effort `{effort}`": {"effort": effort} for effort in get_args(Effort)},
    **{
        f"`{name}`": {"ordering": name}
        for name in get_args(OrderingMethod)
        if name not in ("reinsertion", "exact")
    },
}


def print_heuristics(proved: list[dict[str, Any]]) -> None:
    optimum = sum(result["upper"] for result in proved)
    rows: list[list[object]] = [["`exact`", f"{optimum:,}", "", len(proved), ""]]
    for name in sorted(HEURISTICS, key=lambda name: sum(r["heuristics"][name] for r in proved)):
        excess = [result["heuristics"][name] - result["upper"] for result in proved]
        if min(excess) < 0:
            raise SystemExit(f"{name} beats a proved optimum")
        share = f"{sum(excess) / max(optimum, 1):.1%}"
        rows.append([name, f"{optimum + sum(excess):,}", share, excess.count(0), max(excess)])
    header = ["Crossings", "Above the optimum", "Graphs at the optimum", "Largest excess"]
    print_table([f"Ordering, on the {len(proved)} proved graphs", *header], rows)


def main() -> None:
    arguments = parse_arguments(__doc__, seconds=20)

    def solve(path: Path) -> dict[str, Any]:
        graph, started = lagen.read(path), time.perf_counter()
        drawing = lagen.exact_ordering(graph, time_limit=arguments.seconds, **COMMON)
        seconds, bounds = round(time.perf_counter() - started, 2), drawing.extras["bounds"]
        if drawing.metrics["crossings"] != bounds["upper"]:
            raise SystemExit(f"{path.name}: the drawing does not have the crossings of {bounds}")
        heuristics = {
            name: lagen.layout(graph, **COMMON, **options).metrics["crossings"]
            for name, options in HEURISTICS.items()
            if bounds["optimal"]
        }
        return {**bounds, "seconds": seconds, "heuristics": heuristics}

    warm_up()
    results = run_files((arguments.data / "north").iterdir(), solve, arguments)
    proved = [result for result in results if result["optimal"]]
    limits = sorted({1, 5, arguments.seconds})
    print_table(
        ["Graphs", *(f"Proved within {s:g} s" for s in limits), "Lower bounds", "Upper bounds"],
        [
            [
                len(results),
                *(sum(result["seconds"] <= limit for result in proved) for limit in limits),
                *(f"{sum(result[side] for result in results):,}" for side in ("lower", "upper")),
            ]
        ],
    )
    if proved:
        print_heuristics(proved)


if __name__ == "__main__":
    main()
