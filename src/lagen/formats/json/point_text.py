"""Millions of points as JSON, in the very text that orjson gives and several times as fast.

Coordinates are whole millionths, and with at most 15 digits those are a float's shortest form.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import fused, inner, kernel
from lagen.model.drawing import Paths

_Text: TypeAlias = NDArray[np.uint8]

_DECIMALS, _SCALE = 6, 1e6
# Smaller numbers may be written with an exponent.
_LEAST, _BEYOND = 1e-4, 1e9
_BYTES_A_POINT = len("[-123456789.123456,-123456789.123456],")
_OPEN, _CLOSE, _COMMA, _POINT, _MINUS, _ZERO = b"[],.-0"
_TEN, _ONE = np.uint64(10), np.uint64(1)
_REFUSED = -1


def with_points(outline: bytes, routes: Paths, curves: Paths) -> bytes | None:
    """Put the next route in place of each byte 0, and that edge's curve in place of a byte 1.

    Return None if a number is not of the usual kind.
    """
    (of_routes, route_starts), (of_curves, curve_starts) = _numbers(routes), _numbers(curves)
    count = (len(of_routes) + len(of_curves)) // 2
    text = np.empty(2 * len(outline) + _BYTES_A_POINT * count, np.uint8)
    source = np.frombuffer(outline, np.uint8)
    length = _fill(source, of_routes, route_starts, of_curves, curve_starts, text)
    return None if length == _REFUSED else text[:length].tobytes()


def warm_up() -> None:
    path = Paths.from_lists([[(0, 0)]])
    with_points(b"\0", path, path)


def _numbers(paths: Paths) -> tuple[Floats, Ints]:
    """Return the coordinates in one row, and where each path's begin."""
    points, starts = paths
    row = np.array(points[starts[0] : starts[-1]], np.float64, order="C").ravel()
    return row, 2 * (starts - starts[0]).astype(np.int64)


@kernel
def _fill(
    outline: _Text,
    routes: Floats,
    route_starts: Ints,
    curves: Floats,
    curve_starts: Ints,
    text: _Text,
) -> int:
    at, edge = 0, -1
    for byte in outline:
        if byte == 0:
            edge += 1
            at = _write_path(routes, route_starts[edge], route_starts[edge + 1], text, at)
        elif byte == 1:
            at = _write_path(curves, curve_starts[edge], curve_starts[edge + 1], text, at)
        else:
            text[at] = byte
            at += 1
        if at == _REFUSED:
            break
    return at


@inner
def _write_path(numbers: Floats, first: int, end: int, text: _Text, at: int) -> int:
    text[at] = _OPEN
    for place in range(first, end, 2):
        text[at + 1] = _OPEN
        at += 1
        for axis in range(2):
            at = _write_number(numbers[place + axis], text, at + 1)
            if at == _REFUSED:
                return at
            text[at] = _CLOSE if axis else _COMMA
        at += 1
        text[at] = _COMMA
    at += first == end
    text[at] = _CLOSE
    return at + 1


@fused
def _write_number(value: float, text: _Text, at: int) -> int:
    size = abs(value)
    whole = np.rint(size * _SCALE)
    if not (size == 0 or _LEAST <= size < _BEYOND) or whole / _SCALE != size:
        return _REFUSED
    if math.copysign(1.0, value) < 0:
        text[at] = _MINUS
        at += 1
    point, power = at + 1, 10.0
    while size >= power:
        point, power = point + 1, 10 * power
    units = np.uint64(size)
    decimals = np.uint64(whole) - units * np.uint64(_SCALE)
    _write_digits(units, text, point, point - at)
    text[point] = _POINT
    end = point + 1 + _DECIMALS
    _write_digits(decimals, text, end, _DECIMALS)
    while end > point + 2 and text[end - 1] == _ZERO:
        end -= 1
    return end


@fused
def _write_digits(number: np.uint64, text: _Text, end: int, count: int) -> None:
    """Unsigned numbers are quicker to divide, and to index with."""
    place = np.uint64(end)
    for _ in range(count):
        place -= _ONE
        text[place] = np.uint64(_ZERO) + number % _TEN
        number //= _TEN
