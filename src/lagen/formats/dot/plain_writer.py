"""Writes dot's ``plain`` format: a line for each node and edge, in inches, y growing upward."""

from lagen.appearance.labels import edge_names, node_names
from lagen.appearance.text import substitute
from lagen.appearance.values import POINTS_PER_INCH
from lagen.formats.dot.coordinates import Coordinates, decimal, shafts
from lagen.formats.dot.writer import quote, quote_id
from lagen.model.drawing import DrawingData
from lagen.model.graph import Html


def to_plain(drawing: DrawingData, ports: bool = False) -> str:
    """Return the ``graph``, ``node``, ``edge`` and ``stop`` lines; ``plain-ext`` has ports."""
    coordinates = Coordinates(drawing)
    lines = [["graph", "1", _inches(coordinates.width, coordinates.height)]]
    lines += _nodes(drawing, coordinates) + _edges(drawing, coordinates, ports) + [["stop"]]
    return "".join(" ".join(line).replace("\n", "\\n") + "\n" for line in lines)


def _nodes(drawing: DrawingData, coordinates: Coordinates) -> list[list[str]]:
    graph, lines = drawing.graph, []
    boxes = zip(graph.nodes, drawing.centres.tolist(), drawing.sizes.tolist(), strict=True)
    for node, centre, size in boxes:
        get = node.attrs.get
        label = _label(get("label", r"\N"), node_names(graph, node))
        fill = get("fillcolor") or get("color", "lightgrey")
        styles = (get("style", "solid"), get("shape", "ellipse"), get("color", "black"), fill)
        place = _inches(*coordinates.point(*centre), *size)
        lines.append(["node", quote_id(node.id), place, label, *map(_word, styles)])
    return lines


def _edges(drawing: DrawingData, coordinates: Coordinates, ports: bool) -> list[list[str]]:
    graph, lines = drawing.graph, []
    labels = {
        box.owner: coordinates.point(box.x, box.y) for box in drawing.boxes if box.role == "label"
    }
    for index, (edge, shaft) in enumerate(zip(graph.edges, shafts(drawing), strict=True)):
        get = edge.attrs.get
        points = [_inches(*coordinates.point(point.real, point.imag)) for point in shaft.controls]
        tail = _end(edge.source, get("tailport", "") if ports else "")
        head = _end(edge.target, get("headport", "") if ports else "")
        line = ["edge", tail, head, str(len(points)), *points]
        if index in labels:
            line += [_label(get("label", ""), edge_names(graph, edge)), _inches(*labels[index])]
        lines.append([*line, _word(get("style", "solid")), _word(get("color", "black"))])
    return lines


def _end(node: str, port: str) -> str:
    return f"{quote_id(node)}:{quote(port.partition(':')[0])}" if port else quote_id(node)


def _inches(*points: float) -> str:
    return " ".join(decimal(value / POINTS_PER_INCH, 4) for value in points)


def _label(label: str, names: dict[str, str]) -> str:
    if isinstance(label, Html):
        return quote(Html(label.replace("\n", " ")))
    return quote(substitute(label, names))


def _word(value: str) -> str:
    """dot leaves styles and colours bare; one that would split the line is quoted here."""
    return value if len(value.split()) == 1 and not {'"', "<"} & set(value) else quote(str(value))
