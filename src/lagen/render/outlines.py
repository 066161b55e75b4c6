"""Figures and colours as matplotlib's renderers take them."""

from functools import lru_cache

import numpy as np
from matplotlib.path import Path as Outline

from lagen.appearance.colours import CLEAR, Colour, channels
from lagen.appearance.marks import Oval, Path

#: In a picture that is scaled far down, lines stay this many pixels wide.
THINNEST = 0.6


@lru_cache(maxsize=4096)
def rgba(colour: object) -> tuple[float, float, float, float]:
    return channels(colour if isinstance(colour, Colour) else CLEAR)


def outline_of(figure: Oval | Path) -> Outline:
    if isinstance(figure, Oval):
        circle = Outline.unit_circle()
        half = np.array([figure.width / 2, figure.height / 2])
        vertices = np.asarray(circle.vertices) * half + (figure.centre.real, figure.centre.imag)
        return Outline(vertices, circle.codes)
    points = [*figure.points, figure.points[0]] if figure.closed else figure.points
    vertices = np.array(points, complex).view(float).reshape(-1, 2)
    return Outline(vertices, _codes(len(points), figure.closed, figure.curved))


@lru_cache(maxsize=1024)
def _codes(count: int, closed: bool, curved: bool) -> np.ndarray:
    codes = np.full(count, Outline.CURVE4 if curved else Outline.LINETO)
    codes[0] = Outline.MOVETO
    if closed:
        codes[-1] = Outline.CLOSEPOLY
    return codes
