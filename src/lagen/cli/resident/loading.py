"""What the resident process loads, and how it knows that this is still what is installed."""

import os
import site
import sys
import tempfile
from pathlib import Path

from lagen.cli.entry import run

# Has what everyday diagrams have, so that nothing is left to import or load for them.
_SAMPLE = """digraph {
    subgraph cluster_a { label=A; a -> b [label=x]; a -> c } r [shape=record, label="<p> p | q"];
    h [shape=plain, label=<<table><tr><td>h</td></tr></table>>]; a [style=filled, color=gray];
    {a b c} -> {d e h}; e -> a; e -> e; r:p -> d; {rank=same; d -> r}
}"""
_FLAGS = ("-Tsvg", "-Tjson", *(f"--graphviz -T{name}" for name in ("svg", "png", "cmapx", "dot")))


def load_everything() -> None:
    """Import and load all that drawing needs, by drawing."""
    from lagen.algorithms.compiled import load_numba_without_blas
    from lagen.worker.jobs.warm_up import prepare_worker

    load_numba_without_blas()
    prepare_worker()
    with tempfile.TemporaryDirectory(prefix="lagen-") as folder:
        (sample := Path(folder, "sample.gv")).write_text(_SAMPLE)
        for flags in _FLAGS:
            run(["dot", *flags.split(), "-o", os.devnull, str(sample)])
        # Each call brings its own environment, so this one may be changed.
        os.environ.update(LAGEN_HOME=folder, LAGEN_DATABASE_URL="", LAGEN_BROKER_URL="")
        for _ in ("computed", "reused"):
            run(["layout", "-o", os.devnull, "--to", "svg", str(sample)])


class CodeStamp:
    """When Lagen's loaded modules last changed, and the folders that pip installs into."""

    def __init__(self) -> None:
        own = [module for name, module in sys.modules.items() if name.split(".")[0] == "lagen"]
        folders = [*site.getsitepackages(), site.getusersitepackages()]
        self._paths = [*(module.__file__ for module in own if module.__file__), *folders]
        self._times = self._read()

    def is_current(self) -> bool:
        return self._read() == self._times

    def is_newer_than(self, nanoseconds: int) -> bool:
        return max(self._times) > nanoseconds

    def _read(self) -> list[int]:
        return [_changed_at(path) for path in self._paths]


def _changed_at(path: str) -> int:
    try:
        return os.stat(path).st_ctime_ns  # noqa: PTH116
    except OSError:
        return 0
