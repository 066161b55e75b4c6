"""The points of an SVG's paths, written thousands at a time: one by one they take long."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
import orjson

from lagen.algorithms.arrays import Floats
from lagen.appearance.geometry import Points

# No XML holds this character, so it can keep the place of a path's points.
_GAP = "\0"
_POINTS_AT_ONCE = 2**15
# From here on, a float may not keep three decimals.
_HUGE = 1e11


class PointWriter:
    """Writes "x,y x,y" with two decimals, and if ``short`` without trailing zeros."""

    def __init__(self, shift: complex = -0j, short: bool = False) -> None:
        self._shift, self._short = shift, short
        self._points: list[complex] = []
        self._counts: list[int] = []
        self._commands: list[int] = []

    def gap_for(self, points: Points, command: str = " ") -> str:
        """Return what stands for the points until ``filled``. The command follows the first."""
        self._points += points
        self._counts.append(len(points))
        self._commands.append(ord(command))
        return _GAP

    def filled(self, lines: Iterable[str]) -> Iterator[str]:
        """Yield several lines at a time. They must ask for their gaps only as they are made."""
        waiting = []
        for line in lines:
            waiting.append(line)
            if len(self._points) >= _POINTS_AT_ONCE:
                yield self._fill("\n".join(waiting))
                waiting.clear()
        if waiting:
            yield self._fill("\n".join(waiting))

    def _fill(self, text: str) -> str:
        if not self._points:
            return text
        numbers = _listed((np.array(self._points, complex) + self._shift).view(float))
        if self._short:
            numbers = numbers.replace(b"0,", b",").replace(b".0,", b",")
        characters = np.frombuffer(numbers, np.uint8).copy()
        after_point = np.flatnonzero(characters == ord(","))[1::2]
        ends = np.cumsum(self._counts)
        characters[after_point] = ord(" ")
        characters[after_point[ends - self._counts]] = self._commands
        characters[after_point[ends - 1]] = ord(_GAP)
        self._points, self._counts, self._commands = [], [], []
        paths = characters.tobytes().decode().split(_GAP)
        return "".join(chain.from_iterable(zip(text.split(_GAP), paths, strict=True)))


def _listed(numbers: Floats) -> bytes:
    """Return each number as "%.2f," gives it."""
    if not abs(numbers).max() < _HUGE:
        return b"%.2f," * len(numbers) % tuple(numbers.tolist())
    scaled = 100 * numbers
    hundredths = np.rint(scaled)
    # Only the exact number tells which way a product that is a tie must be rounded.
    for tie in np.flatnonzero(abs(scaled - hundredths) == 0.5).tolist():
        hundredths[tie] = round(100 * round(float(numbers[tie]), 2))
    # orjson writes the shortest form, so a third decimal of 1 makes it write the other two.
    marked = (10 * hundredths + np.copysign(1, numbers)) / 1000
    text = orjson.dumps(marked, option=orjson.OPT_SERIALIZE_NUMPY)
    return (text[1:-1] + b",").replace(b"1,", b",")
