"""HTML-like labels: their elements, and the styled text among them."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lagen.appearance.colours import first_colour
from lagen.appearance.fonts import Font
from lagen.appearance.text import (
    CENTRE,
    LEFT,
    RIGHT,
    Line,
    MalformedLabelError,
    Paragraph,
    Span,
    decode_entities,
    substitute,
)
from lagen.appearance.values import number
from lagen.model.limits import enforce

ALIGNMENTS = {"left": LEFT, "center": CENTRE, "right": RIGHT}
TEXT_TAGS = frozenset({"font", "b", "i", "u", "o", "s", "sub", "sup", "br"})
TABLE_TAGS = frozenset({"table", "tr", "td", "hr", "vr", "img"})

_EMPTY_TAGS = frozenset({"br", "hr", "vr", "img"})
_TOKEN = re.compile(
    r"""<!--.*?(?:-->|\Z)
      | <(?P<closing>/?)(?P<tag>[A-Za-z]\w*+)(?P<rest>(?:[^<>"']|"[^"<]*+"|'[^'<]*+')*+)>
      | (?P<text><?[^<]*)""",
    re.DOTALL | re.VERBOSE,
)
_ATTRIBUTE = re.compile(r"""(?<![\w-])([\w-]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|([^\s/]++))""")
_SPACE = re.compile(r"[ \t\r\n]+")
_SCRIPT_SIZE = 0.75
_LARGEST_FONT = 10_000


class Element(NamedTuple):
    """A tag with its attributes, both named in lower case."""

    tag: str
    attrs: dict[str, str]
    children: "list[Element | str]"

    def elements(self) -> "list[Element]":
        return [child for child in self.children if isinstance(child, Element)]

    def descendants(self) -> "Iterator[Element]":
        waiting = self.elements()
        while waiting:
            yield (element := waiting.pop())
            waiting += element.elements()


class Context(NamedTuple):
    """What the inside of an element inherits."""

    font: Font
    names: Mapping[str, str]
    #: The colour of borders as written, and the scheme in which colours are looked up.
    colour: str = ""
    scheme: str = ""
    #: The graph's attributes, which hold the embedded images.
    embedded: Mapping[str, str] = {}

    def within(self, element: Element) -> "Context":
        return self._replace(font=_restyled(self.font, element, self.scheme))


def parse_markup(text: str) -> Element:
    """Return a nameless element that holds a label's content. Nesting is limited."""
    path = [Element("", {}, [])]
    for token in _TOKEN.finditer(text):
        tag = (token["tag"] or "").lower()
        if token["text"]:
            path[-1].children.append(token["text"])
        elif tag and not token["closing"]:
            element = Element(tag, _attributes(token["rest"]), [])
            path[-1].children.append(element)
            if tag not in _EMPTY_TAGS and not token["rest"].endswith("/"):
                enforce("nesting", len(path))
                path.append(element)
        elif tag and tag not in _EMPTY_TAGS and path.pop().tag != tag:
            raise MalformedLabelError(f"an HTML-like label has a stray </{tag[:20]}>")
    if len(path) > 1:
        raise MalformedLabelError(f"an HTML-like label lacks a </{path[-1].tag[:20]}>")
    return path[0]


def _attributes(text: str) -> dict[str, str]:
    found = _ATTRIBUTE.findall(text)
    return {name.lower(): decode_entities("".join(value)) for name, *value in found}


def image_names(text: str) -> list[str]:
    """Return the ``src`` of each ``<img>`` in any markup."""
    tags = (token for token in _TOKEN.finditer(text) if (token["tag"] or "").lower() == "img")
    return [name for tag in tags if (name := _attributes(tag["rest"]).get("src"))]


def without_tags(text: str) -> str:
    """Return the words of any markup, with a line for each row and line break."""
    gaps = {"br": "\n", "tr": "\n", "td": " "}
    pieces = [
        _SPACE.sub(" ", token["text"] or "") or gaps.get((token["tag"] or "").lower(), "")
        for token in _TOKEN.finditer(text)
    ]
    lines = (_SPACE.sub(" ", line).strip() for line in "".join(pieces).split("\n"))
    return decode_entities("\n".join(filter(None, lines)))


def styled_text(element: Element, context: Context, align: float = CENTRE) -> Paragraph:
    """Set an element's text. A ``<br>`` ends a line and may align it."""
    lines: list[Line] = []
    runs: list[tuple[str, Font]] = []
    for piece, font in _pieces(element, context):
        if isinstance(piece, str):
            runs.append((piece, font))
        else:
            line_align = ALIGNMENTS.get(piece.attrs.get("align", "").lower(), align)
            lines.append(Line.of(_spans(runs), line_align, font))
            runs = []
    if spans := _spans(runs):
        lines.append(Line.of(spans, align, context.font))
    return Paragraph.of(lines)


def _pieces(element: Element, context: Context) -> Iterator[tuple[Element | str, Font]]:
    for child in element.children:
        if isinstance(child, str):
            yield substitute(child, context.names).replace("\\\\", "\\"), context.font
        elif child.tag == "br":
            yield child, context.font
        else:
            yield from _pieces(child, context.within(child))


def _spans(runs: list[tuple[str, Font]]) -> list[Span]:
    """A line break in the source, with its indentation, is a space, or nothing at a line's ends."""
    spaced: list[tuple[str, Font]] = []
    for run, font in runs:
        text = _SPACE.sub(lambda match: "\n" if "\n" in match[0] else match[0], run)
        if not spaced or spaced[-1][0].endswith("\n"):
            text = text.lstrip("\n")
        if text:
            spaced.append((text, font))
    if spaced:
        spaced[-1] = spaced[-1][0].rstrip("\n"), spaced[-1][1]
    return [Span.of(decode_entities(text), font) for text, font in spaced if text]


def _restyled(font: Font, element: Element, scheme: str) -> Font:
    attrs = element.attrs
    match element.tag:
        case "b":
            return font._replace(bold=True)
        case "i":
            return font._replace(italic=True)
        case "u":
            return font._replace(decoration="underline")
        case "o":
            return font._replace(decoration="overline")
        case "s":
            return font._replace(decoration="line-through")
        case "sub" | "sup":
            rise = font.size * (0.33 if element.tag == "sup" else -0.2)
            return font._replace(size=font.size * _SCRIPT_SIZE, rise=font.rise + rise)
        case "font":
            return font.named(attrs.get("face", font.name))._replace(
                size=number(attrs, "point-size", font.size, 1, _LARGEST_FONT),
                colour=first_colour(attrs.get("color", ""), scheme, font.colour),
            )
    return font
