"""PostScript and Encapsulated PostScript, from the same operators as a PDF page."""

import math

import PIL.Image

from lagen.model.drawing import DrawingData
from lagen.render.operators import EM, Glyph, PageContent
from lagen.render.primitives import Bitmap
from lagen.render.scene import DrawingScene

# PostScript has one colour, so the two of PDF are kept in variables.
_PROLOGUE = """\
/m /moveto load def /l /lineto load def /c /curveto load def /h /closepath load def
/q /gsave load def /Q /grestore load def /BT /gsave load def /ET /grestore load def
/w /setlinewidth load def /d /setdash load def /j /setlinejoin load def
/cm { 6 array astore concat } def
/RG { 3 array astore /stroking exch def } def
/rg { 3 array astore /filling exch def } def
/S { stroking aload pop setrgbcolor stroke } def
/f { filling aload pop setrgbcolor fill } def
/B { gsave f grestore S } def
/Tm { cm 0 0 moveto filling aload pop setrgbcolor } def
/Tf { exch findfont exch scalefont setfont } def
/Tj /show load def
/Do { load exec } def"""
_BYTES_A_LINE = 60


def to_postscript(drawing: DrawingData, encapsulated: bool = False) -> str:
    content = PageContent(DrawingScene(drawing), transparency=False)
    size = f"{math.ceil(content.page.width)} {math.ceil(content.page.height)}"
    lines = [
        "%!PS-Adobe-3.0" + " EPSF-3.0" * encapsulated,
        "%%Creator: Lagen",
        f"%%BoundingBox: 0 0 {size}",
        "%%LanguageLevel: 2",
        "%%Pages: 1",
        "%%EndComments",
        "%%BeginProlog",
        "/Lagen 64 dict def Lagen begin",
        _PROLOGUE,
        *(_font(number, glyphs) for number, glyphs in enumerate(content.fonts)),
        *(_image(number, bitmap) for number, bitmap in content.images.values()),
        "end",
        "%%EndProlog",
        "%%Page: 1 1",
        f"%%PageBoundingBox: 0 0 {size}",
        *([] if encapsulated else [f"<< /PageSize [{size}] >> setpagedevice"]),
        "Lagen begin gsave",
        content.operators,
        "grestore end showpage",
        "%%EOF\n",
    ]
    return "\n".join(lines)


def _font(number: int, glyphs: list[Glyph]) -> str:
    procedures = "\n".join(
        f"{{ {glyph.width} 0 {glyph.box} setcachedevice\n{glyph.operators} fill }}"
        for glyph in glyphs
    )
    return (
        f"/F{number} << /FontType 3 /FontMatrix [{1 / EM} 0 0 {1 / EM} 0 0] /FontBBox [0 0 0 0]\n"
        f"/Encoding StandardEncoding /Glyphs [\n{procedures}\n]\n"
        "/BuildChar { exch /Glyphs get exch get exec } >> definefont pop"
    )


def _image(number: int, bitmap: Bitmap) -> str:
    """The pixels are an array of strings, since one string holds at most 65,535 bytes."""
    ground = PIL.Image.new("RGB", bitmap.pixels.size, "white")
    ground.paste(bitmap.pixels, mask=bitmap.pixels)
    data, (width, height) = ground.tobytes(), ground.size
    strings = "\n".join(
        "<" + data[at : at + 60_000].hex("\n", _BYTES_A_LINE) + ">"
        for at in range(0, len(data), 60_000)
    )
    return (
        f"/P{number} [\n{strings}\n] def\n"
        f"/I{number} {{ /next 0 def {width} {height} 8 [{width} 0 0 {-height} 0 {height}]\n"
        f"{{ P{number} next get /next next 1 add def }} false 3 colorimage }} def"
    )
