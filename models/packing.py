"""The binary form of stages and results: JSON values and NumPy arrays, without pickle.

A blob is the four bytes ``LGN1`` and a zlib stream. The stream holds the length of a JSON text as
eight bytes, that text, and the arrays' little-endian bytes. The text is ``{"values": {...},
"arrays": [[name, type, shape, stored type], ...]}``.

With ``LGN2``, an array's entry may end in a number of decimals. Its values times that power of ten
are whole, and stored as differences down each column, zigzag-coded, one plane for each byte.
"""

import json
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lagen.algorithms.deflating import deflated
from lagen.errors import LagenError, LimitError

_MAGIC, _MAGIC_WITH_DIFFERENCES = b"LGN1", b"LGN2"
_LENGTH_BYTES = 8
# Deflating many coordinates takes seconds, so it is left out unless they might not fit.
_MOST_DEFLATED_BYTES = 2**25
_DECIMALS = (0, 2, 3, 6)
_FEWEST_DIFFERENCES, _MOST_DIFFERENCES = 256, 2**22
_ROWS_AT_ONCE = 2**14
# PostgreSQL sends a value as hexadecimal text, of at most 1 GB.
_LARGEST_BLOB = 500_000_000


def pack(data: Mapping[str, Any]) -> bytes:
    """Pack arrays of numbers, and values that JSON can hold."""
    arrays = {name: value for name, value in data.items() if isinstance(value, np.ndarray)}
    values = {name: value for name, value in data.items() if name not in arrays}
    is_huge = sum(a.nbytes for a in arrays.values() if a.dtype.kind == "f") >= _LARGEST_BLOB // 2
    magic, described, chunks = _MAGIC, [], []
    for name, array in arrays.items():
        entry = [name, array.dtype.name, array.shape]
        if (is_huge or array.size <= _MOST_DIFFERENCES) and (found := _as_differences(array)):
            stored, decimals = found
            described.append([*entry, np.dtype(f"<u{len(stored)}").str, decimals])
            magic = _MAGIC_WITH_DIFFERENCES
        else:
            stored = _narrowed(array)
            described.append([*entry, stored.dtype.str])
        chunks.append(stored.ravel().view(np.uint8).data)
    text = json.dumps({"values": values, "arrays": described}, default=_plain).encode()
    body: list[bytes | memoryview] = [len(text).to_bytes(_LENGTH_BYTES) + text, *chunks]
    is_deflated = is_huge or not _MOST_DEFLATED_BYTES < sum(map(len, body)) < _LARGEST_BLOB // 2
    pieces = [magic, *deflated(body, 1 if is_deflated else 0)]
    if sum(map(len, pieces)) > _LARGEST_BLOB:
        raise LimitError("this is too large to store; `lagen layout --no-store` can draw it")
    return b"".join(pieces)


def unpack(blob: bytes) -> dict[str, Any]:
    """Undo ``pack``. The arrays are writable and contiguous, as kernels expect."""
    if not blob.startswith((_MAGIC, _MAGIC_WITH_DIFFERENCES)):
        raise LagenError("this was stored by a later version of Lagen; upgrade Lagen to read it")
    body = zlib.decompress(memoryview(blob)[len(_MAGIC) :])
    offset = _LENGTH_BYTES + int.from_bytes(body[:_LENGTH_BYTES])
    header = json.loads(body[_LENGTH_BYTES:offset])
    data: dict[str, Any] = header["values"]
    for name, kind, shape, stored_kind, *decimals in header["arrays"]:
        stored = np.frombuffer(body, stored_kind, math.prod(shape), offset)
        data[name] = (
            _summed(stored, shape, *decimals) if decimals else stored.astype(kind).reshape(shape)
        )
        offset += stored.nbytes
    return data


def _as_differences(array: NDArray[Any]) -> tuple[NDArray[np.uint8], int] | None:
    """Return the planes of many coordinates, and a number of decimals that loses nothing."""
    if array.dtype != np.float64 or array.size < _FEWEST_DIFFERENCES:
        return None
    first = array.flat[:_FEWEST_DIFFERENCES]
    for decimals in _DECIMALS:
        # A look at the first few spares most of the attempts.
        if _whole(first, decimals) is not None and (planes := _planes(array, decimals)) is not None:
            return planes, decimals
    return None


def _whole(array: NDArray[Any], decimals: int) -> NDArray[np.int64] | None:
    if not np.abs(array).max() < 1e9:
        return None
    whole = np.rint(array * 10**decimals)
    return whole.astype(np.int64) if np.array_equal(whole / 10**decimals, array) else None


def _planes(array: NDArray[Any], decimals: int) -> NDArray[np.uint8] | None:
    """Work on some rows at a time, which fit in the processor's cache."""
    planes, largest = np.empty((8, *array.T.shape), np.uint8), 0
    previous = np.zeros_like(array[:1], np.int64)
    for start in range(0, len(array), _ROWS_AT_ONCE):
        if (whole := _whole(array[start : start + _ROWS_AT_ONCE], decimals)) is None:
            return None
        steps, previous = np.diff(whole, axis=0, prepend=previous), whole[-1:]
        zigzag = np.ascontiguousarray((steps << 1) ^ (steps >> 63), "<i8")
        largest = max(largest, int(zigzag.max()))
        planes[..., start : start + _ROWS_AT_ONCE] = zigzag[..., None].view(np.uint8).T
    return planes[: np.min_scalar_type(largest).itemsize]


def _summed(stored: NDArray[Any], shape: list[int], decimals: int) -> NDArray[Any]:
    """Undo ``_planes``."""
    planes = stored.view(np.uint8).reshape(stored.itemsize, *shape[::-1])
    array, previous = np.empty(shape), 0
    for start in range(0, len(array), _ROWS_AT_ONCE):
        interleaved = np.stack(list(planes[..., start : start + _ROWS_AT_ONCE]), axis=-1)
        zigzag = interleaved.view(stored.dtype)[..., 0].astype(np.int64)
        whole = ((zigzag >> 1) ^ -(zigzag & 1)).cumsum(axis=-1) + previous
        array[start : start + _ROWS_AT_ONCE], previous = whole.T / 10**decimals, whole[..., -1:]
    return array


def _narrowed(array: NDArray[Any]) -> NDArray[Any]:
    """Return the array little-endian, and whole numbers in the smallest type that holds them."""
    if array.dtype.kind not in "biuf":
        raise TypeError(f"cannot store an array of {array.dtype}")
    kind = array.dtype
    if kind.kind == "i" and array.size:
        kind = np.min_scalar_type(min(int(array.min()), -int(array.max()) - 1))
    return array.astype(kind.newbyteorder("<"), copy=False)


def _plain(value: object) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"cannot store a {type(value).__name__} inside a JSON value")
