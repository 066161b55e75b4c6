import random

import numpy as np
import pytest

import lagen
from lagen.model.drawing import Paths
from lagen.models.packing import pack, unpack
from lagen.worker.jobs import splines
from lagen.worker.jobs.conversion import pack_result, unpack_result
from lagen.worker.jobs.last_stage import completed, sharing
from lagen.worker.jobs.stored_paths import path_fields, stored_paths
from tests.layered.rich_diagrams import rich_diagram
from tests.layered.support import dot


def assert_same(paths, expected):
    for back, given in zip(paths, expected, strict=True):
        np.testing.assert_array_equal(back.points, given.points, strict=True)
        np.testing.assert_array_equal(back.starts, given.starts, strict=True)
        assert back.points.flags.c_contiguous


def large_drawing(direction):
    rng = random.Random(1)
    edges = ";".join(f"{rng.randrange(90)}->{rng.randrange(90)}" for _ in range(400))
    return lagen.layout(dot(edges), effort="fast", direction=direction)


@pytest.mark.parametrize("direction", ["TB", "BT", "LR", "RL"])
def test_large_splines_are_stored_small_and_read_back_exactly(direction):
    drawing = large_drawing(direction)
    blob = pack_result(drawing).data
    back = unpack_result(blob, lambda: drawing.graph, "layered", {})
    assert_same((back.routes, back.curves), (drawing.routes, drawing.curves))
    assert len(blob) < len(pack({"a": drawing.routes.points, "b": drawing.curves.points})) / 2
    stage = completed(sharing({"points": drawing.routes.points}, drawing), lambda: blob)
    np.testing.assert_array_equal(stage["points"], drawing.routes.points)


@pytest.mark.filterwarnings("ignore:kept but not drawn")
def test_loops_arches_and_lanes_are_exact_too():
    encoded = 0
    for seed in range(25):
        graph, options = rich_diagram(seed)
        drawing = lagen.layout(graph, **options | {"routing": "spline"})
        paths = drawing.routes, drawing.curves
        if graph.edges and (fields := splines.encode(*paths, seed % 2)):
            assert_same(splines.decode(unpack(pack(fields)), seed % 2), paths)
            encoded += 1
    assert encoded > 10


@pytest.mark.parametrize("shift", [1.0, 1e-7, 1e12])
def test_curves_that_do_not_fit_the_compact_form_are_stored_as_they_are(shift):
    drawing = large_drawing("TB")
    paths = drawing.routes, Paths(drawing.curves.points + shift, drawing.curves.starts)
    assert_same(stored_paths(unpack(pack(path_fields(*paths, "TB")))), paths)


def test_the_compact_form_keeps_its_meaning():
    fields = {
        "spline_pieces": np.array([2]),
        "spline_steps": np.array([2, 5]),
        "spline_heights": np.array([0.0, 6, 12]),
        "spline_height_of": np.array([0, 1, 1]),
        "spline_ends": np.array([0.0, 9]),
        "spline_corners": np.array([9.0]),
        "spline_errors": np.array([0] * 11 + [-128, 1], np.int8),
        "spline_large_errors": np.array([500]),
    }
    routes, curves = splines.decode(fields, sideways=False)
    assert routes.to_lists() == [[[0, 0], [6, 6], [8.2505, 9.000001], [9, 12]]]
    assert curves.to_lists() == [[[0, 0], [2, 2], [4, 4], [6, 6], [8, 8], [9, 10], [9, 12]]]
