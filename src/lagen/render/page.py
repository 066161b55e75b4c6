"""Where a scene lies on a page or among a picture's pixels."""

import math
from typing import NamedTuple

from lagen.model.limits import limit
from lagen.render.scene import Scene

# Browsers and most viewers open no longer picture, and PDF viewers no larger page (200 inches).
LONGEST_PNG_SIDE = 32_767
LONGEST_PDF_SIDE = 14_400
PIXELS_PER_POINT = 2.0
# To stay within this size, a large picture gives up sharpness, down to one pixel a point.
_COMFORTABLE_PIXELS = 25_000_000


class Page(NamedTuple):
    """A page whose origin is its top left corner. ``turn`` scales and rotates the scene."""

    width: float
    height: float
    turn: complex
    shift: complex

    @classmethod
    def of(cls, scene: Scene, scale: float) -> "Page":
        left, top, width, height = scene.viewport
        if scene.rotated:
            turn = -1j * scale
            return cls(height * scale, width * scale, turn, -complex(left + width, top) * turn)
        return cls(width * scale, height * scale, scale, -complex(left, top) * scale)

    def point(self, point: complex) -> complex:
        return point * self.turn + self.shift

    def upward_matrix(self) -> tuple[float, float, float, float, float, float]:
        """Return the affine map to coordinates whose origin is the bottom left corner."""
        turn, shift = self.turn, self.shift
        return turn.real, -turn.imag, -turn.imag, -turn.real, shift.real, self.height - shift.imag


def paper_page(scene: Scene) -> Page:
    """Return the page of a PDF or PostScript document, in points."""
    return Page.of(scene, min(scene.zoom, LONGEST_PDF_SIDE / max(scene.viewport[2:])))


def pixel_page(scene: Scene) -> tuple[Page, bool]:
    """Return the page of a picture and of its image map, and whether a limit made it smaller."""
    width, height = scene.viewport[2:]
    sharp = min(PIXELS_PER_POINT, math.sqrt(_COMFORTABLE_PIXELS / (width * height)) / scene.zoom)
    wanted, most = scene.zoom * (scene.resolution or max(sharp, 1.0)), max(limit("pixels"), 1)
    longest = min(LONGEST_PNG_SIDE, most)
    scale = min(wanted, math.sqrt(most / (width * height)), longest / max(width, height))
    page = Page.of(scene, scale)
    across, down = (max(int(side + 1e-6), 1) for side in page[:2])
    is_reduced = scale < (wanted if scene.resolution else min(wanted, 1.0))
    return page._replace(width=across, height=down), is_reduced
