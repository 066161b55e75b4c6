"""Exact ordering of DATA/north and DATA/rome on the network-simplex layers, and the heuristics."""

import time
from pathlib import Path
from typing import Any, get_args

import lagen
from benchmarks.exact_runs import parse_arguments, print_table, run_files
from lagen.exact.ordering import warm_up
from lagen.model.options import Effort

COLLECTIONS = ("north", "rome")
SIZES = ((10, 25), (26, 50), (51, 75), (76, 110))
COMMON = {"node_size": (54, 36), "layering": "network-simplex", "routing": "polyline"}
HEURISTICS = {
    **{f"effort `{effort}`": {"effort": effort} for effort in get_args(Effort)},
    **{f"`{name}`": {"ordering": name} for name in ("sifting", "exact-sweep", "barycenter")},
}


def print_shares(results: list[dict[str, Any]], seconds: float) -> None:
    rows = []
    for collection in COLLECTIONS:
        own = [result for result in results if result["collection"] == collection]
        by_size = [[r["optimal"] for r in own if low <= r["nodes"] <= high] for low, high in SIZES]
        rows.append([collection.title(), *(f"{sum(each)}/{len(each)}" for each in by_size)])
    print_table([f"Proved in {seconds:g} s, by nodes", *(f"{a}-{b}" for a, b in SIZES)], rows)


def print_heuristics(proved: list[dict[str, Any]]) -> None:
    rows = []
    for name in sorted(HEURISTICS, key=lambda name: sum(r["heuristics"][name] for r in proved)):
        excess = [result["heuristics"][name] - result["upper"] for result in proved]
        if min(excess) < 0:
            raise SystemExit(f"{name} beats a proved optimum")
        shares = []
        for collection in COLLECTIONS:
            own = [result for result in proved if result["collection"] == collection]
            optimum = sum(result["upper"] for result in own)
            above = sum(result["heuristics"][name] for result in own) - optimum
            shares.append(f"{above / max(optimum, 1):.1%}")
        rows.append([name, *shares, f"{excess.count(0)}/{len(proved)}"])
    print_table(["Crossings above those optima", *map(str.title, COLLECTIONS), "Optimal"], rows)


def main() -> None:
    arguments = parse_arguments(__doc__, seconds=3)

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
        about = {"collection": path.parent.name, "nodes": len(graph.nodes), "seconds": seconds}
        return {**about, **bounds, "heuristics": heuristics}

    warm_up()
    paths = [path for name in COLLECTIONS for path in (arguments.data / name).iterdir()]
    results = run_files(paths, solve, arguments)
    print_shares(results, arguments.seconds)
    if proved := [result for result in results if result["optimal"]]:
        print_heuristics(proved)


if __name__ == "__main__":
    main()
