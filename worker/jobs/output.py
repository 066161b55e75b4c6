"""Any job's result as the bytes of a file."""

import json
import tempfile
from pathlib import Path

from lagen.errors import InputError
from lagen.formats.writing import Content, content_of, joined
from lagen.kinds import Result


def result_bytes(result: Result, format: str) -> bytes:
    return joined(result_content(result, format))


def result_content(result: Result, format: str) -> Content:
    from lagen.drawing import Drawing

    if isinstance(result, Drawing):
        return content_of(result, format)
    if format == "json":
        return json.dumps(result.to_dict()).encode() + b"\n"
    if not (format.isascii() and format.isalnum() and len(format) < 10):
        raise InputError(f"unknown output format {format!r}")
    with tempfile.TemporaryDirectory(prefix="lagen-") as folder:
        path = Path(folder, f"result.{format}")
        try:
            result.save(path)
        except InputError as error:
            raise InputError(error.cause) from None
        return path.read_bytes()
