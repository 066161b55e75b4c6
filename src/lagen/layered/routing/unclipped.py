"""Edges that go on to the centre of their node or field: ``tailclip`` and ``headclip``."""

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.appearance.values import flag
from lagen.layered.model.ports import port_at
from lagen.layered.model.problem import Problem
from lagen.model.drawing import Paths


def unclipped_ends(problem: Problem, centres: Floats) -> list[tuple[int, int, Floats]]:
    """List the edge, the end (0 for the tail) and the point that it goes on to."""
    found = []
    for index, edge in [pair for pair in enumerate(problem.graph.edges) if pair[1].attrs]:
        for end, name in enumerate(("tailclip", "headclip")):
            if edge.attrs.get(name) and not flag(edge.attrs, name):
                port = port_at(problem, index, end == 0)
                centre = centres[(problem.sources, problem.targets)[end][index]]
                if not (port and port.side):
                    found.append((index, end, centre + (port[:2] if port else 0)))
    return found


def extend(paths: Paths, ends: list[tuple[int, int, Floats]], degree: int, square: bool) -> Paths:
    """Add a straight piece of some degree at these ends, or if ``square`` two at a right angle."""
    places, added = [], []
    counts = np.zeros(len(paths.starts), np.int64)
    for edge, end, centre in ends:
        tip, before = paths.of(edge)[:: -1 if end else 1][:2]
        piece = np.linspace(tip, centre, degree + 1)[1:]
        if square and abs(tip - centre).min() > 1e-6:
            piece = np.array((np.where(abs(tip - before) < 1e-6, tip, centre), centre))
        added.append(piece if end else piece[::-1])
        places += [paths.starts[edge + end]] * len(piece)
        counts[edge + 1] += len(piece)
    points = np.insert(paths.points, places, np.concatenate(added), axis=0)
    return Paths(points, paths.starts + counts.cumsum())
