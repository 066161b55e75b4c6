"""The time from a finished layout to SVG, PNG and PDF: python -m benchmarks.pictures DATA_FOLDER"""

import argparse
import random
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import lagen
from lagen.formats.writing import to_bytes

FORMATS = ("svg", "png", "pdf")
TREE_NODES = 100_000


def random_tree(count: int) -> lagen.Graph:
    choose = random.Random(0).randrange
    nodes = [lagen.Node(f"node {index}") for index in range(count)]
    return lagen.Graph(
        nodes, [lagen.Edge(nodes[choose(i)].id, nodes[i].id) for i in range(1, count)]
    )


def cases(data: Path, quick: bool) -> Iterator[tuple[str, lagen.Graph, tuple[str, ...]]]:
    yield "unix", lagen.read(data / "dot" / "unix.gv"), FORMATS
    for file in sorted((data / "large").iterdir()):
        if not quick or "ffmpeg" in file.name or "commits" in file.name:
            yield file.name.partition(".")[0], lagen.read(file), FORMATS
    if not quick:
        yield "random tree", random_tree(TREE_NODES), ("svg",)


def timed(drawing: lagen.Drawing, format: str) -> str:
    start = time.perf_counter()
    size = len(to_bytes(drawing, format))
    return f"{time.perf_counter() - start:.2f} s, {size / 1e6:.2f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument(
        "--quick", action="store_true", help="only unix, ffmpeg and the commit history"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lagen.LagenWarning)
    for format in FORMATS:
        to_bytes(lagen.layout(random_tree(2)), format)
    rows = ["| Graph | Nodes | Edges | SVG | PNG | PDF |", "| --- |" + " ---: |" * 5]
    for name, graph, formats in cases(arguments.data, arguments.quick):
        drawing = lagen.layout(graph, effort="fast")
        cells = [timed(drawing, format) if format in formats else "" for format in FORMATS]
        rows.append(
            f"| {name} | {len(graph.nodes):,} | {len(graph.edges):,} | {' | '.join(cells)} |"
        )
        print(rows[-1], file=sys.stderr, flush=True)
    print("\n".join(rows))


if __name__ == "__main__":
    main()
