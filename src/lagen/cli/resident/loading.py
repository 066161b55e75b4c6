"""What the resident process loads, and how it knows that this is still what is installed."""

import os
import site
import sys
import tempfile
import time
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
        run(["query", "select", "sample"])


class CodeStamp:
    """When Lagen's loaded modules last changed, and the folders that pip installs into."""

    def __init__(self) -> None:
        self._began, self._module_count = time.time_ns(), 0
        folders = [*site.getsitepackages(), site.getusersitepackages()]
        self._times = {folder: _changed_at(folder) for folder in folders}
        self.add_new_modules()

    def add_new_modules(self) -> None:
        """One that has changed since the stamp was made may not fit the others, and outdates it."""
        if len(sys.modules) == self._module_count:
            return
        self._module_count = len(sys.modules)
        for name, module in list(sys.modules.items()):
            if name.split(".")[0] == "lagen" and (file := module.__file__):
                self._times.setdefault(file, min(_changed_at(file), self._began))

    def is_current(self) -> bool:
        return all(_changed_at(path) == then for path, then in self._times.items())


def _changed_at(path: str) -> int:
    try:
        return os.stat(path).st_ctime_ns  # noqa: PTH116
    except OSError:
        return 0
