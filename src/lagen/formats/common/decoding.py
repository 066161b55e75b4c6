"""From a file's bytes to text: compression, encodings and line ends."""

import codecs
import io
import re
from collections.abc import Callable
from typing import IO

from lagen.errors import InputError
from lagen.model.limits import Tally

_CHUNK = 2**20
_SAMPLE = 4096
# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as .xlsx or .csv",
    b"\xfd7zXZ\0": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"BZh91AY&SY": "compressed with bzip2; unpack it, or use gzip",
    b"%PDF-": "a PDF document, not a graph",
    b"\x89PNG": "a PNG picture, not a graph",
    b"\xff\xd8\xff": "a JPEG picture, not a graph",
}
_DECLARATION = rb"""(?i)(?:<\?xml[^>]{0,99}encoding|\bcharset"?)\s{0,9}=\s{0,9}["']?([\w-]{1,30})"""
# Python's codecs that transform text and are no character sets.
_NOT_ENCODINGS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


def read_limited(stream: IO[bytes] | IO[str]) -> bytes:
    """Read a stream to its end, but no further than the limit on bytes. Text becomes UTF-8."""
    buffer, size = io.BytesIO(), Tally("bytes")
    while chunk := stream.read(_CHUNK):
        data = chunk.encode(errors="surrogatepass") if isinstance(chunk, str) else chunk
        size.add(len(data))
        buffer.write(data)
    return buffer.getvalue()


def decompress(data: bytes) -> bytes:
    """Undo gzip, and return any other data as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip
    import zlib

    try:
        return read_limited(io.BufferedReader(gzip.GzipFile(fileobj=io.BytesIO(data))))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or cut short ({error})") from None


def decode(data: bytes, encoding: str | None, warn: Callable[[str], None]) -> str:
    """Decode by the option, a byte-order mark, UTF-8, a declaration or Windows-1252, in that order.

    Valid UTF-8 beats a declaration because editors convert a file and leave that as it was.
    """
    for magic, what in _OTHER_FILES.items():
        if data.startswith(magic):
            raise InputError(f"the file is {what}")
    if encoding := encoding or _marked_encoding(data):
        text = _decode_as(data, encoding)
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError as error:
            text = _decode_legacy(data, error.start, warn)
    # Ctrl-Z ends a file that DOS tools wrote; a mark inside comes from joining files.
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\r\n", "\n")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\n\ufeff", "\n")
    if (offset := text.find("\0")) >= 0:
        cause = "found a NUL character, so this is no text file (or --encoding must name its kind)"
        raise InputError(cause, line=text.count("\n", 0, offset) + 1)
    return _without_fence(text)


def _without_fence(text: str) -> str:
    """Blank out a Markdown fence around the whole text, which comes along when it is pasted."""
    opening, end = re.match(r"(\s*+)```\w* *(?=\n)", text), text.rfind("\n```")
    if opening and text.count("```") == 2 and text[end:].strip() == "```":
        return opening[1] + text[opening.end() : end]
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of its ASCII characters.
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) // 8, 4 * min(even, odd), 1):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        codec = codecs.lookup(encoding).name
        if codec in _NOT_ENCODINGS:
            raise LookupError(codec)
        return _western(data) if codec == "iso8859-1" else data.decode(codec)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"the text is not valid {encoding}; --encoding names the right encoding"
        raise InputError(cause, line=line) from None
    except (LookupError, ValueError):
        cause = f"unknown encoding {encoding!r}; --encoding takes names like utf-8 and cp1252"
        raise InputError(cause) from None


def _western(data: bytes) -> str:
    """Decode as browsers read Latin-1: as Windows-1252, which prints where Latin-1 has controls."""
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _decode_legacy(data: bytes, first_bad: int, warn: Callable[[str], None]) -> str:
    declared = re.search(_DECLARATION, data)
    if declared and not declared[1].lower().startswith(b"utf"):
        name = declared[1].decode().lower()
        return _decode_as(data, {"big-5": "big5", "iso_8859-1": "latin1"}.get(name, name))
    line = data.count(b"\n", 0, first_bad) + 1
    if b"\0" in data:
        raise InputError("this is binary data, not a graph in a format that Lagen reads", line=line)
    if not _looks_western(data, first_bad):
        cause = f"the byte 0x{data[first_bad]:02X} is not UTF-8; --encoding names the encoding"
        raise InputError(f"{cause}, such as cp1252, cp1251 or shift_jis", line=line)
    around = _western(data[max(first_bad - 12, 0) : first_bad + 12])
    at = min(first_bad, 12)
    sample = around[:at].rpartition("\n")[2] + around[at:].splitlines()[0]
    warn(
        f"line {line} is not UTF-8, so the file was read as Windows-1252, which gives {sample!r}; "
        "--encoding names another encoding"
    )
    return _western(data)


def _looks_western(data: bytes, first_bad: int) -> bool:
    """Western text has accents here and there; other scripts give runs of high bytes."""
    damaged_utf8 = not data[:first_bad].isascii() or re.search(rb"\xc3[\xa0-\xbf]", data)
    foreign = re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}", data)
    return not damaged_utf8 and not foreign
