"""What a layout engine needs to know about how a graph looks."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from lagen.model.options import Size

if TYPE_CHECKING:
    from lagen.algorithms.arrays import Floats, Ints
    from lagen.model.drawing import Paths


class Port(NamedTuple):
    """Where an edge must end, relative to its node's centre, in the finished drawing's frame.

    With a ``side``, the unit vector in which the edge leaves, the point lies on that side of the
    node or of its field. Without one, it is the centre of a field of the given size.
    """

    x: float
    y: float
    side: tuple[float, float] | None = None
    size: Size = (0.0, 0.0)


@dataclass(frozen=True)
class Measures:
    """Sizes in points. Dictionaries hold only the edges and clusters that have the thing."""

    #: Each node's bounding box, with shape (nodes, 2).
    sizes: "Floats"
    #: Polygons within -0.5 to 0.5, star-shaped about the origin; a node's size scales its own.
    outlines: "Paths"
    #: Each node's index into ``outlines``. Outline 0 is the ellipse and has no points.
    outline_of: "Ints"
    tail_ports: dict[int, Port] = field(default_factory=dict)
    head_ports: dict[int, Port] = field(default_factory=dict)
    edge_labels: dict[int, Size] = field(default_factory=dict)
    cluster_labels: dict[int, Size] = field(default_factory=dict)
