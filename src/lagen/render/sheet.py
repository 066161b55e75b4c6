"""Several titled drawings side by side in one picture."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from lagen.appearance.clusters import background_marks
from lagen.appearance.fonts import Font
from lagen.appearance.geometry import Rect
from lagen.appearance.marks import moved
from lagen.appearance.text import CENTRE, Line, Paragraph, Span
from lagen.errors import InputError
from lagen.model.drawing import DrawingData
from lagen.render.scene import DrawingScene, Group
from lagen.render.svg import scene_to_svg

_GAP = 24.0
# A heading grows with the drawings, so that it can be read when the whole sheet is in view.
_HEADING_SIZE, _HEADING_SHARE = 14.0, 1 / 40


def sheet_bytes(
    panels: Sequence[tuple[str, DrawingData]], format: str, columns: int | None = None
) -> bytes:
    """Return (heading, drawing) pairs, all at one scale, as "svg", "png" or "pdf".

    A heading is plain text of one or more lines. By default the columns are chosen so that the
    sheet is about as wide as a screen is for its height.
    """
    if format not in ("svg", "png", "pdf"):
        raise InputError(f"drawings side by side are written as svg, png or pdf, not {format!r}")
    sheet = _arrange([(heading, DrawingScene(drawing)) for heading, drawing in panels], columns)
    if format == "svg":
        return scene_to_svg(sheet).encode()
    from lagen.render.pdf import scene_to_pdf
    from lagen.render.raster import scene_to_png

    return scene_to_png(sheet) if format == "png" else scene_to_pdf(sheet)


@dataclass(frozen=True)
class _Sheet:
    cells: Sequence[tuple[Rect, Paragraph, DrawingScene]]
    viewport: Rect
    zoom: float = 1.0
    resolution: float | None = None
    rotated: bool = False

    def groups(self) -> Iterator[Group]:
        yield Group("background", background_marks({}, self.viewport))
        for cell, heading, scene in self.cells:
            yield Group("title", heading.marks(cell._replace(height=heading.height)))
            middle = cell.top + heading.height + scene.viewport.height / 2
            shift = complex(cell.centre.real, middle) - scene.viewport.centre
            for group in scene.groups():
                yield group._replace(marks=moved(group.marks, 1.0, shift), identifier="")


def _arrange(panels: Sequence[tuple[str, DrawingScene]], columns: int | None) -> _Sheet:
    widest = max((scene.viewport.width for _, scene in panels), default=1.0)
    font = Font(size=round(max(_HEADING_SIZE, widest * _HEADING_SHARE)))
    parts = [(_heading(text, font), scene) for text, scene in panels]
    widths = [max(heading.width, scene.viewport.width) + _GAP for heading, scene in parts]
    heights = [heading.height + scene.viewport.height + _GAP for heading, scene in parts]
    count = columns or _screenful(len(parts), max(widths, default=1), max(heights, default=1))
    count = max(1, min(count, len(parts)))
    column_widths = [max(widths[column::count], default=1) for column in range(count)]
    row_heights = [max(heights[start : start + count]) for start in range(0, len(parts), count)]
    lefts, tops = (list(accumulate(sizes, initial=0.0)) for sizes in (column_widths, row_heights))
    cells = []
    for index, (heading, scene) in enumerate(parts):
        row, column = divmod(index, count)
        cell = Rect(lefts[column], tops[row], column_widths[column], row_heights[row])
        cells.append((cell.inset(_GAP / 2, _GAP / 2), heading, scene))
    return _Sheet(cells, Rect(0, 0, lefts[-1], max(tops[-1], 1.0)))


def _screenful(count: int, width: float, height: float) -> int:
    """Return the number of columns at which the panels are largest on a 16:9 screen."""
    return min(
        range(1, max(count, 1) + 1),
        key=lambda columns: max(columns * width / 16, math.ceil(count / columns) * height / 9),
    )


def _heading(text: str, font: Font) -> Paragraph:
    """The first line is bold."""
    lines = enumerate(text.splitlines())
    spans = [Span.of(line, font._replace(bold=not number)) for number, line in lines]
    return Paragraph.of([Line.of([span], CENTRE, font) for span in spans])
