"""Very large generated graphs, and how well a time limit holds: python -m benchmarks.scale

Each case runs warm in a process of its own, on one core. A graph is stored in the embedded
database, laid out with 54 x 36 nodes as ``lagen layout`` does it, and read back.

With ``--commands``, it times whole ``lagen layout`` commands on all cores instead: from a file to
the database and to JSON, for a million generated edges and the files named, and a tenth of each.
"""

import argparse
import csv
import json
import mmap
import os
import subprocess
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
MILLION_EDGES = 250_000, 1, 7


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


def write_edges(graph, path, share=1.0):
    """Write the edges among the first nodes, taking as many nodes as give this share of edges."""
    numbers = {node.id: number for number, node in enumerate(graph.nodes)}
    lasts = [max(numbers[edge.source], numbers[edge.target]) for edge in graph.edges]
    last = sorted(lasts)[int(share * (len(lasts) - 1))]
    with path.open("w", newline="") as file:
        rows = ((e.source, e.target) for e, n in zip(graph.edges, lasts, strict=True) if n <= last)
        csv.writer(file).writerows([("source", "target"), *rows])


def write_inputs(files, folder, tenths_only):
    """Return the files to lay out, each after its tenth."""
    million = generated.dependencies(*MILLION_EDGES)
    paths = []
    for path in [*files, folder / "dependencies.csv"]:
        graph = lagen.read(path) if path in files else million
        paths.append(folder / f"{path.name.partition('.')[0]}-tenth.csv")
        write_edges(graph, paths[-1], 0.1)
        if not tenths_only:
            paths.append(path)
            if graph is million:
                write_edges(graph, path)
    return paths


def whole_command(path):
    """Run ``lagen layout`` by itself, without the resident process, on an empty database."""
    with tempfile.TemporaryDirectory() as home:
        output = Path(home, "layout.json")
        settings = {"LAGEN_HOME": home, "LAGEN_DATABASE_URL": "", "LAGEN_RESIDENT_SECONDS": "0"}
        command = [sys.executable, "-m", "lagen", "layout", path, "-o", output]
        began = time.perf_counter()
        process = subprocess.Popen(command, env=os.environ | settings)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, status
        if status:
            sys.exit(f"lagen layout failed on {path}")
        written, metrics = output.stat().st_size, metrics_in(output)
    graph = lagen.read(path)
    counts = map(
        shown, (len(graph.nodes), len(graph.edges), metrics["layers"], metrics["crossings"])
    )
    times = f"{seconds:.1f}", f"{usage.ru_utime + usage.ru_stime:.1f}"
    return [path.name, *counts, *times, shown(usage.ru_maxrss >> 10), shown(written >> 20)]


def metrics_in(path):
    """Read just the metrics of a layout's JSON: all of it would take gigabytes."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        start = text.rfind(b'"metrics":') + len('"metrics":')
        return json.loads(text[start : text.find(b"}", start) + 1])


def report_commands(files, tenths_only):
    with tempfile.TemporaryDirectory() as folder:
        # A child starts with its parent's peak, so the graphs are made in another process.
        paths = apart(write_inputs, files, Path(folder), tenths_only)
        # The first command may have to compile.
        rows = [apart(whole_command, path) for path in (paths[0], *paths)][1:]
    titles = ["Graph", "Nodes", "Edges", "Layers", "Crossings", "Seconds", "CPU seconds"]
    print(markdown([*titles, "Peak MB", "JSON, MB"], rows))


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
    parser.add_argument("--commands", nargs="*", type=Path, metavar="FILE", help="see above")
    parser.add_argument("--tenths", action="store_true", help="of the commands, only the tenths")
    arguments = parser.parse_args()
    if arguments.commands is not None:
        warm_up()
        report_commands(arguments.commands, arguments.tenths)
        return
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
