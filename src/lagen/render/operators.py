"""A scene as the operators of a PDF page. PostScript defines the same ones in its prologue."""

import unicodedata
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from matplotlib.path import Path as Outline

from lagen.appearance.fonts import is_estimated
from lagen.appearance.geometry import Points, stretch
from lagen.appearance.marks import Oval, Path, Pen, Text
from lagen.render.outlines import rgba
from lagen.render.page import paper_page
from lagen.render.primitives import Bitmap, primitives
from lagen.render.scene import Scene
from lagen.render.typesetting import PAINTING, Typesetter, advance, text_outline

GLYPHS_A_FONT = 256
#: The units of a glyph's outline in one em.
EM = 1000

_QUARTER = (0.5 + 0.2761j, 0.2761 + 0.5j, 0.5j)
_CIRCLE = [0.5 + 0j, *(point * 1j**turn for turn in range(4) for point in _QUARTER)]


class Glyph(NamedTuple):
    """A character, or a run of characters that are shaped together."""

    text: str
    width: int
    #: Its left, bottom, right and top.
    box: str
    operators: str


class PageContent:
    """A page's operators, and the fonts, images and opacities that they name by number.

    Without ``transparency`` a colour is blended with white.
    """

    def __init__(self, scene: Scene, transparency: bool) -> None:
        self.page, self._transparency = paper_page(scene), transparency
        self.images: dict[str, tuple[int, Bitmap]] = {}
        self.opacities: dict[tuple[float, float], int] = {}
        self._codes: dict[tuple[str, str], int] = {}
        self._typesetter = Typesetter()
        self._pen: Pen | None = None
        self._lines = [" ".join(f"{part:.8f}" for part in self.page.upward_matrix()) + " cm 1 j"]
        with PAINTING:
            for mark in primitives(scene.groups()):
                self._add(mark)
            glyphs = [_glyph(file, text) for file, text in self._codes]
        self._typesetter.warn_of_missing_glyphs()
        self.operators = "\n".join(self._lines)
        self.fonts = [
            glyphs[at : at + GLYPHS_A_FONT] for at in range(0, len(glyphs), GLYPHS_A_FONT)
        ]

    def _add(self, mark: Oval | Path | Text | Bitmap) -> None:
        if isinstance(mark, Text):
            self._text(mark)
        elif isinstance(mark, Bitmap):
            number, _ = self.images.setdefault(mark.address, (len(self.images), mark))
            left, top, width, height = mark.rect
            self._use(Pen())
            matrix = f"{width:.2f} 0 0 {-height:.2f} {left:.2f} {top + height:.2f}"
            self._lines.append(f"q {matrix} cm /I{number} Do Q")
        else:
            self._figure(mark)

    def _figure(self, figure: Oval | Path) -> None:
        pen = figure.pen
        is_stroked, is_filled = pen.width and rgba(pen.stroke)[3], rgba(pen.fill)[3]
        if not is_stroked and not is_filled:
            return
        if isinstance(figure, Oval):
            figure = Path(
                stretch(_CIRCLE, figure.width, figure.height, figure.centre), pen, True, True
            )
        self._use(pen)
        paint = "B" if is_stroked and is_filled else "S" if is_stroked else "f"
        self._lines.append(f"{_path(figure.points, figure.curved)}{' h' * figure.closed} {paint}")

    def _text(self, text: Text) -> None:
        if not rgba(text.font.colour)[3]:
            return
        self._use(Pen(None, text.font.colour))
        for run in self._typesetter.runs(text):
            is_shaped = not run.text.isascii() and (
                is_estimated(run.text) or any(map(unicodedata.combining, run.text))
            )
            codes = [
                self._codes.setdefault((run.file, piece), len(self._codes))
                for piece in ([run.text] if is_shaped else run.text)
            ]
            shown = " ".join(
                f"/F{font} {run.size:.2f} Tf <{bytes(c % GLYPHS_A_FONT for c in part).hex()}> Tj"
                for font, part in groupby(codes, lambda code: code // GLYPHS_A_FONT)
            )
            at = text.at + run.start
            self._lines.append(f"BT 1 0 0 -1 {at.real:.2f} {at.imag:.2f} Tm {shown} ET")

    def _use(self, pen: Pen) -> None:
        if pen == self._pen:
            return
        self._pen = pen
        self._lines.append(_pen_operators(pen, self._transparency))
        if self._transparency:
            opacity = rgba(pen.stroke)[3] or 1.0, rgba(pen.fill)[3] or 1.0
            self._lines.append(f"/A{self.opacities.setdefault(opacity, len(self.opacities))} gs")


@lru_cache(maxsize=1024)
def _pen_operators(pen: Pen, transparency: bool) -> str:
    def colour(paint: object) -> str:
        *channels, opacity = rgba(paint)
        share = 1.0 if transparency else opacity
        return " ".join(f"{1 - share * (1 - channel):.3f}" for channel in channels)

    dashes = " ".join(f"{dash:.2f}" for dash in pen.dashes)
    return f"{colour(pen.stroke)} RG {colour(pen.fill)} rg {pen.width:.3f} w [{dashes}] 0 d"


def _path(points: Points, curved: bool) -> str:
    first, *rest = [f"{point.real:.2f} {point.imag:.2f}" for point in points]
    if curved:
        pieces = zip(rest[::3], rest[1::3], rest[2::3], strict=False)
        return f"{first} m" + "".join([f"\n{a} {b} {c} c" for a, b, c in pieces])
    return f"{first} m" + "".join([f"\n{point} l" for point in rest])


@lru_cache(maxsize=4096)
def _glyph(file: str, text: str) -> Glyph:
    outline, lines, every, last = text_outline(file, text), [], [0j], 0j
    for vertices, code in outline.iter_segments(simplify=False) if len(outline) else ():
        points = [complex(x, y) * EM for x, y in zip(vertices[::2], vertices[1::2], strict=True)]
        if code == Outline.CLOSEPOLY:
            lines.append("h")
            continue
        if code == Outline.CURVE3:
            control, end = points
            points = [(last + 2 * control) / 3, (end + 2 * control) / 3, end]
        operator = "m" if code == Outline.MOVETO else "l" if code == Outline.LINETO else "c"
        lines.append(" ".join(f"{p.real:.0f} {p.imag:.0f}" for p in points) + f" {operator}")
        every += points
        last = points[-1]
    xs, ys = [point.real for point in every], [point.imag for point in every]
    box = f"{min(xs) - 1:.0f} {min(ys) - 1:.0f} {max(xs) + 1:.0f} {max(ys) + 1:.0f}"
    width = round(EM * sum(advance(file, character) for character in text))
    return Glyph(text, width, box, "\n".join(lines))
