"""Commands that run their job in the calling process."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lagen.cli import flags
from lagen.cli.files import graph_name, output_format, read_graph, stem_of, write_result
from lagen.cli.messages import exit_status, say, warn
from lagen.cli.progress import ProgressBar
from lagen.errors import CancelledError, InputError, LagenError
from lagen.formats.writing import FORMATS
from lagen.kinds import DEFAULT_KIND, VIEW_KINDS, Result, kind_named
from lagen.model.graph import Graph
from lagen.worker.processes.shutdown import noticing_shutdown

if TYPE_CHECKING:
    from lagen.worker.jobs.computing import WatchedControl

_STOP_SECONDS = 1.5


class InterruptedResultError(CancelledError):
    """An exact job was cancelled, and has its best result to offer."""

    def __init__(self, result: Result) -> None:
        super().__init__("cancelled; the result is the best found so far")
        self.result = result


def job_command(
    kind: str, description: str, formats: tuple[str, ...] = FORMATS, name: str | None = None
) -> click.Command:
    """Make the command that runs one kind of job on each of its files."""

    @click.command(name or kind, cls=flags.ManyFlagsCommand, help=description)
    @click.argument("files", nargs=-1, required=True, metavar="FILE...")
    @flags.output_flags(formats)
    @click.option("--out-dir", metavar="DIR", help="Write each result here, named after its file")
    @flags.option_flags(kind_named(kind).options)
    @flags.name_flag
    @click.option("--no-store", is_flag=True, help="Leave no trace in the database")
    @flags.fresh_flag
    @flags.together(*([flags.from_layout_flag] if kind == DEFAULT_KIND else []))
    @flags.reader_flags
    def command(
        files: Sequence[str],
        output: str | None,
        to: str | None,
        out_dir: str | None,
        options: dict[str, Any],
        name: str | None,
        no_store: bool,
        fresh: bool,
        reading: dict[str, Any],
        from_layout: int | None = None,
    ) -> None:
        kind_named(kind).options.from_dict(options)
        if no_store and (
            needy := {"stable", "improve", "layers"} & {*filter(options.get, options)}
        ):
            raise InputError(f"--{min(needy)} needs the stored history; leave out --no-store")
        if no_store and from_layout is not None:
            raise InputError("--from-layout needs the stored history; leave out --no-store")
        format = output_format(output, to, formats)
        targets = _targets(files, output, out_dir, format)

        def process(file: str) -> None:
            graph = read_graph(file, reading)
            stored_as = None if no_store else graph_name(file) if name is None else name
            try:
                result = run_job(
                    graph,
                    kind,
                    options,
                    stored_as,
                    reuse=not fresh,
                    source=file,
                    from_layout=from_layout,
                )
            except InterruptedResultError as interruption:
                write_result(interruption.result, targets[file], format)
                raise
            write_result(result, targets[file], format)
            if kind in VIEW_KINDS:
                suggest_view(result)

        _process_each(targets, process)

    return command


def suggest_view(result: Result) -> None:
    """Say which view would help, if the result is a drawing that nobody can read."""
    from lagen.model.drawing import DrawingData
    from lagen.views.suggestion import suggest

    if isinstance(result, DrawingData) and (line := suggest(result)):
        say(f"lagen: hint: {line}")


def run_job(
    graph: Graph | None,
    kind: str,
    options: Mapping[str, Any],
    name: str | None = None,
    *,
    reuse: bool = True,
    source: str | None = None,
    revision: int | None = None,
    from_layout: int | None = None,
) -> Result:
    """Run a job here and store it under the graph's ``name``, if there is one.

    Without a ``graph`` it runs on the stored ``revision``. Ctrl-C cancels it. ``source`` is the
    file that errors and warnings speak of.
    """
    from lagen.algorithms.compiled import load_numba_without_blas
    from lagen.worker.jobs.warm_up import compiling_as_needed

    load_numba_without_blas()
    place = source and ("<stdin>" if source == "-" else source)
    notice = partial(say, "lagen: compiling, which takes a while but is needed only once")
    with compiling_as_needed(kind_named(kind), notice, timed="time_limit" in options):
        try:
            if name is None:
                assert graph is not None
                result, notes, cancelled = _run_unstored(graph, kind, options)
            else:
                how = {"reuse": reuse, "revision": revision, "from_layout": from_layout}
                result, notes, cancelled = _run_stored(graph, kind, options, name, **how)
        except InputError as error:
            named = error.source or place
            raise type(error)(error.cause, named, error.line, error.column) from None
        for note in notes:
            warn(f"{place}: {note}" if place else note)
        if cancelled:
            raise InterruptedResultError(result)
    return result


def _run_unstored(
    graph: Graph, kind: str, options: Mapping[str, Any]
) -> tuple[Result, list[str], bool]:
    from lagen.worker.jobs.computing import WatchedControl, collecting_warnings, compute

    control, chosen = WatchedControl(), kind_named(kind)
    work = partial(chosen.engine.run, graph, chosen.options.from_dict(options), control)
    with collecting_warnings() as notes, _watching(control) as tick:
        result = compute(work, control, tick, _grace(kind))
    if not chosen.exact:
        control.raise_if_cancelled()
    return result, notes, control.cancelled


def _run_stored(
    graph: Graph | None, kind: str, options: Mapping[str, Any], name: str, **how: Any
) -> tuple[Result, list[str], bool]:
    from lagen.cli.storage import current_store, failure_of
    from lagen.worker import service
    from lagen.worker.service.local import begin_locally

    store, result = current_store(), None
    job_id, attempt = begin_locally(store, name, graph, kind, options, **how)
    if attempt is not None:
        with _watching(attempt) as tick:
            result = attempt.run(tick, _grace(kind))
    job = service.get_job(store, job_id)
    if job["reused"]:
        result = service.layout_result(store, service.job_layout_id(store, job_id))
    if result is None:
        raise CancelledError("cancelled") if job["state"] == "cancelled" else failure_of(job)
    return result, job["warnings"], job["state"] == "cancelled"


def _grace(kind: str) -> float:
    """An exact job's best result is worth waiting for. A second Ctrl-C does not wait."""
    return math.inf if kind_named(kind).exact else _STOP_SECONDS


