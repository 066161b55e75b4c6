"""Draws a planarization with horizontal and vertical edges."""

import warnings

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.packing import pack
from lagen.appearance.annotate import annotate
from lagen.appearance.measure import measure
from lagen.appearance.measures import Measures
from lagen.drawing import Drawing
from lagen.errors import LagenWarning
from lagen.model.control import Control
from lagen.model.drawing import Box, Paths
from lagen.model.graph import Graph
from lagen.model.options import Size
from lagen.model.proxies import with_proxies_shown
from lagen.planar.orthogonal.end_marks import Label, attach, end_marks
from lagen.planar.orthogonal.ends import Ends, place_ends
from lagen.planar.orthogonal.geometry import NODE_MARGIN, Contents, compacted
from lagen.planar.orthogonal.loops import without_hooks
from lagen.planar.orthogonal.outlines import reach
from lagen.planar.orthogonal.representation import Representation, representation
from lagen.planar.orthogonal.shape import STEPS, shape_with_fewest_bends
from lagen.planar.planarization import Planarization

_MOST_NAMED = 5


def draw_planarization(
    graph: Graph,
    planarization: Planarization,
    node_size: Size | None = None,
    control: Control | None = None,
) -> Drawing:
    """Draw exactly the planarization's crossings and rotations, with nodes at their true size.

    This is the topology-shape-metrics approach (Tamassia, Di Battista and Batini, 1988). The time
    is that of a few minimum-cost flows in networks of linear size. Ports are honoured as far as
    the rotations allow. A cancel of ``control`` ends the work.
    """
    graph = with_proxies_shown(graph)
    control, measures = control or Control(), measure(graph, node_size, "TB")
    if any(subgraph.is_cluster for subgraph in graph.subgraphs):
        warnings.warn("an orthogonal drawing shows no clusters", LagenWarning, stacklevel=2)
    if not graph.nodes:
        return annotate(Drawing(graph, np.empty((0, 2)), measures.sizes, Paths.from_lists([])))
    control.raise_if_cancelled()
    embedding, marks = planarization.embedding, end_marks(graph, planarization)
    control.raise_if_cancelled()
    shape = shape_with_fewest_bends(embedding, control.raise_if_cancelled)
    control.raise_if_cancelled()
    shape, ends = place_ends(planarization, shape, measures, marks.breadths)
    _warn_of_missed_ports(graph, embedding.origin[ends.missed])
    at_nodes, symbols = attach(marks, ends, embedding.origin, measures.sizes)
    further_out = [dart for dart in marks.labels if dart not in at_nodes]
    control.raise_if_cancelled()
    traced = representation(
        planarization, shape, ends, measures.edge_labels, further_out, control.raise_if_cancelled
    )
    control.raise_if_cancelled()

    labels = [Label("label", edge, size) for edge, size in sorted(measures.edge_labels.items())]
    labels += map(marks.labels.__getitem__, [*further_out, *at_nodes])
    label_sizes = np.reshape([label.size for label in labels], (-1, 2))
    attached = [*at_nodes.values(), *symbols]
    contents = Contents(measures.sizes, label_sizes[: len(traced.labels)], attached, ends)
    centres, corners = compacted(traced, shape, contents, control)
    _end_on_outlines(corners, traced, ends, centres, measures)

    node_count, tails = len(graph.nodes), planarization.tails
    sizes = np.concatenate([measures.sizes, label_sizes])
    labelled = [label.edge for label in labels]
    owners = [np.arange(node_count), tails[labelled], np.repeat(tails, np.diff(traced.starts))]
    points = _packed(
        np.concatenate([centres[: len(sizes)], corners]),
        np.concatenate([sizes, np.zeros_like(corners)]),
        shape.components[np.concatenate(owners)],
    )
    nodes, label_centres, corners = np.split(points, [node_count, len(sizes)])
    boxes = zip(labels, np.hstack([label_centres, label_sizes]).tolist(), strict=True)
    along_routes = set(labelled[: len(traced.labels)])
    drawing = Drawing(
        graph,
        nodes,
        measures.sizes,
        without_hooks(Paths(corners, traced.starts), ends, traced.end_darts, along_routes),
        boxes=tuple(Box(label.role, label.edge, *box) for label, box in boxes),
        known_metrics={"crossings": planarization.crossing_count},
    )
    return annotate(drawing)


def _warn_of_missed_ports(graph: Graph, nodes: Ints) -> None:
    if names := [repr(graph.nodes[node].id) for node in np.unique(nodes).tolist()]:
        listed = ", ".join(names[:_MOST_NAMED]) + (" and others" if names[_MOST_NAMED:] else "")
        text = f"the order of the edges around {listed} does not let all of them reach their ports"
        warnings.warn(text, LagenWarning, stacklevel=3)


def _end_on_outlines(
    corners: Floats, traced: Representation, ends: Ends, centres: Floats, measures: Measures
) -> None:
    """Move the first and the last corner of each edge from inside its node to outline or field."""
    tips, darts = traced.tips[0], traced.end_darts
    nodes, steps = traced.corners[tips], STEPS[ends.sides[darts]]
    depths = reach(measures, nodes, corners[tips] - centres[nodes], steps)
    depths[np.searchsorted(darts, list(ends.depths))] = list(ends.depths.values())
    corners[tips] += steps * depths[:, None]


def _packed(points: Floats, sizes: Floats, components: Ints) -> Floats:
    """Move the centres of boxes so that their components lie side by side."""
    lows = np.full((components.max() + 1, 2), np.inf)
    highs = -lows
    np.minimum.at(lows, components, points - sizes / 2)
    np.maximum.at(highs, components, points + sizes / 2)
    return np.asarray(points + (pack(highs - lows, 2 * NODE_MARGIN) - lows)[components])
