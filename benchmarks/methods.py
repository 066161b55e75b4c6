"""What each layered method does to the drawing: python -m benchmarks.methods DATA_FOLDER

One phase's method changes at a time. Figures are totals over the North and Rome graphs with
54 x 36 nodes, measured from the geometry; sizes and CPU time are relative to the first row.
"""

import argparse
import random
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import lagen
from benchmarks.harness.engines import NODE_SIZE
from benchmarks.harness.generated import graph_of
from benchmarks.harness.geometry import geometry_of, measure
from benchmarks.harness.runner import read_cases
from benchmarks.harness.tables import markdown
from lagen.layered.options import WIDTH_KEEPERS, LayeredOptions
from lagen.worker.jobs.option_types import choices_of, option_types

# Orderings are compared on the same layers, since the default search would move nodes.
FIXED = {"ordering": {"layering": "network-simplex"}}
MAX_WIDTH = 8
# The counts that each phase changes most, and its figures that are given as ratios.
COUNTS = {
    "cycles": ("crossings", "reversed_edges", "layers"),
    "layering": ("crossings", "layers", "widest_layer", "longest_edge"),
    "ordering": ("crossings",),
    "positioning": (),
    "routing": ("crossings", "edges_through_nodes"),
}
RATIOS = {"ordering": ("time",), "positioning": ("area", "edge_length", "time")}


def with_cycles(case):
    """The collections have few cycles, so three edges in ten are turned around at random."""
    chance = random.Random(case.name)
    return case._replace(edges=[e[::-1] if chance.random() < 0.3 else e for e in case.edges])


def totals(cases, options):
    graphs = [graph_of(len(case.nodes), case.edges) for case in cases]
    lagen.layout(graphs[0], node_size=NODE_SIZE, **options)
    sums = Counter()
    for graph in graphs:
        began = time.process_time()
        drawing = lagen.layout(graph, node_size=NODE_SIZE, **options)
        sums["time"] += time.process_time() - began
        geometry = geometry_of(drawing)
        sums.update(drawing.metrics | measure(geometry))
        sums["widest_layer"] += np.bincount(drawing.layers).max()
        sums["longest_edge"] += abs(np.diff(drawing.layers[geometry.ends])).max(initial=0)
    return sums


def table(phase, cases, exact_seconds):
    rows, first, compared = [], None, RATIOS.get(phase, ())
    variants = [(method, {}) for method in choices_of(option_types(LayeredOptions)[phase])]
    if phase == "ordering":
        variants += [(method, {"greedy_switch": True}) for method in ("barycenter", "median")]
    for method, switch in variants:
        options = {phase: method, **switch, **FIXED.get(phase, {})}
        if "exact" in method:
            if not exact_seconds:
                continue
            options["time_limit"] = exact_seconds
        if phase == "layering" and method in WIDTH_KEEPERS["max_width"][1]:
            options["max_width"] = MAX_WIDTH
        sums = totals(cases, options)
        first = first or sums
        counts = [f"{sums[key]:,}" for key in COUNTS[phase]]
        ratios = [f"{sums[key] / first[key]:.2f}" for key in compared]
        rows.append([f"`{method}{' --greedy-switch' * bool(switch)}`", *counts, *ratios])
        print(*rows[-1], sep="  ", file=sys.stderr, flush=True)
    titles = [key.replace("_", " ").capitalize() for key in (*COUNTS[phase], *compared)]
    return markdown([f"`--{phase}`", *titles], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--phases", nargs="+", choices=COUNTS, default=list(COUNTS))
    parser.add_argument("--sample", type=int, default=50, help="graphs of each collection (50)")
    parser.add_argument(
        "--exact", type=float, metavar="S", help="add the exact methods, so limited"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lagen.LagenWarning)
    folders = arguments.data / "north", arguments.data / "rome"
    cases = [case for folder in folders for case in read_cases(folder, arguments.sample)]
    for phase in arguments.phases:
        chosen = list(map(with_cycles, cases)) if phase == "cycles" else cases
        print(table(phase, chosen, arguments.exact), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
