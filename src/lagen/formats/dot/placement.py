"""The attributes by which dot says where everything is."""

from collections import defaultdict

from lagen.appearance.edges import Shaft
from lagen.appearance.images import EMBEDDED
from lagen.appearance.values import POINTS_PER_INCH
from lagen.formats.dot.coordinates import Coordinates, decimal, shafts
from lagen.model.drawing import DrawingData
from lagen.model.graph import Attributes

# What an earlier layout left behind.
_STALE = frozenset(
    {"pos", "bb", "lp", "xlp", "head_lp", "tail_lp", "lwidth", "lheight", "rects"}
    | {f"_{part}draw_" for part in ("", "l", "h", "t", "hl", "tl")}
)
# For each role of a box: whose attribute its position is, and the attribute's name.
_PLACES = {
    "title": ("graph", "lp"),
    "cluster_label": ("subgraph", "lp"),
    "node_xlabel": ("node", "xlp"),
    "label": ("edge", "lp"),
    "xlabel": ("edge", "xlp"),
    "headlabel": ("edge", "head_lp"),
    "taillabel": ("edge", "tail_lp"),
}


class Implied(str):
    """A default of dot's that was filled in for drawing, and is not written out."""

    __slots__ = ()


class Placement:
    """Attributes to add, by the kind of their owner and its index."""

    def __init__(self, stale: frozenset[str] = frozenset()) -> None:
        self.of: dict[tuple[str, int], Attributes] = defaultdict(dict)
        # The output is UTF-8 whatever the input was, and has no use for an ELK document.
        self._stale = stale | {"charset", "_elk"}

    def attributes(self, kind: str, index: int, own: Attributes) -> Attributes:
        kept = {
            name: value
            for name, value in own.items()
            if not (name in self._stale or name.startswith(EMBEDDED) or isinstance(value, Implied))
        }
        return kept | self.of.get((kind, index), {})


def geometry(drawing: DrawingData, fixed: bool = False) -> Placement:
    """Return the positions and sizes. ``fixed`` is for a file that fixes the sizes by default."""
    placed, coordinates = Placement(_STALE), Coordinates(drawing)
    placed.of["graph", 0]["bb"] = f"0,0,{decimal(coordinates.width)},{decimal(coordinates.height)}"
    if drawing.direction != drawing.graph.attrs.get("rankdir", "TB"):
        placed.of["graph", 0]["rankdir"] = drawing.direction
    boxes = zip(drawing.graph.nodes, drawing.centres.tolist(), drawing.sizes.tolist(), strict=True)
    for index, (node, (x, y), (width, height)) in enumerate(boxes):
        placed.of["node", index] = {
            "pos": _point(coordinates, complex(x, y)),
            "width": decimal(width / POINTS_PER_INCH, 4),
            "height": decimal(height / POINTS_PER_INCH, 4),
            **(_fixing(node.attrs) if fixed else {}),
        }
    for index, shaft in enumerate(shafts(drawing)):
        placed.of["edge", index]["pos"] = _spline(coordinates, shaft)
    for role, owner, x, y, width, height in drawing.boxes:
        if role == "cluster":
            low = _point(coordinates, complex(x - width / 2, y + height / 2))
            high = _point(coordinates, complex(x + width / 2, y - height / 2))
            placed.of["subgraph", owner]["bb"] = f"{low},{high}"
        elif role in _PLACES:
            kind, name = _PLACES[role]
            placed.of[kind, owner][name] = _point(coordinates, complex(x, y))
    return placed


def _fixing(own: Attributes) -> Attributes:
    if own.get("shape") == "plain":  # Graphviz would fix this shape at no size at all.
        return {"fixedsize": "false"}
    return {} if own.get("fixedsize", "shape") == "shape" else {"fixedsize": "true"}


def _spline(coordinates: Coordinates, shaft: Shaft) -> str:
    tips = (("s", shaft.tail_tip), ("e", shaft.head_tip))
    marked = [f"{mark},{_point(coordinates, tip)}" for mark, tip in tips if tip is not None]
    return " ".join([*marked, *(_point(coordinates, point) for point in shaft.controls)])


def _point(coordinates: Coordinates, point: complex) -> str:
    return ",".join(map(decimal, coordinates.point(point.real, point.imag)))
