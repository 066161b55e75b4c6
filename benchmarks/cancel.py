"""How long each kind of job goes on after a cancel: python -m benchmarks.cancel [CASE...]

Each case is run several times in a forked process, and cancelled ever later. The table has the
longest time from a cancel to the job's end, and the function that took most of it. An exact
job ends only when it has drawn its best result.
"""

import argparse
import multiprocessing
import random
import sys
import threading
import time
import warnings
from collections import Counter
from contextlib import suppress
from itertools import combinations, product
from pathlib import Path

from benchmarks.harness.generated import dependencies, graph_of
from benchmarks.harness.tables import markdown, shown
from lagen.errors import CancelledError
from lagen.kinds import KINDS
from lagen.model.control import Control

POLL_SECONDS, MOST_SECONDS = 0.01, 30


def complete(count):
    return graph_of(count, combinations(range(count), 2))


def grid(count, shortcuts=0):
    """A square grid, and some edges between any two of its nodes."""
    side, chance = int(count**0.5), random.Random(0)
    cells = range(side * side)
    pairs = [(cell - 1, cell) for cell in cells if cell % side]
    pairs += [(cell - side, cell) for cell in cells[side:]]
    return graph_of(len(cells), pairs + [chance.sample(cells, 2) for _ in range(shortcuts)])


def tangle(count):
    """Three edges a node, between any two nodes and either way."""
    chance = random.Random(0)
    return graph_of(count, [chance.sample(range(count), 2) for _ in range(3 * count)])


def two_layers(count):
    chance, half = random.Random(0), count // 2
    ends = product(range(half, 2 * half), range(3))
    return graph_of(2 * half, [(chance.randrange(half), free) for free, _ in ends])


def pinned(count):
    """Dependencies, with every tenth node pinned somewhere on a square."""
    graph, chance, side = dependencies(count), random.Random(0), int(3 * count**0.5)
    for node, place in zip(graph.nodes[::10], chance.sample(range(side**2), count), strict=False):
        node.attrs["pos"] = f"{place % side},{place // side}!"
    return graph


# The kind, the graph for a size, the full size, and the options.
CASES = {
    "layered": ("layered", dependencies, 100_000, {}),
    "layered-dummies": ("layered", dependencies, 20_000, {"effort": "best"}),
    "pins": ("layered", pinned, 3_000, {}),
    "pins-orthogonal": ("layered", pinned, 3_000, {"routing": "orthogonal"}),
    "planarize-grid": ("planarize", grid, 100_000, {}),
    "planarize-tangle": ("planarize", tangle, 1_000, {}),
    "insert": ("insert", grid, 100_000, {"edge": ["n0", "n777"]}),
    "crossing-number-dense": (
        "crossing-number",
        lambda m: complete(int((2 * m) ** 0.5)),
        1_250,
        {},
    ),
    "crossing-number-grid": ("crossing-number", lambda count: grid(count, 5), 1_000, {}),
    "one-sided": ("one-sided", two_layers, 20_000, {}),
    "ordering": ("ordering", dependencies, 5_000, {}),
    "feedback-arcs": ("feedback-arcs", tangle, 10_000, {}),
}


def innermost_function(thread):
    frame = sys._current_frames()[thread]
    while frame.f_back and "lagen" not in Path(frame.f_code.co_filename).parts:
        frame = frame.f_back
    return f"{Path(frame.f_code.co_filename).stem}.{frame.f_code.co_name}"


def cancelled_run(kind, graph, options, moment, pipe):
    """Send the seconds and CPU seconds after the cancel, and where they went; None if too late."""
    control, places, due = Control(), Counter(), time.perf_counter() + moment

    def work():
        with suppress(CancelledError):
            kind.engine.run(graph, kind.options.from_dict(options), control)

    job = threading.Thread(target=work, daemon=True)
    job.start()
    seen, used = due, None
    while job.is_alive() and (now := time.perf_counter()) < due + MOST_SECONDS:
        if now >= due:
            if not control.cancelled:
                used = time.process_time()
                control.cancel()
            with suppress(KeyError):
                places[innermost_function(job.ident)] += now - seen
            seen = now
        job.join(POLL_SECONDS)
    seconds = time.perf_counter() - due
    cpu_seconds = time.process_time() - used if used else 0.0
    place = max(places, key=places.get, default="")
    pipe.send((seconds, cpu_seconds, place) if seconds > 0 else None)


def longest_delay(kind, graph, options, moments):
    fork, delays = multiprocessing.get_context("fork"), [(0.0, 0.0, "", 0)]
    for moment in moments:
        receiver, sender = fork.Pipe(duplex=False)
        process = fork.Process(target=cancelled_run, args=(kind, graph, options, moment, sender))
        process.start()
        sender.close()
        delay = receiver.recv()
        process.kill()
        process.join()
        if delay is None:
            break
        delays.append((*delay, moment))
    return max(delays)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--scale", type=float, default=1, help="a factor on each size")
    parser.add_argument("--moments", nargs="+", type=float, default=[0.1, 1, 3, 8], metavar="S")
    arguments, rows = parser.parse_args(), []
    warnings.simplefilter("ignore")
    for name in arguments.cases or CASES:
        kind, make, size, options = CASES[name]
        kind, graph = KINDS[kind], make(int(size * arguments.scale))
        kind.engine.warm_up()
        seconds, cpu, place, moment = longest_delay(kind, graph, options, arguments.moments)
        sizes = shown(len(graph.nodes)), shown(len(graph.edges))
        rows.append([name, place, *sizes, moment, f"{seconds:.2f}", f"{cpu:.2f}"])
        print(*rows[-1], sep="  ", file=sys.stderr, flush=True)
    titles = ["Case", "Mostly in", "Nodes", "Edges", "Cancelled at, s", "Ended after, s", "CPU, s"]
    print(markdown(titles, rows, 2))


if __name__ == "__main__":
    main()
