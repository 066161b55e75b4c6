"""Drawings made without a layout engine, and ways to look into pictures."""

import io
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from PIL import Image

from lagen.appearance.annotate import annotate
from lagen.appearance.measure import measure
from lagen.drawing import Drawing
from lagen.formats import parse_one
from lagen.model.drawing import Paths
from lagen.model.graph import Graph, Node
from lagen.model.indices import edge_ends
from lagen.render.raster import to_png
from lagen.render.svg import to_svg

GAP = 80
ROOT = Path(__file__).parents[2]
EXAMPLES = sorted(p for p in (ROOT / "examples").iterdir() if p.suffix in (".gv", ".mmd", ".csv"))


def dot(body):
    return parse_one(f"digraph G {{ {body} }}".encode(), source="test.gv")


def one_node(**attrs):
    return Graph([Node("a", attrs)])


def column(graph, node_size=None, boxes=()):
    """Stack the nodes from the top, with straight edges from one box to the other."""
    graph = dot(graph) if isinstance(graph, str) else graph
    sizes = measure(graph, node_size).sizes
    ys = np.cumsum(sizes[:, 1] + GAP) - GAP - sizes[:, 1] / 2
    x = sizes[:, 0].max(initial=0) / 2
    routes = [
        [(x, ys[tail] + sizes[tail, 1] / 2), (x, ys[head] - sizes[head, 1] / 2)]
        for tail, head in zip(*edge_ends(graph), strict=True)
    ]
    centres = np.column_stack([np.full(len(ys), x), ys])
    return annotate(Drawing(graph, centres, sizes, Paths.from_lists(routes), boxes=boxes))


def svg_of(drawing):
    return ElementTree.fromstring(to_svg(column(drawing) if isinstance(drawing, str) else drawing))


def groups(svg, kind):
    return [g for g in svg.findall(".//{*}g") if g.get("class", "").split()[:1] == [kind]]


def texts(element):
    return [text.text for text in element.findall(".//{*}text")]


def pixels_of(drawing):
    return np.asarray(Image.open(io.BytesIO(to_png(drawing))).convert("RGB")).astype(int)
