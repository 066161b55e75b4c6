"""Reading an uploaded graph, with the readers' options as query parameters."""

import re
from dataclasses import fields
from email.message import Message
from inspect import Parameter, Signature
from typing import IO, Annotated, Any, get_type_hints

from fastapi import Depends, Query

from lagen.errors import InputError
from lagen.formats.options import ReadOptions
from lagen.model.graph import Graph
from lagen.worker.service.checks import LONGEST_NAME

_HINTS = get_type_hints(ReadOptions)
_FLAG = re.compile(rf"(?<![\w-])--(no-)?({'|'.join(_HINTS).replace('_', '-')})(?![\w-])")


def read_upload(
    file: IO[bytes], source: str, content_type: str, options: dict[str, Any]
) -> tuple[Graph, list[str]]:
    """Return the graph and the warnings. Messages name parameters where the readers name flags."""
    from lagen.formats import parse_one

    warnings: list[str] = []
    options = options | {"encoding": options["encoding"] or _declared_encoding(content_type)}
    try:
        graph = parse_one(file.read(), source=source, warn=warnings.append, **options)
    except InputError as error:
        cause = _FLAG.sub(_as_parameter, error.cause)
        raise type(error)(cause, error.source, error.line, error.column) from None
    return graph, [_FLAG.sub(_as_parameter, warning) for warning in warnings]


def _declared_encoding(content_type: str) -> str | None:
    """Many clients declare UTF-8 for any text. It is found anyway where it is true."""
    message = Message()
    message["content-type"] = content_type
    charset = message.get_content_charset()
    return None if charset in ("utf-8", "utf8", "us-ascii", "binary", "") else charset


def _as_parameter(flag: re.Match[str]) -> str:
    name = flag[2].replace("-", "_")
    if _HINTS[name] == bool | None:
        return f"?{name}={'false' if flag[1] else 'true'}"
    return f"?{name}="


class _Options:
    """A dependency that has one parameter for each field of ``ReadOptions``."""

    __signature__ = Signature(
        [
            Parameter(
                field.name,
                Parameter.KEYWORD_ONLY,
                default=field.default,
                annotation=Annotated[_HINTS[field.name], Query(description=field.metadata["help"])],
            )
            for field in fields(ReadOptions)
        ]
    )

    async def __call__(self, **options: Any) -> dict[str, Any]:
        return options


Reading = Annotated[dict[str, Any], Depends(_Options())]
FileName = Annotated[
    str | None,
    Query(max_length=LONGEST_NAME, description="The file's name, for messages and as a hint"),
]
