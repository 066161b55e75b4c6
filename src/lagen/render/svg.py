"""SVG, with text as text and one ``<g>`` for every node, edge and cluster."""

from collections.abc import Iterable
from itertools import groupby

from lagen.appearance.links import NO_LINK
from lagen.appearance.marks import Gradient, Image, Link, Linked, Mark, Oval, Path, Text
from lagen.model.drawing import DrawingData
from lagen.model.limits import Tally
from lagen.render.page import Page
from lagen.render.scene import DrawingScene, Group, Scene
from lagen.render.svg_parts import (
    gradient_element,
    image_element,
    inherited_attributes,
    paint_attributes,
    svg_number,
    text_element,
)
from lagen.render.svg_points import PointWriter
from lagen.render.xml_text import escape

# Fitted to a window, a picture of this many points has lines a quarter of a pixel wide.
# Beyond it, plain lines are one pixel wide at every scale.
_LARGE = 4000.0


def to_svg(drawing: DrawingData) -> str:
    """Return a drawing as an SVG document that needs no other file and holds no script."""
    return scene_to_svg(DrawingScene(drawing))


def scene_to_svg(scene: Scene) -> str:
    writer = _Writer(is_large=max(scene.viewport[2:]) > _LARGE)
    groups = list(writer.points.filled(map(writer.group, scene.groups())))
    gradients = "".join(map(gradient_element, writer.gradients))
    page = Page.of(scene, 1.0)
    view = (0.0, 0.0, page.width, page.height) if scene.rotated else scene.viewport
    if scene.rotated:
        shift = f"{svg_number(page.shift.real)} {svg_number(page.shift.imag)}"
        groups = [f'<g transform="translate({shift}) rotate(-90)">', *groups, "</g>"]
    root = (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{svg_number(page.width * scene.zoom)}pt" '
        f'height="{svg_number(page.height * scene.zoom)}pt" '
        f'viewBox="{" ".join(map(svg_number, view))}" {inherited_attributes()}>'
    )
    root += gradients and f"<defs>{gradients}</defs>"
    return "\n".join([root, *groups, "</svg>\n"])


class _Writer:
    """Writes groups, and notes the gradients that they refer to."""

    def __init__(self, is_large: bool) -> None:
        self._is_large = is_large
        self.gradients: dict[Gradient, None] = {}
        self.points, self._image_bytes = PointWriter(), Tally("bytes")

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
            return text_element(mark)
        if isinstance(mark, Image):
            return image_element(mark, self._image_bytes)
        if isinstance(mark, Linked):
            link = mark.link if mark.link.href else outer._replace(tooltip=mark.link.tooltip)
            return f'<g pointer-events="all">{self.linked(link, mark.marks)}</g>'
        if isinstance(mark.pen.fill, Gradient):
            self.gradients[mark.pen.fill] = None
        paint = paint_attributes(mark.pen)
        if self._is_large and mark.pen.width == 1 and not (mark.pen.dashes or mark.pen.fill):
            paint += ' vector-effect="non-scaling-stroke"'
        return self._path(mark, paint) if isinstance(mark, Path) else _oval(mark, paint)

    def _path(self, path: Path, paint: str) -> str:
        points, _, closed, curved = path
        if closed and not curved:
            return f'<polygon points="{self.points.gap_for(points)}"{paint}/>'
        steps = self.points.gap_for(points, "C" if curved else "L")
        return f'<path d="M{steps}{"Z" if closed else ""}"{paint}/>'


def _oval(oval: Oval, paint: str) -> str:
    centre, width, height, _ = oval
    return (
        f'<ellipse cx="{svg_number(centre.real)}" cy="{svg_number(centre.imag)}" '
        f'rx="{svg_number(width / 2)}" ry="{svg_number(height / 2)}"{paint}/>'
    )
