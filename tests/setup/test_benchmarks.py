import numpy as np
import pytest

import lagen
from benchmarks.harness.geometry import Geometry, geometry_of, measure
from benchmarks.harness.runner import Case, run_engine
from benchmarks.harness.tables import read_csv, report, write_csv
from lagen.model.drawing import Paths
from tests.geometry import measure_layout


def test_every_figure_of_a_drawing_made_by_hand():
    centres = np.array([(0, 0), (100, 0), (0, 100), (100, 100), (50, 50), (55, 52), (75, 52.0)])
    routes = [[(0, 0), (100, 100)], [(0, 100), (100, 0)], [(0, 10), (0, 60)]]
    ends = np.array([(0, 3), (2, 1), (0, 2)])
    assert measure(Geometry(centres, np.full((7, 2), 20.0), ends, Paths.from_lists(routes))) == {
        "crossings": 1,
        "node_overlaps": 1,
        "edges_through_nodes": 2,
        "detached_edges": 1,
        "edges_not_downward": 1,
        "edge_length": 333,
        "area": 120 * 120,
    }


def test_a_run_records_figures_and_time_outs(tmp_path):
    pytest.importorskip("pygraphviz")
    names = [f"n{node}" for node in range(150)]
    slow = Case("made", "slow", names, [[a, b] for b in range(150) for a in range(b)])
    quick = Case("made", "quick", names[:4], [[0, 2], [0, 3], [1, 2], [1, 3]])
    records = [*run_engine("dot", [slow], timeout=0.01), *run_engine("dot", [quick], timeout=300)]
    assert [record["outcome"] for record in records] == ["over 0.01 s", "ok"]
    assert records[1]["crossings"] == 1
    write_csv(records, tmp_path / "results.csv")
    assert report(read_csv(tmp_path / "results.csv")) == report(records)
    assert "over 0.01 s" in report(records)


@pytest.mark.parametrize("routing", ["spline", "straight", "orthogonal"])
def test_the_measure_agrees_with_the_measure_layout(corpus, routing):
    files = [path for name in ("north", "rome") for path in sorted((corpus / name).iterdir())[::20]]
    for path in [*files, corpus / "large" / "debian-postgresql.csv"]:
        drawing = lagen.layout(lagen.read(path), effort="fast", node_size=(54, 36), routing=routing)
        assert measure(geometry_of(drawing)) == pytest.approx(
            measure_layout(drawing.to_dict()), rel=1e-5
        )
