"""The screen or page that a drawing is to fit."""

from typing import NamedTuple

from lagen.model.options import Direction


class Page(NamedTuple):
    """``ratio`` is the width over the height. Within ``least_width`` a drawing fits as it is."""

    ratio: float
    least_width: float

    def turned(self, direction: Direction) -> "Page":
        """Return the page as the top-to-bottom frame sees it."""
        if direction in ("TB", "BT"):
            return self
        return Page(1 / self.ratio, self.least_width / self.ratio)

    def width_for(self, height: float, area: float = 0.0) -> float:
        """Return the width of the smallest page that has this height and area."""
        return max(self.ratio * height, float((self.ratio * area) ** 0.5), self.least_width)


SCREEN = Page(16 / 9, 1900.0)
