"""``lagen dot``: a stand-in for Graphviz's dot that takes its habitual flags and stores nothing."""

from collections.abc import Sequence
from contextlib import nullcontext, redirect_stderr
from importlib.metadata import version
from io import StringIO
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, cast

import click

from lagen.cli import flags
from lagen.cli.files import PICTURE_FORMATS, output_format, write_bytes
from lagen.cli.messages import say
from lagen.cli.running import run_job
from lagen.errors import InputError
from lagen.formats.writing import FORMATS, to_bytes
from lagen.layered.options import LayeredOptions
from lagen.model.graph import Html

if TYPE_CHECKING:
    from lagen.drawing import Drawing

_OTHER_NAMES = {"gv": "dot", "svg_inline": "svg"}
# Formats whose readers take one graph after another.
_CHAINED = ("dot", "plain")


def _print_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        say(f"lagen dot, version {version('lagen')}")
        context.exit()


@click.command("dot")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("-T", "formats", multiple=True, metavar="FORMAT", help=f"{', '.join(FORMATS)}")
@click.option("-o", "outputs", multiple=True, metavar="OUT", help="Write here; one for each -T")
@click.option("-O", "beside", is_flag=True, help="Write next to each file, as FILE.FORMAT")
@click.option("-G", "graph", multiple=True, metavar="NAME=VALUE", help="Set a graph attribute")
@click.option("-N", "node", multiple=True, metavar="NAME=VALUE", help="Set a node default")
@click.option("-E", "edge", multiple=True, metavar="NAME=VALUE", help="Set an edge default")
@click.option("-K", type=click.Choice(["dot"]), expose_value=False, help="Only layered layout")
@click.option("-q", "quiet", is_flag=True, help="Print no warnings")
@click.option("-v", is_flag=True, expose_value=False, hidden=True)
@click.option(
    "-V", is_flag=True, expose_value=False, callback=_print_version, help="Show the version"
)
@flags.option_flags(LayeredOptions)
@flags.reader_flags
def dot(
    files: Sequence[str],
    formats: Sequence[str],
    outputs: Sequence[str],
    beside: bool,
    quiet: bool,
    options: dict[str, Any],
    reading: dict[str, Any],
    **settings: Sequence[str],
) -> None:
    """Draw every graph of the files, or of standard input, as Graphviz's dot does.

    For example: terraform graph | lagen dot -Tsvg > plan.svg
    """
    from lagen.formats import Defaults, read_all

    if (chosen := LayeredOptions.from_dict(options)).stable or chosen.improve:
        raise InputError("lagen dot keeps no history; use lagen layout for --stable and --improve")
    if beside and outputs:
        raise click.UsageError("give either -o or -O")
    targets = _targets(formats, outputs)
    defaults = Defaults(**{kind: _attributes(given) for kind, given in settings.items()})
    together: list[Drawing] = []
    with redirect_stderr(StringIO()) if quiet else nullcontext():
        for file in files or ["-"]:
            for number, graph in enumerate(read_all(file, defaults=defaults, **reading), 1):
                drawing = cast("Drawing", run_job(graph, "layered", options, source=file))
                if not beside:
                    together.append(drawing)
                    continue
                for format, extension, _ in targets:
                    write_bytes(to_bytes(drawing, format), _beside(file, number, extension))
        for format, _, path in targets if together else ():
            write_bytes(_joined(together, format), path)


def _targets(formats: Sequence[str], outputs: Sequence[str]) -> list[tuple[str, str, str | None]]:
    """Pair each -T with its -o, as (format, extension, path). Without -T the extension decides."""
    targets = []
    for written, path in zip_longest(formats or [""], outputs):
        # What follows a colon chooses among dot's own renderers.
        name = (written or "").partition(":")[0].lower()
        format = _OTHER_NAMES.get(name, name)
        if name and format not in FORMATS:
            raise InputError(f"cannot write -T{written}; choose from {', '.join(FORMATS)}")
        format = output_format(path, format or None, default="dot")
        targets.append((format, name or "gv", path))
    return targets


def _attributes(settings: Sequence[str]) -> dict[str, str]:
    """Read NAME=VALUE; a bare NAME is true, and a value in angle brackets is HTML-like."""
    attributes = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not name:
            raise click.UsageError(f"{setting!r} names no attribute; write NAME=VALUE")
        is_markup = value.startswith("<") and value.endswith(">") and name.endswith("label")
        attributes[name] = Html(value[1:-1]) if is_markup else value if equals else "true"
    return attributes


def _beside(file: str, number: int, extension: str) -> str:
    """Return dot's name for a file's nth graph: a.gv.svg, a.gv.2.svg."""
    stem = "noname.gv" if file == "-" else file
    return f"{stem}.{extension}" if number == 1 else f"{stem}.{number}.{extension}"


def _joined(drawings: Sequence["Drawing"], format: str) -> bytes:
    """Several graphs for one destination make one valid file: a sheet, or one after another."""
    if len(drawings) == 1 or format in _CHAINED:
        return b"".join(to_bytes(drawing, format) for drawing in drawings)
    if format not in PICTURE_FORMATS:
        raise InputError(
            f"{len(drawings)} graphs do not fit in one {format} file; -O writes one each"
        )
    from lagen.render.sheet import sheet_bytes

    return sheet_bytes([(drawing.graph.name, drawing) for drawing in drawings], format)
