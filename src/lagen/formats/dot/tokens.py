"""The tokens of the DOT language."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from lagen.errors import InputError, quoted
from lagen.formats.common.source import Source
from lagen.model.graph import Html

#: Kind, text and offset. The kind is ID, STRING, END, a lower-case keyword or the symbol itself.
Token: TypeAlias = tuple[str, str, int]

ID, STRING, END = "a name", "a string", "the end of the file"
KEYWORDS = frozenset({"strict", "graph", "digraph", "subgraph", "node", "edge"})

# Every character beyond ASCII is a letter. Classes are negated because those compile faster.
_LETTER = r"[^\0-@\[-^`{-\x7f]"
_LETTER_OR_DIGIT = r"[^\0-/:-@\[-^`{-\x7f]"
_TOKEN = re.compile(
    rf"""(?:\s+|(?://|\#)[^\n]*|/\*.*?\*/)*+
    (?: (?P<name>{_LETTER}{_LETTER_OR_DIGIT}*)
      | (?P<symbol>->|--|[{{}}\[\]=;,:+])
      | (?P<string>"(?:[^"\\]+|\\.)*+")
      | (?P<number>-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))
      | (?P<other>.|\Z) )""",
    re.VERBOSE | re.DOTALL,
)
_RUNS_ON = re.compile(rf"\.|{_LETTER}")
_ANGLE = re.compile("[<>]")


def tokens(source: Source) -> Iterator[Token]:
    """Yield the tokens of a file in one pass, and last of all END."""
    text, position, warned = source.text, 0, False
    while match := _TOKEN.match(text, position):
        kind = match.lastgroup or ""
        value, (start, position) = match[kind], match.span(kind)
        if kind == "name":
            value = value.rstrip()  # A no-break space is pasted text, never part of the name.
            lower = value.lower()
            yield lower if lower in KEYWORDS else ID, value, start
        elif kind == "symbol":
            yield value, value, start
        elif kind == "string":
            yield STRING, _unescape(value[1:-1]), start
        elif kind == "number":
            if not warned and _RUNS_ON.match(text, position):
                warned = True
                source.warn(
                    f"line {source.place(start)[0]}: the number {quoted(value)} runs into the text "
                    "after it and is read as a name of its own, as dot does; quotes join them"
                )
            yield ID, value, start
        elif value == "<":
            position = _html_end(source, start)
            yield STRING, Html(text[start + 1 : position - 1]), start
        elif value:
            raise InputError(_explain(text, start), None, *source.place(start))
        else:
            yield END, "", len(text.rstrip())
            return


def _unescape(text: str) -> str:
    """Only quotes and line continuations are escapes here; labels give the others a meaning."""
    if "\\" not in text:
        return text
    # NUL, which no decoded text holds, stands in for a pair of backslashes meanwhile.
    return text.replace("\\\\", "\0").replace('\\"', '"').replace("\\\n", "").replace("\0", "\\\\")


def _html_end(source: Source, start: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(source.text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise InputError("this < has no matching >", None, *source.place(start))


def _explain(text: str, start: int) -> str:
    if text[start] == '"':
        return "this string has no closing quote"
    if text.startswith("/*", start):
        return "this comment has no closing */"
    return f"unexpected {text[start]!r}; a name that holds it needs double quotes"
