"""SVG, with text as text and one ``<g>`` for every node, edge and cluster."""

import cmath
import math
import re
import zlib
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby

from lagen.appearance.colours import BLACK, Colour, channels
from lagen.appearance.fonts import DEFAULT_SIZE, Face, Font, is_estimated
from lagen.appearance.links import NO_LINK
from lagen.appearance.marks import Gradient, Link, Linked, Mark, Oval, Path, Pen, Text
from lagen.model.drawing import DrawingData
from lagen.render.families import FAMILIES, families_of
from lagen.render.scene import DrawingScene, Group, Scene
from lagen.render.xml_text import escape

_ANCHORS = {0.0: ' text-anchor="start"', 0.5: "", 1.0: ' text-anchor="end"'}
_GENERIC: dict[Face, str] = {
    "default": "sans-serif",
    "sans": "sans-serif",
    "serif": "serif",
    "mono": "monospace",
}
_NOT_IN_A_FAMILY = re.compile(r"[^\w .+-]")


def to_svg(drawing: DrawingData) -> str:
    """Return a drawing as an SVG document that needs no other file and holds no script."""
    return scene_to_svg(DrawingScene(drawing))


def scene_to_svg(scene: Scene) -> str:
    viewport, writer = scene.viewport, _Writer()
    groups = [writer.group(group) for group in scene.groups()]
    gradients = "".join(map(_gradient, writer.gradients))
    root = (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{_number(viewport.width * scene.zoom)}pt" '
        f'height="{_number(viewport.height * scene.zoom)}pt" '
        f'viewBox="{" ".join(map(_number, viewport))}" stroke-linejoin="round" '
        'text-anchor="middle" '
        f'font-family="{_family(FAMILIES["default"], "default")}" font-size="{DEFAULT_SIZE:g}">'
    )
    return "\n".join([root + (gradients and f"<defs>{gradients}</defs>"), *groups, "</svg>\n"])


class _Writer:
    """Writes groups, and notes the gradients that they refer to."""

    def __init__(self) -> None:
        self.gradients: dict[Gradient, None] = {}

    def group(self, group: Group) -> str:
        classes = f"{group.kind} {escape(group.classes)}" if group.classes else group.kind
        attributes = "".join([f' data-{key}="{escape(text)}"' for key, text in group.data.items()])
        if group.identifier:
            attributes += f' id="{escape(group.identifier)}"'
        if group.kind == "node" and group.link != NO_LINK:
            attributes += ' pointer-events="all"'
        body = self.linked(group.link, group.marks, group.name)
        return f'<g class="{classes}"{attributes}>{body}</g>'

    def linked(self, link: Link, marks: Iterable[Mark], name: str = "") -> str:
        """Anchors may not be nested, so one ends before a part that has a link of its own."""
        title = link.tooltip or name
        body = title and f"<title>{escape(title)}</title>"
        if not link.href:
            return body + "".join([self.mark(mark, link) for mark in marks])
        href = escape(link.href)
        target = link.target and f' target="{escape(link.target)}" rel="noopener"'
        for is_linked, run in groupby(marks, lambda mark: isinstance(mark, Linked)):
            part = "".join([self.mark(mark, link) for mark in run])
            body += (
                part if is_linked else f'<a href="{href}" xlink:href="{href}"{target}>{part}</a>'
            )
        return body

    def mark(self, mark: Mark, outer: Link) -> str:
        if isinstance(mark, Text):
            return _text(mark)
        if isinstance(mark, Linked):
            link = mark.link if mark.link.href else outer._replace(tooltip=mark.link.tooltip)
            return f'<g pointer-events="all">{self.linked(link, mark.marks)}</g>'
        if isinstance(mark.pen.fill, Gradient):
            self.gradients[mark.pen.fill] = None
        return _path(mark) if isinstance(mark, Path) else _oval(mark)


def _number(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def _oval(oval: Oval) -> str:
    centre, width, height, pen = oval
    return (
        f'<ellipse cx="{_number(centre.real)}" cy="{_number(centre.imag)}" '
        f'rx="{_number(width / 2)}" ry="{_number(height / 2)}"{_paint(pen)}/>'
    )


def _path(path: Path) -> str:
    points, pen, closed, curved = path
    first, *rest = [f"{point.real:.2f},{point.imag:.2f}" for point in points]
    if closed and not curved:
        return f'<polygon points="{first} {" ".join(rest)}"{_paint(pen)}/>'
    steps = f"M{first}{'C' if curved else 'L'}{' '.join(rest)}{'Z' if closed else ''}"
    return f'<path d="{steps}"{_paint(pen)}/>'


def _text(mark: Text) -> str:
    at, text, font, width, align = mark
    attributes = _ANCHORS[align] + _font(font)
    if font.name and not is_estimated(text):
        # The viewer may fall back to a wider font. No usual one is wider than the default.
        attributes += f' textLength="{_number(width)}" lengthAdjust="spacingAndGlyphs"'
    if "  " in text or text != text.strip():
        attributes += ' xml:space="preserve"'
    return f'<text x="{_number(at.real)}" y="{_number(at.imag)}"{attributes}>{escape(text)}</text>'


@lru_cache(maxsize=1024)
def _font(font: Font) -> str:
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
def _paint(pen: Pen) -> str:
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
        attributes += f' stroke-dasharray="{",".join(map(_number, pen.dashes))}"'
    return attributes


def _colour(name: str, colour: Colour | None) -> str:
    opacity = channels(colour)[3] if colour else 0
    if not colour or not opacity:
        return f' {name}="none"'
    return f' {name}="{colour[:7]}"' + (f' {name}-opacity="{opacity:.3f}"' if opacity < 1 else "")


def _gradient_id(gradient: Gradient) -> str:
    """Name a gradient by its content, so that several pictures can share a web page."""
    return f"lagen-{zlib.crc32(repr(gradient).encode()):08x}"


def _gradient(gradient: Gradient) -> str:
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
