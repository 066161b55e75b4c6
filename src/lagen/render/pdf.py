"""PDF of one page. The glyphs that are used become Type 3 fonts, whose text can be searched."""

import zlib
from collections.abc import Iterable

from lagen.model.drawing import DrawingData
from lagen.render.operators import EM, Glyph, PageContent
from lagen.render.primitives import Bitmap
from lagen.render.scene import DrawingScene, Scene

# A character map takes no more entries in one block, and no longer text in one entry.
_MOST_ENTRIES, _MOST_CHARACTERS = 100, 128


def to_pdf(drawing: DrawingData) -> bytes:
    return scene_to_pdf(DrawingScene(drawing))


def scene_to_pdf(scene: Scene) -> bytes:
    content, file = PageContent(scene, transparency=True), _File()
    fonts = _named("F", [_font(file, glyphs) for glyphs in content.fonts])
    images = _named("I", [_image(file, bitmap) for _, bitmap in content.images.values()])
    states = _named(
        "A", [f"<< /CA {line:.3f} /ca {fill:.3f} >>" for line, fill in content.opacities]
    )
    operators = file.stream(content.operators.encode())
    width, height = (f"{side:.2f}".rstrip("0").rstrip(".") for side in content.page[:2])
    page = file.add(
        f"<< /Type /Page /Parent {file.reference(1)} /Contents {operators}\n"
        f"/MediaBox [ 0 0 {width} {height} ]\n"
        f"/Resources << /Font {fonts} /XObject {images} /ExtGState {states} >> >>"
    )
    pages = file.add(f"<< /Type /Pages /Kids [{page}] /Count 1 >>")
    return file.finish(file.add(f"<< /Type /Catalog /Pages {pages} >>"))


class _File:
    """Numbered objects, and the table that says where each starts."""

    def __init__(self) -> None:
        self._data = bytearray(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
        self._offsets: list[int] = []

    def reference(self, ahead: int = 0) -> str:
        """Name the next object, or one after it."""
        return f"{len(self._offsets) + 1 + ahead} 0 R"

    def add(self, value: str, stream: bytes = b"") -> str:
        reference = self.reference()
        self._offsets.append(len(self._data))
        self._data += f"{len(self._offsets)} 0 obj\n{value}".encode() + stream + b"\nendobj\n"
        return reference

    def stream(self, data: bytes, entries: str = "") -> str:
        packed = zlib.compress(data, 4)
        head = f"<< {entries} /Filter /FlateDecode /Length {len(packed)} >>"
        return self.add(head, b"\nstream\n" + packed + b"\nendstream")

    def finish(self, root: str) -> bytes:
        info = self.add("<< /Creator (Lagen) >>")
        size = len(self._offsets) + 1
        table = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets)
        trailer = (
            f"xref\n0 {size}\n0000000000 65535 f \n{table}"
            f"trailer\n<< /Size {size} /Root {root} /Info {info} >>\n"
            f"startxref\n{len(self._data)}\n%%EOF\n"
        )
        return bytes(self._data) + trailer.encode()


def _named(prefix: str, values: Iterable[str]) -> str:
    return f"<< {' '.join(f'/{prefix}{number} {value}' for number, value in enumerate(values))} >>"


def _font(file: _File, glyphs: list[Glyph]) -> str:
    procedures = [
        file.stream(f"{g.width} 0 {g.box} d1\n{g.operators}{' f' * bool(g.operators)}".encode())
        for g in glyphs
    ]
    names = " ".join(f"/g{code}" for code in range(len(glyphs)))
    characters = file.stream(_character_map(glyphs).encode())
    sides = list(zip(*(map(int, glyph.box.split()) for glyph in glyphs), strict=True))
    box = f"{min(sides[0])} {min(sides[1])} {max(sides[2])} {max(sides[3])}"
    return file.add(
        f"<< /Type /Font /Subtype /Type3 /FontBBox [{box}] "
        f"/FontMatrix [{1 / EM} 0 0 {1 / EM} 0 0] /CharProcs {_named('g', procedures)}\n"
        f"/Encoding << /Type /Encoding /Differences [0 {names}] >> /ToUnicode {characters}\n"
        f"/FirstChar 0 /LastChar {len(glyphs) - 1} "
        f"/Widths [{' '.join(str(glyph.width) for glyph in glyphs)}] >>"
    )


def _character_map(glyphs: list[Glyph]) -> str:
    entries = [
        f"<{code:02x}> <{glyph.text[:_MOST_CHARACTERS].encode('utf-16-be', 'replace').hex()}>"
        for code, glyph in enumerate(glyphs)
    ]
    blocks = [entries[at : at + _MOST_ENTRIES] for at in range(0, len(entries), _MOST_ENTRIES)]
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CMapName /Lagen def /CMapType 2 def 1 begincodespacerange <00> <ff> endcodespacerange",
        *("\n".join([f"{len(block)} beginbfchar", *block, "endbfchar"]) for block in blocks),
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    ]
    return "\n".join(lines)


def _image(file: _File, bitmap: Bitmap) -> str:
    pixels = bitmap.pixels
    entries = f"/Subtype /Image /Width {pixels.width} /Height {pixels.height} /BitsPerComponent 8"
    mask = file.stream(pixels.getchannel("A").tobytes(), f"{entries} /ColorSpace /DeviceGray")
    entries += f" /ColorSpace /DeviceRGB /SMask {mask}"
    return file.stream(pixels.convert("RGB").tobytes(), entries)
