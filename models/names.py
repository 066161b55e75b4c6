"""Users' text in the database."""

import zlib


def is_storable(text: str) -> bool:
    """Whether both databases can hold the text: it has no NUL and no lone surrogate."""
    return "\0" not in text and (text.isascii() or text.encode(errors="replace").decode() == text)


def name_hash(name: str) -> int:
    return zlib.crc32(name.encode())
