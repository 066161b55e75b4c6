"""Compiling kernels, or loading them from the cache, before they are needed."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import combinations
from typing import Any

from lagen.errors import InputError
from lagen.kinds import DEFAULT_KIND, Kind, kind_named
from lagen.model.control import Control
from lagen.model.graph import Edge, Graph, Node
from lagen.worker.jobs.computing import collecting_warnings
from lagen.worker.jobs.option_types import choices_of, option_types

log = logging.getLogger("lagen")
#: Set while the resident process gets the default kernels ready.
compiling_elsewhere = threading.Event()


def prepare_worker() -> None:
    """Get ready for the usual job. The other kinds start threads, which must not precede a fork."""
    kind = kind_named(DEFAULT_KIND)
    with compiling_as_needed(kind, lambda: log.info("compiling, which is needed only once")):
        load_kind(kind)


@contextmanager
def compiling_as_needed(
    kind: Kind, announce: Callable[[], None], timed: bool = False
) -> Iterator[None]:
    """If the block starts to compile, say so, and get all of the kind's default methods ready.

    For a ``timed`` block they are loaded beforehand, so that this does not use up its time limit.
    """
    from lagen.algorithms.compiled import announcing_compilation, interpreting

    if compiling_elsewhere.is_set() and not timed:
        with announcing_compilation(announce), interpreting():
            yield
        return

    helpers: list[subprocess.Popen[bytes] | None] = []

    def begin() -> None:
        announce()
        helpers.append(_start_helper(kind))

    try:
        with announcing_compilation(begin):
            if timed:
                load_kind(kind)
            yield
        if helpers:
            # The block needed only some of the kernels, and the next must not wait for the others.
            load_kind(kind)
    finally:
        for helper in filter(None, helpers):
            helper.kill()
            helper.wait()


def _start_helper(kind: Kind) -> subprocess.Popen[bytes] | None:
    """Numba compiles on one core, so let a second process fill the cache for the later phases."""
    if (os.cpu_count() or 1) < 2 or not hasattr(kind.engine, "warm_up_late_phases"):
        return None
    program = f"import {kind.module} as engine; engine.warm_up_late_phases()"
    quiet = subprocess.DEVNULL
    try:
        # -P keeps the user's folder off the import path.
        command = [sys.executable, "-P", "-c", program]
        return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError:
        return None


@cache
def load_kind(kind: Kind) -> None:
    """Get the kernels of a kind's default methods ready, once in a process."""
    with collecting_warnings():
        if warm_up := getattr(kind.engine, "warm_up", None):
            warm_up()
    _run_sample(kind, {})


def compile_kind(kind: Kind) -> None:
    """Get all kernels of a kind ready, by running it with every choice of every option."""
    from lagen.formats.json import point_text

    load_kind(kind)
    point_text.warm_up()
    for name, hint in option_types(kind.options).items():
        for choice in choices_of(hint):
            _run_sample(kind, {name: choice})
    for view in ({"overview": 2, "exclude": "f"}, {"simplify": True, "aspect": "1:4"}):
        _run_sample(kind, view)
    if "pins" in option_types(kind.options):
        for routing in ("spline", "orthogonal"):
            _run_sample(kind, {"routing": routing}, pinned="ace")


def _run_sample(kind: Kind, options: dict[str, Any], pinned: str = "") -> None:
    """Lay out a small graph with crossings, a cycle, long and parallel edges and a loop."""
    ends = [*combinations("abcde", 2), "ef", "fc", "fg", "fg", "gg", "hi"]
    pins = {name: {"pos": f"{2 * place},0!"} for place, name in enumerate(pinned)}
    nodes = [Node(name, pins.get(name, {})) for name in "abcdefghi"]
    graph = Graph(nodes, [Edge(s[0], s[1]) for s in ends])
    # A kind or a method that needs particular input is left to the kind's own warm_up.
    with collecting_warnings(), suppress(InputError):
        kind.engine.run(graph, kind.options.from_dict(options), Control()).to_dict()
