"""What the benchmarks of the exact methods share: their arguments, and runs made in slices.

With --results, every file's result is appended to that file, files that it holds already are
skipped, and the table covers all that it holds.
"""

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any


def parse_arguments(description: str | None, seconds: float) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description, epilog=__doc__.split("\n\n")[1])
    parser.add_argument("data", type=Path, help="the folder of the benchmark sets")
    parser.add_argument("--seconds", type=float, default=seconds, help="the time limit for a file")
    parser.add_argument("--slice", default="1/1", metavar="I/N", help="every Nth file from the Ith")
    parser.add_argument("--only", nargs="+", metavar="GLOB", help="just the inputs of these names")
    parser.add_argument("--results", type=Path, help="a JSON Lines file to add to")
    return parser.parse_args()


def is_chosen(name: str, arguments: argparse.Namespace) -> bool:
    return any(fnmatch(name, pattern) for pattern in arguments.only or ["*"])


def run_files(
    paths: Iterable[Path], solve: Callable[[Path], dict[str, Any]], arguments: argparse.Namespace
) -> list[dict[str, Any]]:
    first, step = map(int, arguments.slice.split("/"))
    store = arguments.results
    lines = store.read_text().splitlines() if store and store.exists() else []
    results = {result["file"]: result for result in map(json.loads, lines)}
    for path in sorted(paths)[first - 1 :: step]:
        if path.name not in results and is_chosen(path.name, arguments):
            results[path.name] = result = {"file": path.name, **solve(path)}
            print(json.dumps(result), file=sys.stderr, flush=True)
            if store:
                with store.open("a") as file:
                    print(json.dumps(result), file=file)
    return list(results.values())


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in [header, ["---", *["---:"] * (len(header) - 1)], *rows]:
        print(f"| {' | '.join(map(str, row))} |")
    print()
