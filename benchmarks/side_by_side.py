"""One generated graph as Lagen and as dot draw it: python -m benchmarks.side_by_side OUT.svg"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

import lagen
from benchmarks.harness import generated
from benchmarks.harness.engines import NODE_SIZE, dot_engine
from lagen.drawing import Drawing
from lagen.model.drawing import Paths
from lagen.render.sheet import sheet_bytes


def dots_drawing(graph):
    """Return dot's positions and routes, to be painted by the same renderer."""
    names = [node.id for node in graph.nodes]
    pairs = [(names.index(edge.source), names.index(edge.target)) for edge in graph.edges]
    engine = dot_engine(names, pairs, None)
    drawn = engine.send(next(engine)())
    centres, points = (np.reshape(drawn[key], (-1, 2)) for key in ("centres", "points"))
    sizes = np.full(centres.shape, NODE_SIZE, float)
    return Drawing(graph, centres, sizes, Paths(points, np.array(drawn["starts"])))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--nodes", type=int, default=50)
    arguments = parser.parse_args()
    graph = generated.dependencies(arguments.nodes)
    graph.nodes = [replace(node, attrs={"shape": "box"}) for node in graph.nodes]
    drawings = {"Lagen": lagen.layout(graph, node_size=NODE_SIZE), "dot": dots_drawing(graph)}
    panels = [(f"{name}: {d.metrics['crossings']} crossings", d) for name, d in drawings.items()]
    arguments.out.write_bytes(sheet_bytes(panels, arguments.out.suffix[1:], columns=2))


if __name__ == "__main__":
    main()
