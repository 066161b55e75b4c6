"""Streams an XML document with line numbers. Entities are refused and nothing is fetched."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from lagen.errors import InputError, quoted
from lagen.formats.common.source import at_line
from lagen.model.limits import Tally, enforce, limit

_CHUNK = 2**20
# An element takes about as much memory as this many attributes, until it is dropped.
_VALUES_AN_ELEMENT = 8
# Without the DTD's address, expat reports an unknown entity; with it, it would drop it silently.
_PROLOG = re.compile(
    r"""(\s*<\?xml\s[^>]*>)?(?:\s+|<!--.*?-->|<\?.*?\?>)*+
    (?:<!DOCTYPE\s+[\w:]+\s+((?:SYSTEM|PUBLIC)(?:\s*(?:"[^"]*"|'[^']*')){1,2}))?""",
    re.VERBOSE | re.DOTALL,
)


@dataclass(slots=True)
class Element:
    """An element, named without its namespace prefix."""

    tag: str
    attrs: dict[str, str]
    line: int
    parent: "Element | None"
    children: "list[Element]" = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces)

    def descendants(self) -> "Iterator[Element]":
        """Yield everything inside, in document order."""
        pending = self.children[::-1]
        while pending:
            yield (element := pending.pop())
            pending += reversed(element.children)

    def require(self, name: str) -> str:
        """Return an attribute that must be there."""
        if name not in self.attrs:
            raise InputError(f"<{self.tag}> has no {name}", line=self.line)
        return self.attrs[name]


def events(text: str, streamed: Container[str]) -> Iterator[tuple[bool, Element]]:
    """Yield whether it opens, and the element, for the root and for each tag in ``streamed``.

    These are not kept among their parent's children, so memory does not grow with their number.
    """
    collector = _Collector(streamed)
    text = _without_declarations(text)
    try:
        for start in range(0, len(text) + 1, _CHUNK):
            chunk = text[start : start + _CHUNK].encode(errors="surrogatepass")
            collector.parser.Parse(chunk, start + _CHUNK > len(text))
            yield from collector.events
            collector.events.clear()
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if cause == expat.errors.XML_ERROR_NO_ELEMENTS and collector.current:
            cause = f"the file ends inside <{collector.current.tag}>"
        raise InputError(f"bad XML: {cause}", None, error.lineno, error.offset + 1) from None
    except InputError as error:
        raise at_line(error, collector.parser.CurrentLineNumber) from None


def _without_declarations(text: str) -> str:
    """Blank out the XML declaration, as the text is decoded already, and the DTD's address."""
    prolog = _PROLOG.match(text)
    for group in (1, 2):
        if prolog and prolog[group]:
            start, end = prolog.span(group)
            text = text[:start] + re.sub(r"[^\n]", " ", prolog[group]) + text[end:]
    return text


class _Collector:
    def __init__(self, streamed: Container[str]) -> None:
        self.events: list[tuple[bool, Element]] = []
        self.current: Element | None = None
        self._streamed, self._held = streamed, Tally("values")
        self._held_before: list[int] = []
        # A group is two elements deep, and a node's graphics add a few more.
        self._deepest = 2 * limit("nesting") + 16
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = parser.specified_attributes = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity

    def _start(self, name: str, attrs: dict[str, str]) -> None:
        parent = self.current
        self.current = Element(
            name.rpartition(":")[2], attrs, self.parser.CurrentLineNumber, parent
        )
        self._held_before.append(self._held.count)
        self._held.add(_VALUES_AN_ELEMENT + len(attrs))
        if len(self._held_before) > self._deepest:
            enforce("nesting", len(self._held_before))
        if parent is None or self.current.tag in self._streamed:
            self.events.append((True, self.current))
        else:
            parent.children.append(self.current)

    def _end(self, _name: str) -> None:
        element, held_before = self.current, self._held_before.pop()
        if element is not None:
            self.current = element.parent
            if element.parent is None or element.tag in self._streamed:
                self._held.count = held_before
                self.events.append((False, element))

    def _characters(self, text: str) -> None:
        if self.current is not None and self.current.tag not in self._streamed:
            self.current.pieces.append(text)

    def _refuse_entity(self, name: str, *_details: object) -> None:
        raise InputError(f"the XML entity {quoted(name)} is refused; write its text out instead")
