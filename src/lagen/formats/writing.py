"""Writes a drawing in any of the output formats."""

import os
import stat
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from lagen.errors import InputError, LagenError

if TYPE_CHECKING:
    from lagen.model.drawing import DrawingData

MEDIA_TYPES = {
    "svg": "image/svg+xml",
    "png": "image/png",
    "pdf": "application/pdf",
    "json": "application/json",
    "dot": "text/vnd.graphviz",
    "graphml": "application/graphml+xml",
    "elk": "application/json",
    "plain": "text/plain",
}
FORMATS = tuple(MEDIA_TYPES)
#: What a file is to hold: all at once, or piece by piece if it is large.
Content: TypeAlias = bytes | Iterator[bytes]


def _writer(format: str) -> Callable[["DrawingData"], str | Content]:
    """Import the function that writes a format, since some take long to load."""
    write: Callable[[DrawingData], str | Content]
    match format:
        case "svg":
            from lagen.render.svg import to_svg as write
        case "png":
            from lagen.render.raster import to_png as write
        case "pdf":
            from lagen.render.pdf import to_pdf as write
        case "json":
            from lagen.formats.json.layout_json import to_json as write
        case "dot":
            from lagen.formats.dot.writer import to_dot as write
        case "graphml":
            from lagen.formats.graphml.writer import to_graphml as write
        case "elk":
            from lagen.formats.elk.writer import to_elk as write
        case "plain":
            from lagen.formats.dot.plain_writer import to_plain as write
        case _:
            raise InputError(f"unknown output format {format!r}; choose from {', '.join(FORMATS)}")
    return write


def format_of(path: str | os.PathLike[str]) -> str:
    """Return the format that a file's extension names; ``.gv`` is dot and ``.elk.json`` is elk."""
    name = Path(path).name.lower()
    extension = "elk" if name.endswith(".elk.json") else Path(name).suffix[1:]
    if extension != "gv" and extension not in FORMATS:
        problem = f"unknown extension .{extension}" if extension else "the name has no extension"
        raise InputError(f"{problem}; choose from .{', .'.join(FORMATS)}", os.fspath(path))
    return "dot" if extension == "gv" else extension


def to_bytes(drawing: "DrawingData", format: str) -> bytes:
    """Return the drawing as a file's content. Text is UTF-8."""
    return joined(content_of(drawing, format))


def content_of(drawing: "DrawingData", format: str) -> Content:
    content = _writer(format)(drawing)
    return content.encode() if isinstance(content, str) else content


def joined(content: Content) -> bytes:
    return content if isinstance(content, bytes) else b"".join(content)


def save(drawing: "DrawingData", path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write the drawing, by default in the format that the extension names."""
    format = format or format_of(path)
    check_destination(path)
    write_atomically(path, content_of(drawing, format))


def check_destination(path: str | os.PathLike[str]) -> None:
    """Refuse a path that cannot be written, so that no work is spent on it."""
    file, name = Path(path), os.fspath(path)
    try:
        if file.is_dir():
            raise InputError("this is a folder, not a file", name)
        if not file.parent.is_dir():
            raise InputError(f"the folder {file.parent} does not exist", name)
        if not os.access(file if file.exists() else file.parent, os.W_OK):
            raise InputError("cannot write it: Permission denied", name)
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", name) from None


def write_atomically(path: str | os.PathLike[str], data: Content) -> None:
    """Replace a file in one step, so that a failure leaves the old one whole."""
    check_destination(path)
    file = Path(path)
    try:
        target = file.resolve()
        if file.exists() and not (target.is_file() and os.access(target.parent, os.W_OK)):
            _write(file, data)  # A device or a pipe, or a file whose folder is closed to us.
        else:
            _replace(target, data)
    except OSError as error:
        raise LagenError(f"{os.fspath(path)}: cannot write it: {error.strerror}") from None


def _replace(file: Path, data: Content) -> None:
    draft = file.with_name(f".lagen-{os.urandom(8).hex()}.tmp")
    try:
        _write(draft, data)
        if file.exists():
            draft.chmod(stat.S_IMODE(file.stat().st_mode))
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _write(file: Path, data: Content) -> None:
    if isinstance(data, bytes):
        file.write_bytes(data)
        return
    with file.open("wb") as stream:
        stream.writelines(data)
