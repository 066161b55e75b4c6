"""The engines that Python can call, as a process: ``python -m benchmarks.harness.engines NAME``.

Each request is a line of JSON, and so is each answer. A graph is answered with the time of its
layout, and ``null`` with the last drawing. ``engines.cjs`` does the same for JavaScript.

An engine is a generator: it builds its own graph, yields the call to time, is sent that call's
result, and yields the drawing.
"""

import json
import os
import sys
import time
from functools import partial
from math import comb

NODE_SIZE = (54, 36)
POINTS_AN_INCH = 72
PIECES_A_CURVE = 8


def lagen_engine(nodes, edges, phases, **options):
    from lagen.formats.objects import as_graph
    from lagen.layered.options import LayeredOptions
    from lagen.layered.pipeline import run
    from lagen.model.control import Control
    from lagen.model.graph import Edge, Graph, Node

    class Stopwatch(Control):
        def stage(self, name, data, seconds):
            phases[name] = seconds

    graph = Graph([Node(n) for n in nodes], [Edge(nodes[a], nodes[b]) for a, b in edges])
    options = {"node_size": NODE_SIZE, **options}
    drawing = yield lambda: run(as_graph(graph), LayeredOptions.from_dict(options), Stopwatch())
    yield {
        "centres": drawing.centres.ravel().tolist(),
        "points": drawing.routes.points.ravel().tolist(),
        "starts": drawing.routes.starts.tolist(),
    }


def dot_engine(nodes, edges, _):
    import pygraphviz

    graph = pygraphviz.AGraph(directed=True, strict=False)
    width, height = (side / POINTS_AN_INCH for side in NODE_SIZE)
    graph.node_attr.update(shape="box", width=width, height=height, fixedsize=True, label="")
    graph.edge_attr.update(arrowhead="none")
    graph.add_nodes_from(nodes)
    for key, (source, target) in enumerate(edges):
        graph.add_edge(nodes[source], nodes[target], key=str(key))
    yield partial(graph.layout, prog="dot")
    points, starts = [], [0]
    for key, (source, target) in enumerate(edges):
        words = graph.get_edge(nodes[source], nodes[target], str(key)).attr["pos"].split()
        points += _flattened([_point(word) for word in words if word[0] not in "se"])
        starts.append(len(points))
    centres = [_point(graph.get_node(node).attr["pos"]) for node in nodes]
    yield {"centres": _numbers(centres), "points": _numbers(points), "starts": starts}


def _point(text):
    """Graphviz's y grows upward."""
    return complex(*map(float, text.split(","))).conjugate()


def _numbers(points):
    return [number for point in points for number in (point.real, point.imag)]


def _flattened(controls):
    steps = [step / PIECES_A_CURVE for step in range(1, PIECES_A_CURVE + 1)]
    blends = [[comb(3, k) * t**k * (1 - t) ** (3 - k) for k in range(4)] for t in steps]
    curves = [controls[first : first + 4] for first in range(0, len(controls) - 1, 3)]
    return controls[:1] + [
        sum(share * point for share, point in zip(blend, curve, strict=True))
        for curve in curves
        for blend in blends
    ]


def ogdf_engine(nodes, edges, _):
    """The binding gives no bends, so the count of crossings is OGDF's own."""
    import ogdf

    graph = ogdf.Graph()
    made = [graph.new_node() for _ in nodes]
    for source, target in edges:
        graph.new_edge(made[source], made[target])
    attributes = ogdf.GraphAttributes(graph)
    for node in made:
        attributes.set_width(node, NODE_SIZE[0])
        attributes.set_height(node, NODE_SIZE[1])
    ogdf.set_seed(0)
    layout = ogdf.SugiyamaLayout()
    yield partial(layout.call, attributes)
    yield {"crossings": layout.number_of_crossings()}


def fast_sugiyama_engine(nodes, edges, _):
    """It draws no edges, so only its time is compared."""
    import fast_sugiyama

    yield partial(fast_sugiyama.from_edges, [tuple(edge) for edge in edges])
    yield {}


PEERS = {"dot": dot_engine, "ogdf": ogdf_engine, "fast-sugiyama": fast_sugiyama_engine}


def engine_named(name):
    """Lagen is ``lagen-EFFORT``, which ``:option=value,option=value`` may follow."""
    if name in PEERS:
        return PEERS[name]
    from lagen.layered.job import warm_up

    warm_up()
    effort, _, settings = name.removeprefix("lagen-").partition(":")
    pairs = (setting.split("=") for setting in settings.split(",") if setting)
    options = {key: json.loads(value) if value[0].isdigit() else value for key, value in pairs}
    return partial(lagen_engine, effort=effort, **options)


def serve(engine, answers):
    steps = result = None
    for line in sys.stdin:
        if graph := json.loads(line):
            phases = {}
            steps = engine(graph["nodes"], graph["edges"], phases)
            call = next(steps)
            wall, cpu = time.perf_counter(), time.process_time()
            result = call()
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
            answer = {"seconds": wall, "cpu_seconds": cpu, **phases}
        else:
            answer, result = steps.send(result), None
            steps.close()
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    # Whatever an engine prints must not get among the answers.
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    serve(engine_named(sys.argv[1]), channel)
