"""Image maps: the links and tooltips of a PNG or JPEG picture, in its pixels."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from urllib.parse import quote

from lagen.appearance.geometry import Points, Rect, bounds, offset
from lagen.appearance.links import NO_LINK
from lagen.appearance.marks import Image, Link, Linked, Mark, Oval, Path, Text
from lagen.appearance.pens import polygon_of
from lagen.model.drawing import DrawingData
from lagen.render.page import pixel_page
from lagen.render.scene import DrawingScene, Group
from lagen.render.xml_text import escape

# How far to either side of an edge the pointer still finds it, in points.
_REACH = 3.0
_FRONT_TO_BACK = ("node", "edge", "cluster", "background")
_ID_PREFIXES = {"cluster": "clust", "background": "graph"}


class _Area(NamedTuple):
    identifier: str
    link: Link
    shape: str
    points: list[str]


def group_id(group: Group) -> str:
    """Return the user's id for a group, or else one as dot makes them."""
    number = group.owner + (group.kind != "background")
    return group.identifier or f"{_ID_PREFIXES.get(group.kind, group.kind)}{number}"


def titled_link(group: Group) -> Link:
    """Return a group's link. As in dot, one without a tooltip shows the label."""
    if not group.link.href or group.link.tooltip:
        return group.link
    label = " ".join(mark.text for mark in group.marks if isinstance(mark, Text))
    return group.link._replace(tooltip=label)


def to_cmapx(drawing: DrawingData, wrapped: bool = True) -> str:
    """Return an HTML ``<map>``, one area a line. Clients know "%3" as a graph without a name."""
    name, lines = escape(drawing.graph.name or "%3"), []
    for identifier, link, shape, points in _areas(drawing):
        given = {"id": identifier, "href": link.href, "target": link.target, "title": link.tooltip}
        attributes = "".join(f' {key}="{escape(text)}"' for key, text in given.items() if text)
        lines.append(f'<area shape="{shape}"{attributes} alt="" coords="{",".join(points)}"/>\n')
    areas = "".join(lines)
    return f'<map id="{name}" name="{name}">\n{areas}</map>\n' if wrapped else areas


def to_imap(drawing: DrawingData) -> str:
    """Return a map for a web server to look clicks up in."""
    lines = ["base referer"]
    for identifier, link, shape, points in _areas(drawing):
        if address := re.sub(r"\s", lambda space: quote(space[0]), link.href):
            is_ground = identifier == "graph0"
            lines.append(f"default {address}" if is_ground else " ".join([shape, address, *points]))
    return "\n".join(lines) + "\n"


def _areas(drawing: DrawingData) -> Iterator[_Area]:
    """The first area that holds a point wins, so what is painted last comes first."""
    scene = DrawingScene(drawing)
    page, _ = pixel_page(scene)
    groups = [group for group in scene.groups() if group.kind in _FRONT_TO_BACK]
    groups.reverse()
    for group in sorted(groups, key=lambda group: _FRONT_TO_BACK.index(group.kind)):
        regions = list(_linked_regions(group.marks))
        if group.link != NO_LINK:
            regions += [(titled_link(group), region) for region in _regions(drawing, group)]
        for number, (link, region) in enumerate(regions, 1):
            identifier = group_id(group) + f"_{number}" * (number < len(regions))
            yield _area(identifier, link, [page.point(point) for point in region])


def _area(identifier: str, link: Link, polygon: Points) -> _Area:
    box = bounds(polygon)
    is_box = len(polygon) == 4 and all(
        min(abs(point - corner) for corner in box.corners) < 0.5 for point in polygon
    )
    corners = box.corners[::2] if is_box else polygon
    points = [f"{round(point.real)},{round(point.imag)}" for point in corners]
    return _Area(identifier, link, "rect" if is_box else "poly", points)


def _linked_regions(marks: Iterable[Mark]) -> Iterator[tuple[Link, Points]]:
    """Yield the parts that have a link of their own, such as cells, the innermost first."""
    for mark in marks:
        if isinstance(mark, Linked):
            yield from _linked_regions(mark.marks)
            if corners := _corners(mark.marks):
                yield mark.link, bounds(corners).corners


def _regions(drawing: DrawingData, group: Group) -> Iterator[Points]:
    if group.kind == "edge":
        yield from (_corners([mark]) for mark in group.marks if isinstance(mark, Text))
        line = [complex(x, y) for x, y in drawing.routes.of(group.owner).tolist()]
        if len(line) > 1:
            yield [*offset(line, _REACH, closed=False), *offset(line[::-1], _REACH, closed=False)]
        return
    figures = [m for m in group.marks if isinstance(m, Oval) or (isinstance(m, Path) and m.closed)]
    if figures:
        outermost = max(map(polygon_of, figures), key=lambda polygon: sum(bounds(polygon)[2:]))
        yield outermost[:: max(len(outermost) // 20, 1)]


def _corners(marks: Iterable[Mark]) -> list[complex]:
    corners: list[complex] = []
    for mark in marks:
        if isinstance(mark, Linked):
            corners += _corners(mark.marks)
        elif isinstance(mark, Text):
            left, size = mark.at.real - mark.align * mark.width, mark.font.size
            corners += Rect(left, mark.at.imag - size, mark.width, 1.25 * size).corners
        elif isinstance(mark, Image):
            corners += mark.rect.corners
        else:
            corners += polygon_of(mark)
    return corners
