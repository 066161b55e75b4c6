"""A node's label in its shape: the size that follows, its ports, and both as drawn."""

from contextlib import suppress
from typing import NamedTuple

from lagen.appearance.bodies import body_marks, innermost, ringed
from lagen.appearance.frames import fitted, parts_of
from lagen.appearance.geometry import Rect, stretch
from lagen.appearance.images import Illustration
from lagen.appearance.labels import make_label, node_names
from lagen.appearance.marks import Label, Mark, Path, Pen, moved
from lagen.appearance.node_styles import NodeStyle, style_of
from lagen.appearance.records import Record, is_record, parse_record
from lagen.appearance.shapes import BOX, Shape
from lagen.appearance.text import MalformedLabelError, Paragraph
from lagen.model.graph import Attributes, Graph, Node
from lagen.model.options import Direction, Size


class NodeAppearance(NamedTuple):
    """A node's style and label. Positions are relative to its centre unless one is given."""

    style: NodeStyle
    label: Label
    image: Illustration | None = None

    @classmethod
    def of(cls, graph: Graph, node: Node, direction: Direction) -> "NodeAppearance":
        style = style_of(node.attrs)
        text = "" if style.name == "point" else node.attrs.get("label", "\\N")
        names = node_names(graph, node)
        if "shape" in node.attrs and is_record(node.attrs):
            with suppress(MalformedLabelError):
                horizontal = direction in ("TB", "BT")
                root = parse_record(node.attrs, style.font, names, style.margin, horizontal)
                return cls(style, Record(root, style.margin, style.pen))
        text = node.id if text == "\\N" else text
        label = make_label(text, style.font, names, node.attrs, graph.attrs)
        if not (image := node.attrs.get("image")):
            return cls(style, label)
        scaling, position = node.attrs.get("imagescale", ""), node.attrs.get("imagepos", "")
        return cls(style, label, Illustration.of(image, graph.attrs, scaling, position))

    @property
    def fills_shape(self) -> bool:
        """Whether the label's border is the node's: a record, or a table with no shape around."""
        style, label = self.style, self.label
        if isinstance(label, Paragraph):
            return False
        return isinstance(label, Record) or (style.shape.corners is BOX and not style.peripheries)

    def size(self) -> Size:
        """Return the node's own size."""
        style, label = self.style, self.label
        if self.fills_shape and not style.fixed:
            least = style.least if style.sized or isinstance(label, Record) else (1.0, 1.0)
            width, height = max(label.width, least[0]), max(label.height, least[1])
        elif self.image and not style.fixed:
            across = max(self.image.width + 2, label.width + 2 * style.margin[0])
            down = max(self.image.height + 2, label.height + 2 * style.margin[1])
            width, height = style.shape.size_for((across, down), style.least)
        elif style.fixed or not label.height:
            width, height = style.least
        else:
            padded = label.width + 2 * style.margin[0], label.height + 2 * style.margin[1]
            if style.overhang:
                width, height = max(padded[0], style.least[0]), max(padded[1], style.least[1])
            else:
                width, height = style.shape.size_for(padded, style.least)
        return ringed(style, (width, height))

    def label_place(self, size: Size) -> tuple[Rect, float]:
        """Return the label's room and scale. It is shrunk only where the node's size is forced."""
        style, label = self.style, self.label
        if style.overhang and not self.fills_shape:
            scale = min(1.0, Shape(BOX).fit((label.width, label.height), size))
            return Rect.around(0j, label.width, label.height), scale
        inner = innermost(style, Rect.around(0j, *size))
        scale = min(1.0, self._fit(inner))
        room = Rect(*(part / scale for part in inner)) if scale < 1 else inner
        if self.fills_shape:
            return room, scale
        if style.shape.corners is not BOX or (scale < 1 and style.label_height == 0.5):
            (centre,) = stretch([style.shape.label_centre], room.width, room.height, room.centre)
            return Rect.around(centre, label.width, label.height), scale
        room = room._replace(top=room.top + style.shape.drop).inset(*style.margin)
        across = max(room.width, label.width) if isinstance(label, Paragraph) else label.width
        down = style.label_height if room.height > label.height else 0.5
        return room.aligned(across, label.height, 0.5, down), scale

    def _fit(self, inner: Rect) -> float:
        """Return the scale at which the label just fits, once the margins have given way."""
        style, label = self.style, self.label
        shape, width, height = style.shape, inner.width, inner.height
        if not self.fills_shape:
            width = max(width - 2 * min(style.margin[0], max(shape.margin[0] - 5, 2)), width / 2)
            height = max(height - 2 * min(style.margin[1], max(shape.margin[1] - 2, 0)), height / 2)
        return shape.fit((label.width, label.height), (width, height)) + 1e-9

    def fields(self, size: Size) -> dict[str, Rect]:
        """Return the rectangles of the label's ports."""
        room, scale = self.label_place(size)
        ports = self.label.ports(room)
        return {name: Rect(*(scale * part for part in rect)) for name, rect in ports.items()}

    def marks(self, centre: complex, size: Size) -> list[Mark]:
        """Return the node as drawn."""
        room, scale = self.label_place(size)
        if scale == 1:
            placed = Rect(room.left + centre.real, room.top + centre.imag, room.width, room.height)
            label = self.label.marks(placed)
        else:
            label = moved(self.label.marks(room), scale, centre)
        marks = body_marks(self.style, centre, size)
        if self.image:
            marks += self.image.marks(innermost(self.style, Rect.around(centre, *size)))
        return marks + label

    def framed_marks(self, attrs: Attributes, centre: complex, size: Size) -> list[Mark]:
        """Return the node as drawn, where its box may also hold ports and a label outside it."""
        if "_body" not in attrs or not (bodies := parts_of(attrs, "_body", centre, size)):
            return self.marks(centre, size)
        body, pen = bodies[0], Pen(None, self.style.pen.stroke)
        if rooms := parts_of(attrs, "_labelroom", centre, size):
            marks = body_marks(self.style, body.centre, body[2:]) + fitted(self.label, rooms[0])
        else:
            marks = self.marks(body.centre, body[2:])
        ports = parts_of(attrs, "_ports", centre, size)
        return [*marks, *(Path(port.corners, pen, closed=True) for port in ports)]
