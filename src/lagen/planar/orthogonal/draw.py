"""Draws a planarization with horizontal and vertical edges."""

import warnings
from collections.abc import Callable

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.packing import pack
from lagen.appearance.annotate import annotate
from lagen.appearance.measure import measure
from lagen.appearance.measures import Measures
from lagen.drawing import Drawing
from lagen.errors import LagenWarning
from lagen.model.drawing import Box, Paths
from lagen.model.graph import Graph
from lagen.model.options import Size
from lagen.planar.orthogonal.geometry import NODE_MARGIN, compacted
from lagen.planar.orthogonal.outlines import reach
from lagen.planar.orthogonal.representation import Representation, representation
from lagen.planar.orthogonal.shape import shape_with_fewest_bends
from lagen.planar.planarization import Planarization


def draw_planarization(
    graph: Graph,
    planarization: Planarization,
    node_size: Size | None = None,
    checkpoint: Callable[[], None] = lambda: None,
) -> Drawing:
    """Draw exactly the planarization's crossings and rotations, with nodes at their true size.

    This is the topology-shape-metrics approach (Tamassia, Di Battista and Batini, 1988). The time
    is that of a few minimum-cost flows in networks of linear size. ``checkpoint`` is called between
    the steps, and may raise to end the work.
    """
    measures = measure(graph, node_size, "TB")
    if measures.tail_ports or measures.head_ports or any(s.is_cluster for s in graph.subgraphs):
        warnings.warn(
            "an orthogonal drawing shows no clusters or ports", LagenWarning, stacklevel=2
        )
    if not graph.nodes:
        return annotate(Drawing(graph, np.empty((0, 2)), measures.sizes, Paths.from_lists([])))
    shape = shape_with_fewest_bends(planarization.embedding)
    checkpoint()
    traced = representation(planarization, shape, measures.edge_labels)
    centres, corners = compacted(traced, measures, shape.components, checkpoint)
    _end_on_outlines(corners, traced, centres, measures)

    node_count, labelled = len(graph.nodes), traced.labels[:, 0]
    label_sizes = [measures.edge_labels[edge] for edge in labelled.tolist()]
    sizes = np.concatenate([measures.sizes, np.reshape(label_sizes, (-1, 2))])
    tails = planarization.tails
    owners = [np.arange(node_count), tails[labelled], np.repeat(tails, np.diff(traced.starts))]
    points = _packed(
        np.concatenate([centres, corners]),
        np.concatenate([sizes, np.zeros_like(corners)]),
        shape.components[np.concatenate(owners)],
    )
    nodes, labels, corners = np.split(points, [node_count, len(centres)])
    boxes = zip(labelled.tolist(), np.hstack([labels, sizes[node_count:]]).tolist(), strict=True)
    drawing = Drawing(
        graph,
        nodes,
        measures.sizes,
        Paths(corners, traced.starts),
        boxes=tuple(Box("label", edge, *box) for edge, box in boxes),
        known_metrics={"crossings": planarization.crossing_count},
    )
    return annotate(drawing)


def _end_on_outlines(
    corners: Floats, traced: Representation, centres: Floats, measures: Measures
) -> None:
    """Move the first and the last corner of each edge from inside its node to the outline."""
    firsts, lasts = traced.starts[:-1], traced.starts[1:] - 1
    tips, inward = np.concatenate([firsts, lasts]), np.concatenate([firsts + 1, lasts - 1])
    nodes, steps = traced.corners[tips], np.sign(corners[inward] - corners[tips])
    corners[tips] += steps * reach(measures, nodes, corners[tips] - centres[nodes], steps)[:, None]


def _packed(points: Floats, sizes: Floats, components: Ints) -> Floats:
    """Move the centres of boxes so that their components lie side by side."""
    lows = np.full((components.max() + 1, 2), np.inf)
    highs = -lows
    np.minimum.at(lows, components, points - sizes / 2)
    np.maximum.at(highs, components, points + sizes / 2)
    return np.asarray(points + (pack(highs - lows, 2 * NODE_MARGIN) - lows)[components])
