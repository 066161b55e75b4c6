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

from lagen.errors import LagenError, LimitError

_MAGIC, _MAGIC_WITH_DIFFERENCES = b"LGN1", b"LGN2"
_LENGTH_BYTES = 8
# Deflating many coordinates takes seconds, so it is left out unless they might not fit.
_MOST_DEFLATED_BYTES = 2**25
_DECIMALS = (0, 2, 3, 6)
_FEWEST_DIFFERENCES, _MOST_DIFFERENCES = 256, 2**22
# PostgreSQL sends a value as hexadecimal text, of at most 1 GB.
_LARGEST_BLOB = 500_000_000


def pack(data: Mapping[str, Any]) -> bytes:
    """Pack arrays of numbers, and values that JSON can hold."""
    magic, values, described, chunks = _MAGIC, {}, [], []
    for name, value in data.items():
        if not isinstance(value, np.ndarray):
            values[name] = value
        elif (decimals := _decimals(value)) is None:
            stored = _narrowed(value)
            described.append([name, value.dtype.name, value.shape, stored.dtype.str])
            chunks.append(stored.tobytes())
        else:
            stored = _differences(value, decimals)
            described.append([name, value.dtype.name, value.shape, stored.dtype.str, decimals])
            chunks.append(stored.view(np.uint8).reshape(-1, stored.itemsize).T.tobytes())
            magic = _MAGIC_WITH_DIFFERENCES
    text = json.dumps({"values": values, "arrays": described}, default=_plain).encode()
    body = b"".join([len(text).to_bytes(_LENGTH_BYTES), text, *chunks])
    is_deflated = not _MOST_DEFLATED_BYTES < len(body) < _LARGEST_BLOB // 2
    blob = magic + zlib.compress(body, 1 if is_deflated else 0)
    if len(blob) > _LARGEST_BLOB:
        raise LimitError("this is too large to store; `lagen layout --no-store` can draw it")
    return blob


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


def _decimals(array: NDArray[Any]) -> int | None:
    """Return a number of decimals that loses nothing of many coordinates, if there is one."""
    if array.dtype != np.float64 or not _FEWEST_DIFFERENCES <= array.size <= _MOST_DIFFERENCES:
        return None
    if not np.abs(array).max() < 1e9:
        return None
    for decimals in _DECIMALS:
        # A look at the first few spares most of the full comparisons.
        parts = (array.flat[:_FEWEST_DIFFERENCES], array)
        if all(np.array_equal(np.rint(p * 10**decimals) / 10**decimals, p) for p in parts):
            return decimals
    return None


def _differences(array: NDArray[Any], decimals: int) -> NDArray[Any]:
    steps = np.diff(np.rint(array * 10**decimals).astype(np.int64), axis=0, prepend=0).T.ravel()
    zigzag = (steps << 1) ^ (steps >> 63)
    return np.asarray(zigzag, np.min_scalar_type(zigzag.max()).newbyteorder("<"))


def _summed(planes: NDArray[Any], shape: list[int], decimals: int) -> NDArray[Any]:
    """Undo ``_differences``, given its bytes plane by plane."""
    interleaved = planes.view(np.uint8).reshape(planes.itemsize, -1).T.copy()
    zigzag = interleaved.view(planes.dtype).astype(np.int64)
    steps = ((zigzag >> 1) ^ -(zigzag & 1)).reshape(shape[::-1])
    return np.ascontiguousarray(steps.cumsum(axis=-1).T / 10**decimals)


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
