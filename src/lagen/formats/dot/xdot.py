"""The drawing operations of xdot, as dot's JSON spells them, and the xdot format itself."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from lagen.appearance.colours import CLEAR
from lagen.appearance.edges import edge_style
from lagen.appearance.geometry import Points, as_curve, bounds
from lagen.appearance.marks import Gradient, Image, Linked, Mark, Oval, Path, Text
from lagen.appearance.pens import polygon_of
from lagen.formats.dot.coordinates import Coordinates, decimal
from lagen.formats.dot.placement import geometry
from lagen.formats.dot.writer import write_dot
from lagen.model.drawing import DrawingData
from lagen.render.families import FAMILIES
from lagen.render.scene import DrawingScene, edge_lines

Operation: TypeAlias = dict[str, Any]
#: By the kind and index of their owner, and then by the name of their attribute.
Operations: TypeAlias = dict[tuple[str, int], dict[str, list[Operation]]]

VERSION = "1.7"

_OWNERS = {"background": "graph", "title": "graph", "cluster": "subgraph", "node": "node"}
_EDGE_LABELS = {
    "label": "_ldraw_",
    "xlabel": "_ldraw_",
    "headlabel": "_hldraw_",
    "taillabel": "_tldraw_",
}
_ALIGNMENTS = {0.0: "l", 0.5: "c", 1.0: "r"}
_DECORATIONS = {"": 0, "underline": 4, "line-through": 32, "overline": 64}


def to_xdot(drawing: DrawingData) -> str:
    """Return DOT with positions, and with ``_draw_`` and the like, which say how to paint it."""
    placed = geometry(drawing)
    placed.of["graph", 0]["xdotversion"] = VERSION
    for owner, attributes in operations(drawing).items():
        for name, steps in attributes.items():
            placed.of[owner][name] = "".join(map(_spelt, steps)).replace("\\", "\\\\")
    return write_dot(drawing.graph, placed)


def operations(drawing: DrawingData) -> Operations:
    painter, found = _Painter(Coordinates(drawing)), defaultdict[Any, Any](dict)
    for owner, name, marks in _parts(drawing):
        if steps := list(painter.paint(marks)):
            found[owner].setdefault(name, []).extend(steps)
    return found


def _parts(drawing: DrawingData) -> Iterator[tuple[tuple[str, int], str, Iterable[Mark]]]:
    scene, graph, visible = DrawingScene(drawing), drawing.graph, set()
    for group in scene.groups():
        if group.kind == "edge":
            visible.add(group.owner)
        elif group.kind in _OWNERS:
            owner, marks = (_OWNERS[group.kind], group.owner), list(_unlinked(group.marks))
            yield owner, "_draw_", [mark for mark in marks if not isinstance(mark, Text)]
            yield owner, "_ldraw_", [mark for mark in marks if isinstance(mark, Text)]
    for index, (points, curved) in enumerate(edge_lines(drawing)):
        if index in visible:
            line, tail, head = edge_style(graph.edges[index].attrs, graph.directed).parts(
                points if curved else as_curve(points), True
            )
            for name, marks_of_part in (("_draw_", line), ("_tdraw_", tail), ("_hdraw_", head)):
                yield ("edge", index), name, marks_of_part
    for box in drawing.boxes:
        if box.role in _EDGE_LABELS and box.owner in visible:
            yield ("edge", box.owner), _EDGE_LABELS[box.role], scene.label_marks(box)


def _unlinked(marks: Iterable[Mark]) -> Iterator[Oval | Path | Text | Image]:
    for mark in marks:
        yield from _unlinked(mark.marks) if isinstance(mark, Linked) else [mark]


class _Painter:
    def __init__(self, coordinates: Coordinates) -> None:
        self._coordinates = coordinates

    def paint(self, marks: Iterable[Mark]) -> Iterator[Operation]:
        """Line styles and font flags hold until they are changed, so only changes are written."""
        width, dashes, flags = 1.0, "solid", 0
        for mark in _unlinked(marks):
            if isinstance(mark, Image):
                corner = self._point(mark.rect.corners[3])
                yield {"op": "I", "pos": corner, "size": list(mark.rect[2:]), "name": mark.name}
            elif isinstance(mark, Text):
                font = mark.font
                if flags != (flags := font.bold + 2 * font.italic + _DECORATIONS[font.decoration]):
                    yield {"op": "t", "fontchar": flags}
                yield from self._text(mark)
            else:
                if width != (width := mark.pen.width):
                    yield {"op": "S", "style": f"setlinewidth({decimal(width)})"}
                if dashes != (dashes := _line_style(mark.pen.dashes)):
                    yield {"op": "S", "style": dashes}
                yield from self._figure(mark)

    def _text(self, text: Text) -> Iterator[Operation]:
        font = text.font
        yield {"op": "F", "size": round(font.size, 2), "face": font.name or FAMILIES["default"][0]}
        yield {"op": "c", "grad": "none", "color": font.colour or CLEAR}
        place = {"pt": self._point(text.at), "align": _ALIGNMENTS[text.align]}
        yield {"op": "T", **place, "width": round(text.width, 2), "text": text.text}

    def _figure(self, figure: Oval | Path) -> Iterator[Operation]:
        fill = figure.pen.fill
        yield {"op": "c", "grad": "none", "color": figure.pen.stroke or CLEAR}
        if isinstance(fill, Gradient):
            yield self._gradient(fill, polygon_of(figure))
        elif fill:
            yield {"op": "C", "grad": "none", "color": fill}
        if isinstance(figure, Oval):
            radii = round(figure.width / 2, 2), round(figure.height / 2, 2)
            yield {"op": "E" if fill else "e", "rect": [*self._point(figure.centre), *radii]}
            return
        name = "b" if figure.curved else "p" if figure.closed else "L"
        points = [self._point(point) for point in figure.points]
        yield {"op": name.upper() if fill else name, "points": points}

    def _gradient(self, gradient: Gradient, polygon: Points) -> Operation:
        box = bounds(polygon)
        stops = [{"frac": 0.0, "color": gradient.start}, {"frac": 1.0, "color": gradient.end}]
        if gradient.radial:
            centre, radius = self._point(box.centre), round(max(box[2:]) / 2, 2)
            ends = {"grad": "radial", "p0": [*centre, 0.0], "p1": [*centre, radius]}
        else:
            way = cmath.rect(0.5, -math.radians(gradient.angle))
            half = complex(way.real * box.width, way.imag * box.height)
            start, end = self._point(box.centre - half), self._point(box.centre + half)
            ends = {"grad": "linear", "p0": start, "p1": end}
        return {"op": "C", **ends, "stops": stops}

    def _point(self, point: complex) -> list[float]:
        return [round(part, 2) for part in self._coordinates.point(point.real, point.imag)]


def _line_style(dashes: tuple[float, ...]) -> str:
    return "solid" if not dashes else "dotted" if dashes[0] < dashes[1] else "dashed"


def _spelt(step: Operation) -> str:
    """Return an operation in xdot's own notation, where text is counted in bytes."""
    name = step["op"]
    match name:
        case "E" | "e":
            words = _numbers(step["rect"])
        case "P" | "p" | "L" | "B" | "b":
            words = f"{len(step['points'])} {' '.join(map(_numbers, step['points']))}"
            # In xdot it is the filled curve that has the small letter, unlike in dot's JSON.
            name = name.swapcase() if name in "Bb" else name
        case "T":
            place = [*step["pt"], "lcr".index(step["align"]) - 1, step["width"]]
            words = f"{_numbers(place)} {_counted(step['text'])}"
        case "F":
            words = f"{decimal(step['size'])} {_counted(step['face'])}"
        case "I":
            words = f"{_numbers(step['pos'] + step['size'])} {_counted(step['name'])}"
        case "t":
            words = str(step["fontchar"])
        case _:
            words = _counted(step.get("style") or step.get("color") or _gradient_text(step))
    return f"{name} {words} "


def _gradient_text(step: Operation) -> str:
    stops = " ".join(f"{decimal(stop['frac'])} {_counted(stop['color'])}" for stop in step["stops"])
    inside = f"{_numbers(step['p0'] + step['p1'])} {len(step['stops'])} {stops}"
    return f"({inside})" if step["grad"] == "radial" else f"[{inside}]"


def _numbers(numbers: Iterable[float]) -> str:
    return " ".join(map(decimal, numbers))


def _counted(text: str) -> str:
    return f"{len(text.encode())} -{text}"