@contextmanager
def _watching(control: "WatchedControl") -> Iterator[Callable[[], None]]:
    """Give the function that shows a job's progress and passes Ctrl-C on to it."""
    from lagen.worker.jobs.computing import AbandonedError

    def tick() -> None:
        if shutdown.signals > 1:
            raise AbandonedError("cancelled")
        if shutdown.signals:
            control.cancel()
        bar.show(control.phase, control.fraction, control.known_bounds)

    try:
        with noticing_shutdown() as shutdown, ProgressBar() as bar:
            yield tick
    except AbandonedError:
        # The job's thread is still in compiled code, which an orderly exit would pull away.
        say("lagen: cancelled")
        os._exit(1)


def _targets(
    files: Sequence[str], output: str | None, out_dir: str | None, format: str
) -> dict[str, str | None]:
    """Return where each file's result goes."""
    if out_dir is None:
        if len(files) > 1:
            raise click.UsageError("several files need --out-dir")
        if output and output != "-" and Path(output).resolve() == Path(files[0]).resolve():
            raise InputError(f"the result of {files[0]} would replace the input {output}")
        return {files[0]: output}
    if output is not None:
        raise click.UsageError("give either -o or --out-dir")
    extension = "elk.json" if format == "elk" else format
    inputs = {Path(file).resolve(): file for file in files}
    sources: dict[Path, str] = {}
    for file in dict.fromkeys(files):
        target = Path(out_dir, f"{stem_of(file)}.{extension}")
        if sources.setdefault(target, file) != file:
            raise InputError(f"{sources[target]} and {file} would both be written to {target}")
        if target.resolve() in inputs:
            raise InputError(f"the result of {file} would replace the input {target}")
    try:
        Path(out_dir).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create this folder: {error.strerror}", out_dir) from None
    return {file: str(target) for target, file in sources.items()}


def _process_each(targets: Mapping[str, str | None], process: Callable[[str], None]) -> None:
    """Go on past a bad file, and say what became of each."""
    from lagen.models.errors import UnavailableError

    if len(targets) == 1:
        return process(next(iter(targets)))
    statuses = []
    for file, target in targets.items():
        try:
            process(file)
        except (CancelledError, UnavailableError):
            raise
        except LagenError as error:
            say(f"lagen: {error}" if isinstance(error, InputError) else f"lagen: {file}: {error}")
            statuses.append(exit_status(error))
        else:
            say(f"{file} -> {target}")
    if statuses:
        say(f"lagen: {len(statuses)} of {len(targets)} files failed")
        raise click.exceptions.Exit(min(statuses))
    return None
