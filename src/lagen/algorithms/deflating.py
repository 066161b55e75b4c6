"""zlib streams of many megabytes, made in parts on several cores and without copies of the input.

The parts have a fixed size, so the stream is the same on any number of cores.
"""

import os
import struct
import zlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

_PART_BYTES = 2**21
_MOST_THREADS = 4
_LONGEST_STORED_BLOCK = 2**16 - 1
_HEADER, _LAST_BLOCK = b"\x78\x01", b"\x03\x00"


def deflated(data: Sequence[bytes | memoryview], level: int) -> list[bytes | memoryview]:
    """Return the pieces of one zlib stream of all these bytes. Level 0 merely wraps them."""
    if sum(map(len, data)) <= _PART_BYTES:
        return [zlib.compress(b"".join(data), level)]
    if level == 0:
        blocks = [piece for part in _cut(data, _LONGEST_STORED_BLOCK) for piece in _stored(part)]
        return [_HEADER, *blocks, _LAST_BLOCK, _checksum(data)]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        parts = pool.map(partial(_compressed, level=level), _cut(data, _PART_BYTES))
        checksum = _checksum(data)
        return [_HEADER, *parts, _LAST_BLOCK, checksum]


def _cut(data: Sequence[bytes | memoryview], size: int) -> Iterator[memoryview]:
    for piece in data:
        view = memoryview(piece)
        for start in range(0, len(view), size):
            yield view[start : start + size]


def _stored(part: memoryview) -> tuple[bytes | memoryview, ...]:
    return struct.pack("<BHH", 0, len(part), len(part) ^ 0xFFFF), part


def _compressed(part: memoryview, level: int) -> bytes:
    """Return blocks that end on a whole byte, so that others can follow."""
    compressor = zlib.compressobj(level, wbits=-zlib.MAX_WBITS)
    return compressor.compress(part) + compressor.flush(zlib.Z_SYNC_FLUSH)


def _checksum(data: Sequence[bytes | memoryview]) -> bytes:
    checksum = 1
    for piece in data:
        checksum = zlib.adler32(piece, checksum)
    return checksum.to_bytes(4)
