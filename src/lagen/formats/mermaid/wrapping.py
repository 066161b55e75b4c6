"""Breaking long labels into lines, as Mermaid does."""

import re
from collections.abc import Iterator

from lagen.appearance.fonts import Font

# Mermaid's own default, and the size of its letters, both in pixels.
_WIDTH, _FONT_SIZE = 200.0, 16.0
_GIVEN_WIDTH = re.compile(r"""\bwrappingWidth["']?\s*+:\s*+["']?(\d{1,9})""")
_SWITCHED_OFF = re.compile(r"""\bmarkdownAutoWrap["']?\s*+:\s*+false\b""")
# Chinese and Japanese may break between any two characters, but not before their punctuation.
_IDEOGRAPH = "\u3041-\u30ff\u3400-\u9fff"
_WORD = re.compile(f" *+(?:[{_IDEOGRAPH}][\u3001\u3002\uff01\uff0c\uff1f]*+|[^ {_IDEOGRAPH}]++)")


def wrapping_width(configuration: str) -> float:
    """Return the longest line, in font sizes, that front matter and directives allow."""
    if _SWITCHED_OFF.search(configuration):
        return float("inf")
    given = _GIVEN_WIDTH.search(configuration)
    return (float(given[1]) if given else _WIDTH) / _FONT_SIZE


def wrapped(text: str, font: Font, width: float) -> str:
    """Break lines between words. A word that is too long stays whole."""
    longest = width * font.size
    return "\n".join(part for line in text.split("\n") for part in _parts(line, font, longest))


def _parts(line: str, font: Font, longest: float) -> Iterator[str]:
    start, used = 0, 0.0
    for word in _WORD.finditer(line):
        used += font.width_of(word[0])
        if used > longest and word.start() > start:
            yield line[start : word.start()]
            bare = word[0].lstrip(" ")
            start, used = word.end() - len(bare), font.width_of(bare)
    yield line[start:]
