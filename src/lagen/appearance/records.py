"""Record labels: ``a | { <port> b | c }``, fields whose direction flips at each pair of braces."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lagen.appearance.fonts import Font
from lagen.appearance.geometry import Rect
from lagen.appearance.labels import make_label
from lagen.appearance.marks import Label, Mark, Path, Pen
from lagen.appearance.shapes import shape_name
from lagen.appearance.text import LINE_HEIGHT, MalformedLabelError, limit_expansion
from lagen.model.graph import Html
from lagen.model.limits import enforce
from lagen.model.options import Size

_TOKEN = re.compile(r"<(?P<port>(?:\\.|[^\\<>{}|])*)>|(?P<text>(?:\\.?|[^\\<>{}|])+)|.", re.DOTALL)
# In an HTML-like record, angle brackets enclose tags and there are no ports.
_MARKUP_TOKEN = re.compile(r"(?P<text>(?:<[^<>]*>|[^{}|])+)|.", re.DOTALL)
_SPACES = re.compile(r"(\\.)|[ \t\r\n]+", re.DOTALL)


class Field(NamedTuple):
    """Text, or else a row or column of further fields."""

    width: float
    height: float
    text: Label | None = None
    port: str = ""
    parts: tuple["Field", ...] = ()
    horizontal: bool = True


class Record(NamedTuple):
    """A record label. It stretches to its room, which the fields of a row share evenly."""

    root: Field
    margin: Size
    pen: Pen

    @property
    def width(self) -> float:
        return self.root.width

    @property
    def height(self) -> float:
        return self.root.height

    def marks(self, room: Rect) -> list[Mark]:
        marks: list[Mark] = []
        for part, rect, divider in _placed(self.root, room):
            if divider:
                marks.append(Path(divider, self.pen))
            if part.text:
                marks += part.text.marks(rect.inset(*self.margin))
        return marks

    def ports(self, room: Rect) -> dict[str, Rect]:
        named = [(part.port, rect) for part, rect, _ in _placed(self.root, room) if part.port]
        return dict(reversed(named))


def _placed(root: Field, room: Rect) -> Iterator[tuple[Field, Rect, list[complex]]]:
    """Yield every field with its rectangle and the line that parts it from the one before."""
    waiting: list[tuple[Field, Rect, list[complex]]] = [(root, room, [])]
    while waiting:
        whole, rect, divider = waiting.pop()
        yield whole, rect, divider
        extents = [part.width if whole.horizontal else part.height for part in whole.parts]
        spare = (rect.width if whole.horizontal else rect.height) - sum(extents)
        start, parts = 0.0, []
        for part, least in zip(whole.parts, extents, strict=True):
            extent = least + spare / len(extents)
            if whole.horizontal:
                inner = Rect(rect.left + start, rect.top, extent, rect.height)
            else:
                inner = Rect(rect.left, rect.top + start, rect.width, extent)
            ends = [inner.corners[0], inner.corners[3 if whole.horizontal else 1]]
            parts.append((part, inner, ends if start else []))
            start += extent
        waiting += reversed(parts)


@dataclass
class _Row:
    """A pair of braces being read: its finished fields, and what the next one holds so far."""

    horizontal: bool
    parts: list[Field] = field(default_factory=list)
    text: str = ""
    port: str = ""
    nested: Field | None = None

    def end_field(self, set_text: Callable[[str], Label], font: Font, margin: Size) -> None:
        if self.nested is None:
            text = set_text(self.text)
            width = text.width + 2 * margin[0]
            height = (text.height or LINE_HEIGHT * font.size) + 2 * margin[1]
            self.nested = Field(width, height, text)
        self.parts.append(self.nested._replace(port=self.port))
        self.text, self.port, self.nested = "", "", None

    def joined(self) -> Field:
        widths, heights = [p.width for p in self.parts], [p.height for p in self.parts]
        size = (sum(widths), max(heights)) if self.horizontal else (max(widths), sum(heights))
        return Field(size[0], size[1], parts=tuple(self.parts), horizontal=self.horizontal)


def is_record(attrs: Mapping[str, str]) -> bool:
    """Return whether a node's label is to be read as fields."""
    label = attrs.get("label", "")
    has_table = isinstance(label, Html) and "<table" in label.lower()
    return shape_name(attrs) in ("record", "mrecord") and not has_table


def parse_record(
    attrs: Mapping[str, str], font: Font, names: Mapping[str, str], margin: Size, horizontal: bool
) -> Field:
    """Read a node's record label, whose outermost fields lie in a row or else in a column."""
    label = attrs.get("label", "\\N")
    limit_expansion(label, names)

    def set_text(text: str) -> Label:
        return make_label(
            Html(text) if isinstance(label, Html) else _tidy(text), font, names, attrs, {}
        )

    rows = [_Row(horizontal)]
    for token in (_MARKUP_TOKEN if isinstance(label, Html) else _TOKEN).finditer(label):
        row = rows[-1]
        if token.lastgroup == "port":
            row.port = token["port"].replace("\\", "").strip().lower()
        elif token["text"] is not None and not (row.nested and token["text"].strip()):
            row.text += token["text"]
        elif token[0] == "|":
            row.end_field(set_text, font, margin)
        elif token[0] == "{" and not row.nested and not row.text.strip():
            enforce("nesting", len(rows))
            rows.append(_Row(not row.horizontal))
        elif token[0] == "}" and len(rows) > 1:
            rows.pop().end_field(set_text, font, margin)
            rows[-1].nested = row.joined()
        else:
            raise MalformedLabelError(f"a record label has a stray {token[0].strip()[:20]!r}")
    if len(rows) > 1:
        raise MalformedLabelError("a record label lacks a '}'")
    rows[0].end_field(set_text, font, margin)
    return rows[0].joined()


def _tidy(text: str) -> str:
    """Drop the spaces around a field and merge those within; escaped ones stay."""
    merged = _SPACES.sub(lambda match: match[1] or "\0", text)
    return merged.strip("\0").replace("\0", " ")
