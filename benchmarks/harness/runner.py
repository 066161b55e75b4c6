"""Running one engine on many graphs: in its own process, warm, on one core, with a time-out."""

import json
import os
import re
import selectors
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

import lagen
from benchmarks.harness.engines import NODE_SIZE
from benchmarks.harness.geometry import Geometry, measure
from benchmarks.harness.tables import FEW_GRAPHS
from lagen.model.drawing import Paths
from lagen.model.indices import edge_ends

ROOT = Path(__file__).parents[2]
JAVASCRIPT = ("elk", "dagre")
WARM_UP_ROUNDS = 3
# Time to send a graph and for the engine to build its own form of it, which is not measured.
GRACE_SECONDS = 2


class Case(NamedTuple):
    """A graph's bare structure, which is all that the engines get."""

    collection: str
    name: str
    nodes: list
    edges: list


class FailureError(Exception):
    """The message is the outcome to record."""


def read_cases(folder, sample=None, only=()):
    """Read a folder's graphs: all, those whose names hold a word of ``only``, or an even sample."""
    files = sorted(path for path in folder.iterdir() if path.is_file())
    files = [path for path in files if not only or any(word in path.name for word in only)]
    if sample and sample < len(files):
        files = [files[index * len(files) // sample] for index in range(sample)]
    graphs = {path.name: lagen.read(path) for path in files}
    return [
        Case(folder.name, name, [n.id for n in g.nodes], np.transpose(edge_ends(g)).tolist())
        for name, g in graphs.items()
    ]


def run_engine(engine, cases, timeout):
    """Yield one record for each case. An engine that fails is started anew.

    A process keeps memory that earlier graphs needed, so the peak is measured in a new one: for
    each of a few graphs, and for the largest of many.
    """
    process = None
    largest = max(cases, key=lambda case: len(case.nodes) + len(case.edges), default=None)
    try:
        for case in cases:
            record = {"collection": case.collection, "graph": case.name, "engine": engine}
            record |= {"nodes": len(case.nodes), "edges": len(case.edges), "outcome": "ok"}
            is_weighed = len(cases) <= FEW_GRAPHS or case is largest
            if process and is_weighed:
                process = process.close()
            process = process or _Process(engine)
            try:
                record |= process.lay_out(case, timeout, is_weighed)
            except FailureError as failure:
                record["outcome"] = str(failure)
                process = process.close()
            yield record
    finally:
        if process:
            process.close()


def peak_megabytes(pid="self"):
    """Return the most memory that a process has held, where Linux tells it."""
    with suppress(OSError, TypeError):
        status = Path(f"/proc/{pid}/status").read_text()
        return round(int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024)
    return None


def use_one_core():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


class _Process:
    def __init__(self, engine):
        command = [sys.executable, "-m", "benchmarks.harness.engines", engine]
        if engine in JAVASCRIPT:
            command = ["node", Path(__file__).with_name("engines.cjs"), engine]
        self._log = tempfile.TemporaryFile("w+", errors="replace")  # noqa: SIM115
        self._child = subprocess.Popen(
            command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log
        )
        edges = [[node // step, node] for node in range(1, 40) for step in (2, 5)]
        try:
            for _ in range(WARM_UP_ROUNDS):
                self._ask({"nodes": [f"n{node}" for node in range(40)], "edges": edges})
                self._ask(None)
        except FailureError as failure:
            self.close()
            sys.exit(f"{engine} does not run ({failure}); see docs/development.md")

    def lay_out(self, case, timeout, is_weighed):
        times = self._ask({"nodes": case.nodes, "edges": case.edges}, timeout)
        figures = times | ({"megabytes": peak_megabytes(self._child.pid)} if is_weighed else {})
        drawing = self._ask(None)
        return figures | (measure(_geometry(case, drawing)) if "points" in drawing else drawing)

    def close(self):
        self._child.kill()
        self._child.communicate()
        self._log.close()

    def _ask(self, request, timeout=None):
        with suppress(BrokenPipeError):
            self._child.stdin.write(json.dumps(request).encode() + b"\n")
            self._child.stdin.flush()
        with selectors.DefaultSelector() as selector:
            selector.register(self._child.stdout, selectors.EVENT_READ)
            is_late = not selector.select(timeout and timeout + GRACE_SECONDS)
        line = b"{}" if is_late else self._child.stdout.readline()
        if not line:
            status = self._child.wait()
            self._log.seek(0)
            cause = (self._log.read().strip().splitlines() or [f"status {status}"])[-1]
            raise FailureError(f"crashed: {cause[:200]}")
        answer = json.loads(line)
        if is_late or (timeout and answer["seconds"] > timeout):
            raise FailureError(f"over {timeout:g} s")
        return answer


def _geometry(case, drawing):
    centres, points = (np.array(drawing[k], float).reshape(-1, 2) for k in ("centres", "points"))
    return Geometry(
        centres,
        np.full(centres.shape, NODE_SIZE, float),
        np.array(case.edges, np.int64).reshape(-1, 2),
        Paths(points, np.array(drawing["starts"])),
    )
