"""Reading graphs from paths, streams and bytes."""

import gc
import io
import os
import sys
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Protocol, TypeAlias

from lagen.errors import InputError, LagenWarning
from lagen.formats.common.decoding import decompress, read_limited
from lagen.formats.common.headcount import count_ahead
from lagen.formats.common.source import Defaults, Source, choose
from lagen.formats.detection import Reader, reader_for
from lagen.formats.image_files import embed_images
from lagen.formats.options import ReadOptions
from lagen.model.checks import check_graph
from lagen.model.graph import Graph
from lagen.model.limits import enforce

if TYPE_CHECKING:
    from typing_extensions import TypeIs


class DataFrame(Protocol):
    """pandas' table, which is told by its members so that pandas need not be imported."""

    @property
    def columns(self) -> Any: ...

    @property
    def iloc(self) -> Any: ...


Readable: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str] | DataFrame
Warn: TypeAlias = Callable[[str], None]

_NAMED_BY_TEXT = ("select", "source_column", "target_column", "sheet")


def read_first(source: Readable, format: str | None = None, **options: Any) -> Graph:
    """Read the first graph of a file, and warn if there are more."""
    return _first(read_all(source, format, **options), _name_of(source), _warn)


def read_all(source: Readable, format: str | None = None, **options: Any) -> list[Graph]:
    """Read every graph of a local file, and its images, with the options of ``parse``."""
    name = _name_of(source)
    if is_frame(source):
        return parse(source, source="<DataFrame>", format=format, **options)
    try:
        data, is_text = _load(source)
    except InputError as error:
        raise _in_file(error, name) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}", name) from None
    if is_text:
        options["encoding"] = "utf-8"
    graphs = parse(data, source=name, format=format, **options)
    return [embed_images(graph, Path(name).parent) for graph in graphs]


def parse(
    data: bytes | DataFrame,
    *,
    source: str,
    defaults: Defaults | None = None,
    warn: Warn | None = None,
    **options: Any,
) -> list[Graph]:
    """Return the graphs in a file's bytes, at least one. Nothing else is opened or fetched.

    ``source`` names the file in messages, and its extension hints at the format. Assumptions go
    to ``warn``, and become warnings without it. ``options`` are those of ``ReadOptions``.
    """
    numbers = {
        name: str(options[name]) for name in _NAMED_BY_TEXT if type(options.get(name)) is int
    }
    settings = ReadOptions.from_dict(options | numbers)
    notes: list[str] = []
    try:
        file = Source(source, b"", settings, defaults or Defaults(), notes.append)
        if is_frame(data):
            from lagen.formats.table.frames import read_frame

            graphs = [read_frame(data, file)]
        else:
            enforce("bytes", len(data))
            graphs = _read_graphs(replace(file, data=decompress(data)))
        if settings.select is not None:
            graphs = [graphs[choose(settings.select, [graph.name for graph in graphs], "graph")]]
        for graph in graphs:
            check_graph(graph)
            notes += _lookalikes(graph)
    except InputError as error:
        raise _in_file(error, source) from None
    except RecursionError:
        raise InputError("its lists are nested too deeply", source, 1) from None
    for note in dict.fromkeys(notes):
        (warn or _warn)(f"{source}: {note}")
    return graphs


def parse_one(data: bytes, *, source: str, warn: Warn | None = None, **options: Any) -> Graph:
    """Return the first graph that ``parse`` finds, and say so if there are more."""
    return _first(parse(data, source=source, warn=warn, **options), source, warn or _warn)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The cycle collector would walk a large graph again and again as it grows, to free nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def _read_graphs(source: Source) -> list[Graph]:
    reader = reader_for(source)
    count_ahead(source, reader)
    graphs = _reader(reader)(source)
    if reader != "dot":  # DOT has scopes, which its parser applies the defaults to.
        for graph in graphs:
            source.defaults.apply(graph)
    return graphs


def is_frame(value: object) -> "TypeIs[DataFrame]":
    return hasattr(value, "iloc") and hasattr(value, "columns")


def _lookalikes(graph: Graph) -> list[str]:
    """Name the first two ids that are the same text in different Unicode normal forms."""
    others = [node.id for node in graph.nodes if not node.id.isascii()]
    seen = dict.fromkeys((node.id for node in graph.nodes if node.id.isascii()) if others else ())
    for node_id in others:
        if (normal := unicodedata.normalize("NFC", node_id)) in seen:
            twin = ascii((seen[normal] or normal)[:40])
            cause = f"the ids {twin} and {node_id[:40]!a} differ only in Unicode normal form"
            return [f"{cause}, and are two nodes; save the file as NFC to make them one"]
        seen[normal] = node_id
    return []


def _name_of(source: Readable) -> str:
    if isinstance(source, str | os.PathLike):
        return "<stdin>" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<input>"


def _load(source: str | os.PathLike[str] | IO[bytes] | IO[str]) -> tuple[bytes, bool]:
    """Return the bytes, and whether the stream had decoded them already."""
    if source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            enforce("bytes", os.fstat(file.fileno()).st_size)
            return read_limited(file), False
    if not hasattr(source, "read"):
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
    return read_limited(source), isinstance(source, io.TextIOBase)


def _first(graphs: list[Graph], name: str, warn: Warn) -> Graph:
    if len(graphs) > 1:
        warn(f"{name}: read the first of {len(graphs)} graphs; --select picks another")
    return graphs[0]


def _in_file(error: InputError, name: str) -> InputError:
    return type(error)(error.cause, name, error.line, error.column)


def _warn(message: str) -> None:
    warnings.warn(message, LagenWarning, stacklevel=3)


def _reader(name: Reader) -> Callable[[Source], list[Graph]]:
    match name:
        case "dot":
            from lagen.formats.dot.reader import read
        case "graphml":
            from lagen.formats.graphml.reader import read
        case "gml":
            from lagen.formats.gml import read
        case "node_link":
            from lagen.formats.json.node_link import read
        case "mermaid":
            from lagen.formats.mermaid.reader import read
        case "delimited":
            from lagen.formats.table.delimited import read
        case "xlsx":
            from lagen.formats.table.xlsx import read
        case "pace":
            from lagen.formats.pace import read
        case "gexf":
            from lagen.formats.gexf import read
        case "matrix_market":
            from lagen.formats.matrix_market import read
        case "pajek":
            from lagen.formats.pajek import read
        case "tgf":
            from lagen.formats.tgf import read
    return read
