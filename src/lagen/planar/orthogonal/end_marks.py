"""Room at the ends of edges for their symbols and their head and tail labels."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.appearance.edges import EdgeStyle, edge_style
from lagen.appearance.labels import outer_size
from lagen.appearance.marks import Path
from lagen.model.drawing import Role
from lagen.model.graph import Graph
from lagen.model.options import Size
from lagen.planar.orthogonal.ends import Ends
from lagen.planar.orthogonal.shape import STEPS
from lagen.planar.planarization import Planarization

LABEL_GAP = 3.0
_CLEARANCE = 2.0
# A node's own margin holds a symbol up to this length.
_PLAIN_SYMBOL = 11.0
_ROLES: tuple[Role, Role] = ("taillabel", "headlabel")


class Label(NamedTuple):
    role: Role
    edge: int
    size: Size


class EndMarks(NamedTuple):
    """What is drawn at each dart's end."""

    #: The length and the breadth of each symbol.
    symbols: Floats
    labels: dict[int, Label]

    @property
    def breadths(self) -> Floats:
        """How much of its node's side each end wants."""
        breadths = self.symbols[:, 1] + _CLEARANCE * (self.symbols[:, 1] > 0)
        for dart, label in self.labels.items():
            breadths[dart] += min(label.size) + 2 * LABEL_GAP
        return np.asarray(breadths)


class Attached(NamedTuple):
    """A box that moves with a node: its centre relative to the node's, and the room around it."""

    node: int
    centre: Floats
    clearance: Floats


def end_marks(graph: Graph, planarization: Planarization) -> EndMarks:
    """Measure the symbols, and those labels whose attributes do not place them."""
    darts, labels = planarization.end_darts, {}
    styles = [edge_style(edge.attrs, graph.directed) for edge in graph.edges]
    symbols = np.zeros((len(planarization.clockwise), 2))
    symbols[darts] = np.reshape([*map(_symbol_sizes, styles)], (-1, 2))
    for index, (edge, style) in enumerate(zip(graph.edges, styles, strict=True)):
        if edge.attrs and not (style.invisible or {"labelangle", "labeldistance"} & {*edge.attrs}):
            for end, role in enumerate(_ROLES):
                if edge.attrs.get(role):
                    size = outer_size(graph, role, index)
                    labels[int(darts[2 * index + end])] = Label(role, index, size)
    return EndMarks(symbols, labels)


def attach(
    marks: EndMarks, ends: Ends, origin: Ints, node_sizes: Floats
) -> tuple[dict[int, Attached], list[Attached]]:
    """Return, by dart, the labels that fit right at their node, and the room for symbols.

    A label fits where it is nearer to its own edge than to any other of that node.
    """
    labels: dict[int, Attached] = {}
    lengths = marks.symbols[:, 0].copy()
    labelled, around = defaultdict(list), defaultdict(list)
    for dart in marks.labels:
        labelled[int(origin[dart])].append(dart)
    for dart in np.flatnonzero(np.isin(origin, list(labelled))).tolist():
        around[int(origin[dart])].append(dart)
    for node, own in labelled.items():
        darts = np.array(around[node])
        tips, normals = _tips(ends, darts, node_sizes[node]), STEPS[ends.sides[darts]]
        rays, taken = (
            _Boxes(tips + 1e6 * normals, 1e6 * np.abs(normals)),
            _Boxes(tips[:0], tips[:0]),
        )
        for dart in own:
            half = np.array(marks.labels[dart].size) / 2
            for centre, gap, length in _candidates(marks, ends, dart, node_sizes[node]):
                wanted = np.maximum(gap, marks.symbols[darts, 1] / 2) + _CLEARANCE / 2
                clear = (rays.distances(centre, half) >= wanted) | (darts == dart)
                if clear.all() and (taken.distances(centre, half) >= _CLEARANCE).all():
                    taken = _Boxes(
                        np.vstack([taken.centres, centre]), np.vstack([taken.halves, half])
                    )
                    labels[dart] = Attached(node, centre, half + gap + _CLEARANCE / 2)
                    lengths[dart] = max(lengths[dart], length)
                    break
    darts = np.flatnonzero(lengths > _PLAIN_SYMBOL)
    normals, halves = STEPS[ends.sides[darts]], lengths[darts, None] / 2
    centres = _tips(ends, darts, node_sizes[origin[darts]]) + normals * halves
    clearances = np.where(normals, halves, marks.symbols[darts, 1:] / 2) + _CLEARANCE
    return labels, list(map(Attached, origin[darts].tolist(), centres, clearances))


class _Boxes(NamedTuple):
    centres: Floats
    halves: Floats

    def distances(self, centre: Floats, half: Floats) -> Floats:
        apart = np.abs(self.centres - centre) - self.halves - half
        return np.asarray(np.hypot(*np.maximum(apart, 0).T))


def _tips(ends: Ends, darts: Ints, node_sizes: Floats) -> Floats:
    """Return where darts leave the boxes of their nodes."""
    return np.asarray(ends.vectors(darts) + STEPS[ends.sides[darts]] * node_sizes / 2)


def _candidates(
    marks: EndMarks, ends: Ends, dart: int, node_size: Floats
) -> Iterator[tuple[Floats, float, float]]:
    """Yield centres for a label, each with its gap and how long the edge must run beside it."""
    (length, breadth), half = marks.symbols[dart], np.array(marks.labels[dart].size) / 2
    tip, normal = _tips(ends, np.array([dart]), node_size)[0], STEPS[ends.sides[dart]]
    outward = STEPS[(ends.sides[dart] + 1) % 4] * (1 if ends.offsets[dart] > 0 else -1)
    beside_the_symbol = max(LABEL_GAP, breadth / 2 + _CLEARANCE / 2)
    for start, gap in (_CLEARANCE, beside_the_symbol), (length + _CLEARANCE, LABEL_GAP):
        for aside in outward, -outward:
            centre = tip + normal * (start + half) + aside * (gap + half)
            yield centre, gap, start + float(np.abs(normal) @ half)


@lru_cache(maxsize=4096)
def _symbol_sizes(style: EdgeStyle) -> tuple[Size, ...]:
    sizes = []
    for arrow in style.tail, style.head:
        if arrow is None or style.invisible:
            sizes.append((0.0, 0.0))
            continue
        paths = [
            mark for mark in arrow.marks(0j, arrow.length, style.pen) if isinstance(mark, Path)
        ]
        half = max(abs(point.imag) for path in paths for point in path.points)
        sizes.append((arrow.length, 2 * half + style.pen.width))
    return tuple(sizes)
