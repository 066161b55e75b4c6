"""Lines of text, and the escapes of Graphviz's plain labels."""

import html
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lagen.appearance.fonts import Font
from lagen.appearance.geometry import Rect
from lagen.appearance.marks import Mark, Text
from lagen.errors import InputError
from lagen.model.limits import enforce

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
LINE_HEIGHT = 1.2
# Where the baseline lies in a line, so that capitals and lower case both look centred.
_BASELINE = 0.785

_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_BREAK = re.compile(r"\\(.?)|\r\n?|\n", re.DOTALL)
_ENTITY = re.compile(r"&(#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z]\w{1,31});")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_ALIGNMENTS = {None: CENTRE, "n": CENTRE, "l": LEFT, "r": RIGHT}


class MalformedLabelError(InputError):
    """A record or HTML-like label that cannot be read. It is drawn as plain text."""


class Span(NamedTuple):
    """A run of text in one font."""

    text: str
    font: Font
    width: float

    @classmethod
    def of(cls, text: str, font: Font) -> "Span":
        if not text.isprintable():
            text = _CONTROL.sub(" ", text.replace("\t", "    "))
        return cls(text, font, font.width_of(text))


class Line(NamedTuple):
    spans: Sequence[Span]
    align: float
    width: float
    height: float

    @classmethod
    def of(cls, spans: Sequence[Span], align: float, font: Font) -> "Line":
        """Join spans; the font gives an empty line its height."""
        size = max((span.font.size + abs(span.font.rise) for span in spans), default=font.size)
        return cls(spans, align, sum(span.width for span in spans), LINE_HEIGHT * size)


class Paragraph(NamedTuple):
    """A label of lines, each aligned on its own."""

    lines: Sequence[Line]
    width: float
    height: float

    @classmethod
    def of(cls, lines: Sequence[Line]) -> "Paragraph":
        width = max((line.width for line in lines), default=0.0)
        return cls(lines, width, sum(line.height for line in lines))

    def marks(self, room: Rect) -> list[Mark]:
        marks: list[Mark] = []
        top = room.top + (room.height - self.height) / 2
        for spans, align, line_width, height in self.lines:
            left = room.left + align * (room.width - line_width)
            for text, font, width in spans:
                if text.strip():
                    at = complex(left + align * width, top + _BASELINE * height - font.rise)
                    marks.append(Text(at, text, font, width, align))
                left += width
            top += height
        return marks

    def ports(self, room: Rect) -> dict[str, Rect]:
        return {}


def substitute(text: str, names: Mapping[str, str]) -> str:
    r"""Replace ``\N``, ``\G``, ``\E``, ``\T``, ``\H`` and ``\L`` by what they stand for."""
    if "\\" not in text:
        return text
    limit_expansion(text, names)
    return _ESCAPE.sub(lambda match: names.get(match[1], match[0]), text)


def limit_expansion(text: str, names: Mapping[str, str]) -> None:
    """Refuse a label that many escapes and a long name would multiply beyond the limit."""
    enforce("label", len(text) + sum(len(names.get(k, k * 2)) - 2 for k in _ESCAPE.findall(text)))


def decode_entities(text: str) -> str:
    """Replace whole entities only, so that the "&copy" in a query string stays."""
    return _ENTITY.sub(lambda match: _entity(match[0]), text) if "&" in text else text


def _entity(text: str) -> str:
    decoded = html.unescape(text)
    return text if len(decoded) > 2 else decoded


def split_lines(text: str) -> list[tuple[str, float]]:
    r"""Split at newlines and at ``\n``, ``\l`` and ``\r``, which align the line that they end."""
    lines, pieces, position = [], [], 0
    for match in _BREAK.finditer(text):
        pieces.append(text[position : match.start()])
        position = match.end()
        if match[1] in _ALIGNMENTS:
            lines.append(("".join(pieces), _ALIGNMENTS[match[1]]))
            pieces = []
        else:
            pieces.append(match[1] or "\\")
    if last := "".join(pieces) + text[position:]:
        lines.append((last, CENTRE))
    return [(decode_entities(line), align) for line, align in lines]


def is_verbatim(text: str) -> bool:
    """Whether a plain label is one line that shows just this text."""
    return bool(text) and text.isprintable() and "\\" not in text and "&" not in text


def plain_label(text: str, font: Font, names: Mapping[str, str]) -> Paragraph:
    """Set a label that is neither a record nor HTML-like."""
    if is_verbatim(text):
        width, height = font.width_of(text), LINE_HEIGHT * font.size
        return Paragraph([Line([Span(text, font, width)], CENTRE, width, height)], width, height)
    lines = split_lines(substitute(text, names))
    return Paragraph.of([Line.of([Span.of(line, font)], align, font) for line, align in lines])
