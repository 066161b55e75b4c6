"""Answers that are files: layouts, pictures and charts."""

from collections.abc import Iterable
from typing import Annotated, Any

from fastapi import Response

from lagen.api.records import LayoutJson
from lagen.api.routing import choice
from lagen.errors import InputError
from lagen.formats import writing as export

MEDIA_TYPES = export.MEDIA_TYPES | {"sol": "text/plain"}
PICTURES = ("svg", "png", "pdf")
_EXTENSIONS = {"dot": "gv", "elk": "elk.json", "plain": "txt"}

ResultFormat = Annotated[str, choice(MEDIA_TYPES, "The format; sol is for one-sided jobs")]
PictureFormat = Annotated[str, choice(PICTURES, "The picture's format")]


def file_response(content: bytes, format: str, stem: str) -> Response:
    """Send a file. ``stem`` goes into a header, so it must hold no text of a user's."""
    if format not in MEDIA_TYPES:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(MEDIA_TYPES)}")
    disposition = f'inline; filename="{stem}.{_EXTENSIONS.get(format, format)}"'
    return Response(content, 200, {"Content-Disposition": disposition}, MEDIA_TYPES[format])


def offering(formats: Iterable[str], model: Any = None) -> dict[str, Any]:
    """Return the arguments of a route that answers in these formats, and in JSON as ``model``."""
    content: dict[str, Any] = {MEDIA_TYPES[format]: {} for format in formats}
    answers = {"responses": {200: {"content": content}}}
    return answers | ({"response_model": model} if model else {"response_class": Response})


#: ELK's format is JSON too, of another shape.
OFFERING_RESULTS = offering(MEDIA_TYPES, LayoutJson | dict[str, Any])
