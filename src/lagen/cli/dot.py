"""``lagen dot`` and ``lagen-dot``: they take the flags of Graphviz's dot, and store nothing."""

from collections.abc import Sequence
from contextlib import nullcontext, redirect_stderr
from importlib.metadata import version
from io import StringIO
from itertools import zip_longest
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import click

from lagen.cli import flags
from lagen.cli.files import output_format, write_bytes
from lagen.cli.messages import say
from lagen.cli.running import run_job
from lagen.errors import InputError
from lagen.formats.dot_formats import DOT_FORMATS, dot_bytes, format_named
from lagen.layered.options import LayeredOptions
from lagen.model.checks import LABELS
from lagen.model.graph import Graph, Html

if TYPE_CHECKING:
    from lagen.drawing import Drawing

_DOT_PAD, _DOT_DPI, _DOT_FONT = f"{4 / 72:.6f}", "96", "Times-Roman"
# Clients decide by this number what they may ask for. It is the last of Graphviz's 2.x releases.
_GRAPHVIZ_VERSION = "2.50.0"


class _Target(NamedTuple):
    format: str
    #: What -O adds to the input's name.
    extension: str
    path: str | None


@click.command("dot", cls=flags.ManyFlagsCommand)
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("-T", "formats", multiple=True, metavar="FORMAT", help=f"{', '.join(DOT_FORMATS)}")
@click.option("-o", "outputs", multiple=True, metavar="OUT", help="Write here; one for each -T")
@click.option("-O", "beside", is_flag=True, help="Write next to each file, as FILE.FORMAT")
@click.option("-G", "graph", multiple=True, metavar="NAME=VALUE", help="Set a graph attribute")
@click.option("-N", "node", multiple=True, metavar="NAME=VALUE", help="Set a node default")
@click.option("-E", "edge", multiple=True, metavar="NAME=VALUE", help="Set an edge default")
@click.option("-K", type=click.Choice(["dot"]), expose_value=False, help="Only layered layout")
@click.option("-q", "quiet", is_flag=True, help="Print no warnings")
@click.option("-v", is_flag=True, expose_value=False, hidden=True)
@click.option("-V", "show_version", is_flag=True, help="Show the version")
@click.option(
    "--graphviz", is_flag=True, help="Behave as lagen-dot: with dot's defaults and formats"
)
@click.help_option("-?", "-h", "--help")
@flags.option_flags(LayeredOptions)
@flags.reader_flags
def dot(
    files: Sequence[str],
    formats: Sequence[str],
    outputs: Sequence[str],
    beside: bool,
    quiet: bool,
    show_version: bool,
    graphviz: bool,
    options: dict[str, Any],
    reading: dict[str, Any],
    **settings: Sequence[str],
) -> None:
    """Draw every graph of the files, or of standard input, as Graphviz's dot does.

    For example: terraform graph | lagen dot -Tsvg > plan.svg
    """
    from lagen.formats import Defaults, read_all

    if show_version:
        own = version("lagen")
        theirs = f"dot - graphviz version {_GRAPHVIZ_VERSION} (Lagen {own})"
        return say(theirs if graphviz else f"lagen dot, version {own}")
    if (chosen := LayeredOptions.from_dict(options)).stable or chosen.improve:
        raise InputError("lagen dot keeps no history; use lagen layout for --stable and --improve")
    if beside and outputs:
        raise click.UsageError("give either -o or -O")
    targets = [_target(*pair, graphviz) for pair in zip_longest(formats or [""], outputs)]
    defaults = Defaults(**{kind: _attributes(given) for kind, given in settings.items()})
    options = {"pins": "none", **options} if graphviz else options
    needs_layout = any(target.format != "canon" for target in targets)
    together: list[Graph | Drawing] = []
    with redirect_stderr(StringIO()) if quiet else nullcontext():
        for file in files or ["-"]:
            for number, graph in enumerate(read_all(file, defaults=defaults, **reading), 1):
                result: Graph | Drawing = _with_defaults_of_dot(graph) if graphviz else graph
                if needs_layout:
                    result = cast("Drawing", run_job(graph, "layered", options, source=file))
                if not beside:
                    together.append(result)
                    continue
                for format, extension, _ in targets:
                    write_bytes(dot_bytes([result], format), _beside(file, number, extension))
        for format, _, path in targets if together else ():
            write_bytes(dot_bytes(together, format), path)
    return None


def _target(written: str | None, path: str | None, graphviz: bool) -> _Target:
    """Settle the format of one -T and its -o. Without -T the extension decides."""
    # What follows a colon chooses among dot's own renderers.
    name, *renderers = (written or "").lower().split(":")
    if name and name not in DOT_FORMATS:
        choices = " ".join(DOT_FORMATS)
        if not graphviz and name != "?":
            raise InputError(f"cannot write -T{written}; choose from {choices}")
        # Clients read the formats from this very sentence.
        say(f'Format: "{written}" not recognized. Use one of: {choices}')
        raise click.exceptions.Exit(1)
    suffix = PurePath(path or "").suffix[1:].lower()
    known = name or (suffix if suffix in DOT_FORMATS and suffix != "json" else None)
    format = output_format(path, known, tuple(DOT_FORMATS), default="dot")
    extension = ".".join([*reversed(renderers if graphviz else []), name or "gv"])
    return _Target(format_named(format, graphviz), extension, path)


def _with_defaults_of_dot(graph: Graph) -> Graph:
    from lagen.formats.dot.placement import Implied

    font = Implied(_DOT_FONT)
    labelled = [edge for edge in graph.edges if not LABELS.isdisjoint(edge.attrs)]
    for owners in ([graph], graph.subgraphs, graph.nodes, labelled):
        for owner in owners:
            owner.attrs.setdefault("fontname", font)
    graph.attrs.setdefault("compound", Implied("false"))
    graph.attrs.setdefault("pad", Implied(_DOT_PAD))
    if "resolution" not in graph.attrs:
        graph.attrs.setdefault("dpi", Implied(_DOT_DPI))
    return graph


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
