"""The elements and attributes that Lagen's SVG and the one in dot's structure share."""

import cmath
import math
import re
import zlib
from collections.abc import Iterable
from functools import lru_cache

from lagen.appearance.colours import BLACK, Colour, channels
from lagen.appearance.fonts import DEFAULT_SIZE, Face, Font, is_estimated
from lagen.appearance.marks import Gradient, Image, Pen, Text
from lagen.model.limits import Tally
from lagen.render.families import FAMILIES, families_of
from lagen.render.xml_text import escape

_ANCHORS = {0.0: ' text-anchor="start"', 0.5: "", 1.0: ' text-anchor="end"'}
_GENERIC: dict[Face, str] = {
    "default": "sans-serif",
    "sans": "sans-serif",
    "serif": "serif",
    "mono": "monospace",
}
_NOT_IN_A_FAMILY = re.compile(r"[^\w .+-]")


def svg_number(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def inherited_attributes() -> str:
    """Return what the other elements leave unsaid, for an element around them all."""
    return (
        'stroke-linejoin="round" text-anchor="middle" '
        f'font-family="{_family(FAMILIES["default"], "default")}" font-size="{DEFAULT_SIZE:g}"'
    )


def image_element(image: Image, written: Tally) -> str:
    """Sphinx would rewrite an ``xlink:href`` as a path, so the address is a plain ``href``."""
    written.add(len(image.address))
    x, y, width, height = map(svg_number, image.rect)
    return (
        f'<image x="{x}" y="{y}" width="{width}" height="{height}" preserveAspectRatio="none" '
        f'href="{image.address}"/>'
    )


def text_element(mark: Text) -> str:
    at, text, font, width, align = mark
    attributes = _ANCHORS[align] + font_attributes(font)
    if font.name and not is_estimated(text):
        # The viewer may fall back to a wider font. No usual one is wider than the default.
        attributes += f' textLength="{svg_number(width)}" lengthAdjust="spacingAndGlyphs"'
    if "  " in text or text != text.strip():
        attributes += ' xml:space="preserve"'
    place = f'x="{svg_number(at.real)}" y="{svg_number(at.imag)}"'
    return f"<text {place}{attributes}>{escape(text)}</text>"


@lru_cache(maxsize=1024)
def font_attributes(font: Font) -> str:
    attributes = {
        "font-family": font.name and _family(families_of(font), font.face),
        "font-size": font.size != DEFAULT_SIZE and f"{font.size:.4g}",
        "font-weight": font.bold and "bold",
        "font-style": font.italic and "italic",
        "text-decoration": font.decoration,
    }
    given = "".join(f' {name}="{value}"' for name, value in attributes.items() if value)
    return given if font.colour == BLACK else given + _colour("fill", font.colour)


def _family(families: Iterable[str], face: Face) -> str:
    return ",".join([*(f"'{_NOT_IN_A_FAMILY.sub('', name)}'" for name in families), _GENERIC[face]])


@lru_cache(maxsize=1024)
def paint_attributes(pen: Pen) -> str:
    if isinstance(pen.fill, Gradient):
        attributes = f' fill="url(#{_gradient_id(pen.fill)})"'
    else:
        attributes = _colour("fill", pen.fill)
    if pen.stroke is None or not pen.width:
        return attributes
    attributes += _colour("stroke", pen.stroke)
    if pen.width != 1:
        attributes += f' stroke-width="{pen.width:.4g}"'
    if pen.dashes:
        attributes += f' stroke-dasharray="{",".join(map(svg_number, pen.dashes))}"'
    return attributes


def _colour(name: str, colour: Colour | None) -> str:
    opacity = channels(colour)[3] if colour else 0
    if not colour or not opacity:
        return f' {name}="none"'
    return f' {name}="{colour[:7]}"' + (f' {name}-opacity="{opacity:.3f}"' if opacity < 1 else "")


def _gradient_id(gradient: Gradient) -> str:
    """Name a gradient by its content, so that several pictures can share a web page."""
    return f"lagen-{zlib.crc32(repr(gradient).encode()):08x}"


def gradient_element(gradient: Gradient) -> str:
    stops = "".join(
        f'<stop offset="{end}" stop-color="{colour[:7]}" stop-opacity="{channels(colour)[3]:.3g}"/>'
        for end, colour in enumerate((gradient.start, gradient.end))
    )
    if gradient.radial:
        return f'<radialGradient id="{_gradient_id(gradient)}" r="0.7">{stops}</radialGradient>'
    half = cmath.rect(0.5, -math.radians(gradient.angle))
    line = (0.5 - half.real, 0.5 - half.imag, 0.5 + half.real, 0.5 + half.imag)
    ends = 'x1="{:.3f}" y1="{:.3f}" x2="{:.3f}" y2="{:.3f}"'.format(*line)
    return f'<linearGradient id="{_gradient_id(gradient)}" {ends}>{stops}</linearGradient>'
