"""Text in the fonts that matplotlib finds, and no wider than it was measured."""

import threading
import warnings
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np
from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.textpath import text_to_path

from lagen.appearance.fonts import Font
from lagen.appearance.marks import Text
from lagen.errors import LagenWarning
from lagen.render.families import families_of

#: matplotlib's fonts and caches are not made for two threads at once.
PAINTING = threading.Lock()
# matplotlib brings these along.
_BUNDLED = ("DejaVu Sans", "STIXGeneral")
_NO_GLYPH = "□"
_REFERENCE_SIZE = 100.0


class Run(NamedTuple):
    """Characters of one font file. ``start`` is measured from the text's anchor."""

    text: str
    file: str
    start: float
    size: float


class Typesetter:
    """Sets the text of one picture."""

    def __init__(self) -> None:
        self.missing: set[str] = set()

    def runs(self, text: Text) -> Iterator[Run]:
        font = text.font
        runs = list(self._runs(text.text, _typeface(font.name, font.bold, font.italic)))
        ems = sum(width for *_, width in runs)
        size = min(font.size, text.width / max(ems, 1e-9))
        start = -text.align * ems * size
        for characters, file, width in runs:
            yield Run(characters, file, start, size)
            start += width * size

    def _runs(self, text: str, typeface: "_Typeface") -> Iterator[tuple[str, str, float]]:
        """Split text by the font file that has its glyphs; give each run's width in ems."""
        if missing := {character for character in text if typeface[character] is None}:
            self.missing |= missing
            text = text.translate(dict.fromkeys(map(ord, missing), _NO_GLYPH))
        for file, run in groupby(text, typeface.__getitem__):
            characters = "".join(run)
            yield characters, file or "", sum(advance(file, c) for c in characters)

    def warn_of_missing_glyphs(self) -> None:
        if self.missing:
            sample = " ".join(sorted(self.missing)[:8])
            message = f"no installed font has {sample}; SVG leaves the choice of font to the viewer"
            warnings.warn(message, LagenWarning, stacklevel=2)


class _Typeface(dict[str, str | None]):
    """The font file for each character: the first that has it."""

    def __init__(self, name: str, bold: bool, italic: bool) -> None:
        wanted = [f for f in (*families_of(Font(name)), *_BUNDLED) if f.lower() in _installed()]
        weight = "bold" if bold else "normal"
        choices = (
            FontProperties(family=[f], style="italic" if italic else "normal", weight=weight)
            for f in wanted
        )
        self.files = [font_manager.findfont(choice) for choice in choices]

    def __missing__(self, character: str) -> str | None:
        having = (file for file in (*self.files, *_fallbacks()) if ord(character) in _glyphs(file))
        self[character] = file = next(having, None)
        return file


_typeface = lru_cache(maxsize=256)(_Typeface)


def families_for(text: str) -> list[str]:
    """Return font families in which matplotlib's own text finds a text's characters."""
    families = {_BUNDLED[0]: None}
    for file in dict.fromkeys(map(_typeface("", False, False).__getitem__, text)):
        if file and (family := font_manager.get_font(file).family_name) not in families:
            families[family] = None
            if family not in font_manager.get_font_names():
                font_manager.fontManager.addfont(file)
    return list(families)


@cache
def _installed() -> set[str]:
    """The machine's families. One that a chart has added must not change later pictures."""
    return {entry.name.lower() for entry in font_manager.fontManager.ttflist}


@cache
def _fallbacks() -> list[str]:
    """Lagen's font for Chinese, Japanese and Korean, then the machine's regular fonts."""
    cjk = files("noto_cjk_sans_jp_regular") / "NotoSansCJKjp-Regular.otf"
    regular = {
        entry.fname
        for entry in font_manager.fontManager.ttflist
        if (entry.style, entry.weight) == ("normal", 400) and "mpl-data" not in entry.fname
    }
    return [str(cjk), *sorted(regular)]


@cache
def _glyphs(file: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(file).get_charmap())
    except (OSError, RuntimeError):
        # matplotlib's list of fonts can be older than the fonts themselves.
        return frozenset()


@lru_cache(maxsize=65536)
def advance(file: str, character: str) -> float:
    font = font_manager.get_font(file)
    font.set_size(_REFERENCE_SIZE, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / _REFERENCE_SIZE


def text_outline(file: str, text: str) -> Outline:
    """Return text at size 1. ASCII needs no shaping, and is far quicker glyph by glyph."""
    if len(text) == 1 or not text.isascii():
        return _shaped(file, text)
    glyphs = [_shaped(file, character) for character in text]
    starts = accumulate((advance(file, character) for character in text), initial=0.0)
    vertices = np.concatenate([glyph.vertices for glyph in glyphs])
    vertices[:, 0] += np.repeat(list(starts)[:-1], [len(glyph) for glyph in glyphs])
    return Outline(vertices, np.concatenate([np.asarray(glyph.codes) for glyph in glyphs]))


@lru_cache(maxsize=4096)
def _shaped(file: str, text: str) -> Outline:
    vertices, codes = text_to_path.get_text_path(font_properties(file, 1.0), text, ismath=False)
    scaled = np.reshape(vertices, (-1, 2)) / text_to_path.FONT_SCALE
    return Outline(scaled, np.array(codes, np.uint8))


@lru_cache(maxsize=4096)
def font_properties(file: str, size: float) -> FontProperties:
    return FontProperties(fname=file, size=size)
