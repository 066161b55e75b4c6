import numpy as np
import pytest

import lagen
from benchmarks.harness.geometry import Geometry, geometry_of, measure
from benchmarks.harness.runner import Case, run_engine
from benchmarks.harness.tables import read_csv, report, write_csv
from benchmarks.sample import __main__ as sample
from benchmarks.sample.debian import dependencies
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
def test_the_measure_agrees_with_geos(corpus, routing):
    files = [path for name in ("north", "rome") for path in sorted((corpus / name).iterdir())[::20]]
    for path in [*files, corpus / "large" / "debian-postgresql.csv"]:
        drawing = lagen.layout(lagen.read(path), effort="fast", node_size=(54, 36), routing=routing)
        assert measure(geometry_of(drawing)) == pytest.approx(
            measure_layout(drawing.to_dict()), rel=1e-5
        )


def test_the_sample_takes_the_measured_version_of_a_file_and_counts_the_others(tmp_path):
    files = [tmp_path / name for name in ("old", "measured", "changed")]
    for file in files:
        file.write_text(file.name)
    (listing := tmp_path / "list").write_text(f"{sample.digest(files[1])} a\n0 b\n0 c\n")
    said = sample.gather(listing, {"a": files[:2], "b": files[2:]}, tmp_path / "north")
    assert said == "north: 2 of 3 files, of which 1 differ from those that were measured"
    assert (tmp_path / "north" / "a").read_text() == "measured"


def test_the_lists_name_the_files_of_the_corpus(corpus):
    for listing in sample.LISTS:
        held = {f"{sample.digest(file)} {file.name}" for file in (corpus / listing.stem).iterdir()}
        assert set(listing.read_text().splitlines()) == held


def test_a_package_depends_on_the_first_of_its_real_alternatives():
    index = "Package: a\nPre-Depends: b (>= 1)\nDepends: c:any | d, virtual\n\n"
    index += "Package: b\n\nPackage: c\n\nPackage: d\n"
    assert list(dependencies(index).edges) == [("a", "b"), ("a", "c")]
