"""The ways to count crossings, on sparse and dense layers: python -m benchmarks.counting

Two layers of equal size get random edges, and are counted as they are and after one median step.
The time is CPU time, from edges that are sorted already.
"""

import sys
import time
import timeit
from functools import partial
from typing import get_args

import numpy as np

from benchmarks.harness.tables import markdown
from lagen.layered.counting.bilayer import CountingMethod, make_bilayer
from lagen.layered.counting.methods import counter

METHODS = get_args(CountingMethod)
# The kind, the nodes on each layer, and the edges.
SIZES = [
    *(("sparse", nodes, 2 * nodes) for nodes in (100, 1_000, 10_000, 30_000)),
    *(("dense", nodes, nodes**2 // 10) for nodes in (30, 100, 300, 600)),
]
LEAST_SECONDS = 0.05


def random_edges(nodes, edges):
    cells = np.random.default_rng(0).choice(nodes**2, edges, replace=False)
    return np.column_stack(np.divmod(cells, nodes))


def after_median_step(edges):
    uppers, lowers = edges[np.lexsort(edges.T)].T
    _, firsts, degrees = np.unique(lowers, return_index=True, return_counts=True)
    medians = uppers[firsts + (degrees - 1) // 2]
    return np.column_stack((uppers, medians.argsort(kind="stable").argsort().repeat(degrees)))


def milliseconds(call):
    timer, repeats = timeit.Timer(call, timer=time.process_time), 1
    while (seconds := timer.timeit(repeats)) < LEAST_SECONDS:
        repeats *= 4
    return 1000 * seconds / repeats


def main():
    rows = []
    for kind, nodes, count in SIZES:
        edges = random_edges(nodes, count)
        for order, arranged in (("random", edges), ("median", after_median_step(edges))):
            calls = [partial(counter(method), make_bilayer(arranged)[0]) for method in METHODS]
            (crossings,) = {call() for call in calls}
            times = [f"{milliseconds(call):,.3f}" for call in calls]
            rows.append([kind, order, f"{nodes:,}", f"{count:,}", f"{crossings:,}", *times])
            print(*rows[-1], sep="  ", file=sys.stderr, flush=True)
    print(markdown(["Layers", "Order", "Nodes", "Edges", "Crossings", *METHODS], rows, words=2))


if __name__ == "__main__":
    main()
