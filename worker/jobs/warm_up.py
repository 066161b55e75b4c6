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
from lagen.kinds import DEFAULT_KIND, KINDS, Kind, kind_named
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

    program = f"import {kind.module} as engine; engine.warm_up_late_phases()"
    has_late_phases = hasattr(kind.engine, "warm_up_late_phases")
    with _helped(program if has_late_phases else None, announce) as has_compiled:
        if timed:
            load_kind(kind)
        yield
        if has_compiled():
            # The block needed only some of the kernels, and the next must not wait for the others.
            load_kind(kind)


def compile_kinds() -> Iterator[str]:
    """Compile every kind, and yield the name of each that is ready."""
    with _helped(f"import {__name__} as module; module._compile_from_the_end()", lambda: None):
        for name, kind in KINDS.items():
            compile_kind(kind)
            yield name


def _compile_from_the_end() -> None:
    """The caller begins with the early phases of the default kind, and so meets this midway."""
    from lagen.layered.warm_up import warm_up_late_phases

    warm_up_late_phases()
    for kind in reversed(KINDS.values()):
        compile_kind(kind)


@contextmanager
def _helped(program: str | None, announce: Callable[[], None]) -> Iterator[Callable[[], bool]]:
    """Numba compiles on one core. Once the block does, let a program fill the cache on another."""
    from lagen.algorithms.compiled import announcing_compilation

    helpers: list[subprocess.Popen[bytes] | None] = []

    def begin() -> None:
        announce()
        helpers.append(_start_helper(program) if program else None)

    try:
        with announcing_compilation(begin):
            yield lambda: bool(helpers)
    finally:
        for helper in filter(None, helpers):
            helper.kill()
            helper.wait()


def _start_helper(program: str) -> subprocess.Popen[bytes] | None:
    if (os.cpu_count() or 1) < 2:
        return None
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
