"""JSON that keeps numbers as they are spelt, and can tell on which line an object stands."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from lagen.errors import InputError, quoted
from lagen.formats.common.source import Source, at_line
from lagen.formats.common.vocabulary import to_text
from lagen.model.limits import enforce

_GAP = re.compile(r"\s*")
_STRING_OR_BRACE = re.compile(r'"(?:[^"\\]+|\\.)*+"|[{}]')


class Spelt(float):
    """A number whose text is the file's, so that the ids 1.0 and 1.00 stay apart."""

    __slots__ = ("_text",)
    _text: str

    def __new__(cls, text: str) -> Self:
        number = super().__new__(cls, text)
        number._text = text
        return number

    def __str__(self) -> str:
        return self._text


class JsonDocument:
    """A parsed file. ``root`` is its value."""

    def __init__(self, source: Source) -> None:
        self._source = source
        name = (source.options.format or source.name).lower().removesuffix(".gz")
        self._is_lines = name.endswith(("jsonl", "ndjson"))
        # Every object, in the order of the closing braces.
        self._objects: list[dict[str, Any]] = []
        enforce("values", sum(map(source.text.count, ",[{")))
        try:
            self.root = self._parse(source.text)
        except json.JSONDecodeError as error:
            cause = f"bad JSON: {error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}"
            if source.text.startswith(("/", "#"), error.pos):
                cause += " (JSON has no comments)"
            elif source.text[: error.pos].rstrip().endswith(",") and error.msg.startswith("Exp"):
                cause += " after a comma"
            raise InputError(cause, None, error.lineno, error.colno) from None
        except InputError:
            raise
        except ValueError:
            raise InputError("bad JSON: a number has too many digits") from None

    def _parse(self, text: str) -> Any:
        """Values that follow each other line by line, as in JSON Lines, make a list."""
        decoder = json.JSONDecoder(object_pairs_hook=self._object, parse_float=Spelt)
        values, position = [], len(text) - len(text.lstrip())
        while True:
            value, end = decoder.raw_decode(text, position)
            values.append(value)
            gap = _GAP.match(text, end)
            position = gap.end() if gap else end
            if position == len(text):
                is_whole = isinstance(value, list) and all(
                    isinstance(v, list | dict) for v in value
                )
                return values if len(values) > 1 or (self._is_lines and not is_whole) else value
            if "\n" not in text[end:position]:
                raise json.JSONDecodeError("Extra data", text, position)

    def line_of(self, value: Any) -> int | None:
        """Return the line on which an object starts. This scans the file, so it is for errors."""
        wanted = next((i for i, known in enumerate(self._objects) if known is value), None)
        if wanted is None:
            return None
        opened, closed = [], 0
        for match in _STRING_OR_BRACE.finditer(self._source.text):
            if match[0] == "{":
                opened.append(match.start())
            elif match[0] == "}":
                start = opened.pop()
                if closed == wanted:
                    return self._source.place(start)[0]
                closed += 1
        return None

    @contextmanager
    def reading(self, value: Any) -> Iterator[None]:
        """Give an error that has no line the line of this object."""
        try:
            yield
        except InputError as error:
            raise at_line(error, error.line or self.line_of(value)) from None

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        self._objects.append(value := dict(pairs))
        if len(value) < len(pairs):
            [(twice, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(
                f"an object has the key {quoted(twice)} twice", line=self.line_of(value)
            )
        return value


def identifier(value: Any, what: str) -> str:
    """Return a value as an id. A list is how networkx writes a tuple."""
    if value is None or isinstance(value, dict):
        raise InputError(f"{what} is missing" if value is None else f"{what} must not be an object")
    return to_text(value)


def items(owner: dict[str, Any], key: str) -> list[Any]:
    """Return a list that may be absent."""
    value = owner.get(key)
    if value is not None and not isinstance(value, list):
        raise InputError(f"{quoted(key)} must be a list")
    return value or []


def objects(owner: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """Return a list of objects that may be absent."""
    values = items(owner, key)
    if not all(isinstance(value, dict) for value in values):
        raise InputError(f"{quoted(key)} must be a list of objects")
    return values


def mapping(owner: dict[str, Any], key: str) -> dict[str, Any]:
    """Return an object that may be absent."""
    value = owner.get(key)
    if value and not isinstance(value, dict):
        raise InputError(f"{quoted(key)} must be an object")
    return value or {}
