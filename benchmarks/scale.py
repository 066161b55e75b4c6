"""Very large generated graphs, and how well a time limit holds: python -m benchmarks.scale

Each case runs warm in a process of its own, on one core. A graph is stored in the embedded
database, laid out with 54 x 36 nodes as ``lagen layout`` does it, and read back.
"""

import argparse
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import lagen
from benchmarks.harness import generated
from benchmarks.harness.engines import NODE_SIZE
from benchmarks.harness.runner import peak_megabytes, use_one_core
from benchmarks.harness.tables import PHASES, markdown, shown
from lagen.layered.job import warm_up
from lagen.worker import service
from lagen.worker.service.local import begin_locally
from lagen.worker.settings import Settings

SHAPES = {
    "dependencies": generated.dependencies,
    "chain": generated.chain,
    "star": generated.star,
    "long-edges": generated.long_edges,
    "random-edges": generated.random_edges,
}
# The nodes of a dependency graph, the effort, and the limits in seconds.
LIMITS = [(1_000, "best", (0.5, 2)), (10_000, "best", (1, 3, 10)), (100_000, "default", (10, 20))]


def stored_layout(shape, count):
    warm_up()
    graph, options = SHAPES[shape](count), {"node_size": NODE_SIZE}
    with (
        tempfile.TemporaryDirectory() as home,
        service.open_store(Settings(home=Path(home))) as store,
    ):
        began = time.perf_counter()
        job_id, attempt = begin_locally(store, shape, graph, "layered", options, reuse=False)
        attempt.run(lambda: None, 0)
        stored = time.perf_counter()
        job = service.describe_job(store, job_id)
        if job["state"] != "succeeded":
            return [shape, f"{count:,}", f"{len(graph.edges):,}", job["error"], *[""] * 6]
        drawing = service.layout_result(store, job["layout_id"])
        ended, peak = time.perf_counter(), peak_megabytes()
    phases = sum(stage["seconds"] for stage in job["stages"] if stage["name"] in PHASES)
    seconds = phases, stored - began - phases, ended - stored, ended - began
    sizes = count, len(graph.edges), drawing.metrics["layers"], drawing.metrics["crossings"]
    return [shape, *map(shown, sizes), *(f"{value:.1f}" for value in seconds), shown(peak)]


def limited_layout(count, effort, limit):
    warm_up()
    graph = generated.dependencies(count)
    began = time.perf_counter()
    drawing = lagen.layout(graph, effort=effort, node_size=NODE_SIZE, time_limit=limit)
    seconds = time.perf_counter() - began
    figures = f"{seconds:.2f}", f"{seconds / limit:.2f}", shown(drawing.metrics["crossings"])
    return [shown(count), effort, limit, *figures]


def apart(measure, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        row = pool.submit(measure, *arguments).result()
    print(*row, sep="  ", file=sys.stderr, flush=True)
    return row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[10_000, 100_000], metavar="NODES")
    parser.add_argument("--shapes", nargs="*", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--no-limits", action="store_true", help="leave out the time limits")
    arguments = parser.parse_args()
    use_one_core()
    rows = [apart(stored_layout, s, count) for s in arguments.shapes for count in arguments.sizes]
    titles = [
        "Graph",
        "Nodes",
        "Edges",
        "Layers",
        "Crossings",
        "Phases, s",
        "Storing and the rest, s",
    ]
    print(markdown([*titles, "Reading back, s", "In all, s", "Peak MB"], rows), end="\n\n")
    if not arguments.no_limits:
        rows = [
            apart(limited_layout, count, effort, limit)
            for count, effort, limits in LIMITS
            for limit in limits
            if count <= max(arguments.sizes)
        ]
        print(markdown(["Nodes", "Effort", "Limit, s", "Taken, s", "Ratio", "Crossings"], rows, 2))


if __name__ == "__main__":
    main()
