"""Marks as matplotlib artists. Line widths and text scale with the axis, as in a picture."""

import math
from collections.abc import Iterable
from typing import Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import PathCollection
from matplotlib.image import BboxImage
from matplotlib.transforms import Affine2D, Bbox, Transform, TransformedBbox

from lagen.appearance.marks import Oval, Path, Pen, Text
from lagen.render.outlines import THINNEST, outline_of, rgba
from lagen.render.primitives import Bitmap, primitives
from lagen.render.scene import Group
from lagen.render.typesetting import Run, Typesetter, font_properties, text_outline


def add_groups(axes: Axes, groups: Iterable[Group], transform: Transform) -> None:
    """Paint groups with one collection for all figures and one artist for all text."""
    figures: list[Oval | Path] = []
    texts: list[Text] = []
    for mark in primitives(groups):
        if isinstance(mark, Text):
            texts.append(mark)
        elif isinstance(mark, Bitmap):
            left, top, width, height = mark.rect
            box = TransformedBbox(Bbox([[left, top + height], [left + width, top]]), transform)
            image = BboxImage(box, zorder=2)
            image.set_data(np.asarray(mark.pixels))
            axes.add_artist(image)
        else:
            figures.append(mark)
    axes.add_collection(Figures(figures, transform), autolim=False)
    axes.add_artist(Texts(texts, transform))


def _pixels_a_point(transform: Transform) -> float:
    origin, across, down = transform.transform([(0, 0), (1, 0), (0, 1)])
    return min(math.dist(origin, across), math.dist(origin, down))


class Figures(PathCollection):
    """Ovals and paths, each with its own pen."""

    def __init__(self, figures: list[Oval | Path], transform: Transform) -> None:
        pens = [figure.pen for figure in figures]
        super().__init__(
            [outline_of(figure) for figure in figures],
            facecolors=np.array([rgba(pen.fill) for pen in pens]).reshape(-1, 4),
            edgecolors=np.array([rgba(pen.width and pen.stroke) for pen in pens]).reshape(-1, 4),
            joinstyle="round",
            capstyle="butt",
            snap=False,
            transform=transform,
        )
        self._pen_widths = np.array([pen.width for pen in pens] or [1.0])
        if any(pen.dashes for pen in pens):
            self.set_linestyle([_dashes(pen) for pen in pens])

    def draw(self, renderer: RendererBase) -> None:
        pixels = self._pen_widths * _pixels_a_point(self.get_transform())
        if isinstance(renderer, RendererAgg):
            pixels = np.maximum(pixels, THINNEST)
        widths = pixels / renderer.points_to_pixels(1.0)
        if not np.array_equal(widths, self.get_linewidth()):
            self.set_linewidth(widths.tolist())
        super().draw(renderer)


def _dashes(pen: Pen) -> Literal["solid"] | tuple[float, list[float]]:
    """matplotlib measures dashes in line widths."""
    return (0, [dash / pen.width for dash in pen.dashes]) if pen.dashes and pen.width else "solid"


class Texts(Artist):
    """All text of a picture, handed straight to the renderer: a ``$`` starts no formula."""

    zorder = 3

    def __init__(self, texts: list[Text], transform: Transform) -> None:
        super().__init__()
        self.texts = texts
        self.set_transform(transform)

    def draw(self, renderer: RendererBase) -> None:
        if not self.get_visible() or not self.texts:
            return
        transform = self.get_transform()
        places = transform.transform([(text.at.real, text.at.imag) for text in self.texts])
        context = renderer.new_gc()
        if self.get_clip_on() and self.axes:
            context.set_clip_rectangle(self.axes.bbox)
        context.set_snap(False)
        context.set_linewidth(0)
        typesetter, scale = Typesetter(), _pixels_a_point(transform)
        for text, (x, y) in zip(self.texts, places.tolist(), strict=True):
            colour = rgba(text.font.colour)
            context.set_foreground(colour, isRGBA=True)
            for run in typesetter.runs(text):
                _draw_run(renderer, context, run, (x + run.start * scale, y), run.size * scale)
        context.restore()
        typesetter.warn_of_missing_glyphs()
        self.stale = False


def _draw_run(
    renderer: RendererBase,
    context: GraphicsContextBase,
    run: Run,
    at: tuple[float, float],
    pixels: float,
) -> None:
    """Draw outlines where hinting would widen text, or matplotlib would enlarge it."""
    x, y = at
    points = pixels / np.asarray(renderer.points_to_pixels(1.0)).item()
    if isinstance(renderer, RendererAgg) or points < 1:
        place = Affine2D.from_values(pixels, 0, 0, pixels, x, y)
        renderer.draw_path(context, text_outline(run.file, run.text), place, context.get_rgb())
    else:
        y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
        font = font_properties(run.file, round(points, 2))
        renderer.draw_text(context, x, y, run.text, font, 0.0)
