"""Marks reduced to what every painter can do: flat colours, plain text and raster images."""

import warnings
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lagen.appearance.colours import channels, from_channels
from lagen.appearance.geometry import Rect, bounds
from lagen.appearance.images import Illustration, pixels_of
from lagen.appearance.marks import Gradient, Image, Linked, Mark, Oval, Path, Pen, Text
from lagen.appearance.pens import polygon_of, stripes
from lagen.errors import LagenWarning, quoted
from lagen.render.scene import Group

if TYPE_CHECKING:
    import PIL.Image

_GRADIENT_STEPS = 32
_DECORATION_HEIGHTS = {"underline": -0.12, "line-through": 0.28, "overline": 0.85}


class Bitmap(NamedTuple):
    """A decoded image. Those of one ``address`` have the same pixels."""

    rect: Rect
    address: str
    pixels: "PIL.Image.Image"


def primitives(groups: Iterable[Group]) -> Iterator[Oval | Path | Text | Bitmap]:
    """Yield what is to be painted, from back to front."""

    @lru_cache(maxsize=32)
    def decoded(name: str, address: str) -> "PIL.Image.Image | None":
        if (pixels := pixels_of(address)) is None:
            message = f"the image {quoted(name)} is damaged, or is SVG, which only SVG output shows"
            warnings.warn(message, LagenWarning, stacklevel=2)
        return pixels

    for group in groups:
        for mark in _flat(group.marks):
            if not isinstance(mark, Image):
                yield mark
            elif pixels := decoded(mark.name, mark.address):
                yield Bitmap(mark.rect, mark.address, pixels)
            else:
                box = Illustration(mark.name, None).marks(mark.rect)
                yield from (part for part in box if isinstance(part, Path))


def _flat(marks: Iterable[Mark]) -> Iterator[Oval | Path | Text | Image]:
    for mark in marks:
        if isinstance(mark, Linked):
            yield from _flat(mark.marks)
        elif isinstance(mark, Image):
            yield mark
        elif isinstance(mark, Text):
            yield mark
            if mark.font.decoration:
                yield _decoration(mark)
        elif isinstance(mark.pen.fill, Gradient):
            yield from _bands(mark, mark.pen.fill)
            yield mark._replace(pen=mark.pen._replace(fill=None))
        else:
            yield mark


def _decoration(text: Text) -> Path:
    size = text.font.size
    start = (
        text.at - text.align * text.width - 1j * size * _DECORATION_HEIGHTS[text.font.decoration]
    )
    return Path([start, start + text.width], Pen(text.font.colour, None, size / 16))


def _bands(figure: Oval | Path, gradient: Gradient) -> list[Path]:
    """Paint a gradient as overlapping bands of flat colour."""
    blend = np.linspace(channels(gradient.start), channels(gradient.end), _GRADIENT_STEPS)
    colours = [from_channels(*row) for row in blend.tolist()]
    polygon, share = polygon_of(figure), 1 / _GRADIENT_STEPS
    if not gradient.radial:
        return stripes(polygon, [(colour, share) for colour in colours], gradient.angle, share / 2)
    centre = bounds(polygon).centre
    return [
        Path([centre + (p - centre) * (1 - step * share) for p in polygon], Pen(None, colour), True)
        for step, colour in enumerate(reversed(colours))
    ]
