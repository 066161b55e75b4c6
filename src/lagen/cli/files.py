"""The files that commands read and write. ``-`` is standard input or output."""

import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from lagen.errors import InputError
from lagen.formats.writing import FORMATS, Content, check_destination, format_of, write_atomically
from lagen.kinds import Result
from lagen.model.graph import Graph
from lagen.worker.jobs.output import result_content

#: A result that is an order and no drawing can be written as a PACE solution.
RESULT_FORMATS = (*FORMATS, "sol")
PICTURE_FORMATS = ("svg", "png", "pdf")
_COMPRESSED = (".gz", ".bz2", ".xz")


def read_graph(path: str, reading: Mapping[str, Any]) -> Graph:
    from lagen.formats.reading import read_first

    return read_first(path, **reading)


@contextmanager
def opened(path: str) -> Iterator[IO[bytes]]:
    if path == "-":
        yield sys.stdin.buffer
        return
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from None
    with file:
        yield file


def read_json(path: str) -> Any:
    with opened(path) as file:
        try:
            return json.load(file)
        except json.JSONDecodeError as error:
            raise InputError(f"not JSON: {error.msg}", path, error.lineno, error.colno) from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"not JSON: {error}", path) from None


def stem_of(path: str) -> str:
    """Return a file's name without its extension: ``a/b.c.gv`` and ``b.c.gv.gz`` give ``b.c``."""
    file = Path(path)
    if file.suffix.lower() in _COMPRESSED:
        file = file.with_suffix("")
    return "stdin" if path == "-" else file.stem


def graph_name(path: str) -> str:
    """Return the name that a file's graph is stored under unless another is given."""
    name = "".join(char if char.isprintable() else "_" for char in stem_of(path))[:200]
    return name if name.strip(".") else "graph"


def output_format(
    path: str | None, chosen: str | None, formats: tuple[str, ...] = FORMATS, default: str = "json"
) -> str:
    """Settle the format and check the destination, before any work is spent on it."""
    if path is None or path == "-":
        return chosen or default
    check_destination(path)
    extension = Path(path).suffix.lower()[1:]
    format = chosen or (extension if extension in set(formats) - set(FORMATS) else format_of(path))
    if format not in formats:
        raise InputError(f"this can be written as {', '.join(formats)}, not as {format}", path)
    return format


def write_result(result: Result, path: str | None, format: str) -> None:
    write_bytes(result_content(result, format), path)


def write_bytes(data: Content, path: str | None) -> None:
    if path is not None and path != "-":
        write_atomically(path, data)
    elif sys.stdout.isatty() and isinstance(data, bytes) and data.startswith((b"\x89PNG", b"%PDF")):
        raise InputError("this format is not for a terminal; name a file with -o")
    else:
        sys.stdout.flush()
        sys.stdout.buffer.writelines([data] if isinstance(data, bytes) else data)
        sys.stdout.buffer.flush()


def write_json(value: object, path: str | None = None) -> None:
    write_bytes(json.dumps(value, indent=2).encode() + b"\n", path)
