import json
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import lagen
from lagen.cli.compare import compare
from lagen.layered.options import LayeredOptions
from lagen.layered.pipeline import run
from lagen.model.control import Control
from tests.layered.checks import (
    assert_clusters_hold_their_members,
    assert_labels_have_room,
    assert_sound,
)
from tests.layered.diagrams import graph_of, random_diagram

METHODS = [
    *({"cycles": name} for name in ("greedy", "berger-shor", "breadth-first", "colouring")),
    *({"layering": name} for name in ("longest-path", "shortest-longest-edge")),
    *({"layering": name, "max_width": 5} for name in ("list-scheduling", "coffman-graham")),
    {"ordering": "sifting"},
    *({"positioning": name} for name in ("priority", "quadratic")),
    {"routing": "orthogonal"},
]
every_method = pytest.mark.parametrize("method", METHODS, ids=lambda m: next(iter(m.values())))


@every_method
def test_diagrams_with_every_feature_are_sound(method):
    bare = [graph_of([]), graph_of([], "a"), graph_of([], "abc"), graph_of(["aa"])]
    assert lagen.layout(bare[0], **method).metrics["layers"] == 0
    for graph in bare[1:] + [random_diagram(seed) for seed in range(25)]:
        drawing = lagen.layout(graph, effort="fast", **method)
        assert_sound(drawing)
        assert_labels_have_room(drawing)
        assert_clusters_hold_their_members(drawing)


@every_method
def test_no_time_at_all_still_gives_a_sound_drawing(method):
    assert_sound(run(random_diagram(5), LayeredOptions(time_limit=0, **method), Control()))


@pytest.fixture
def compared(tmp_path):
    (file := tmp_path / "graph.gv").write_text("digraph { {a b c} -> {d e f}; a -> g -> h -> f }")
    return lambda *flags: CliRunner().invoke(compare, [str(file), *map(str, flags)])


def test_compare_draws_every_combination_under_its_metrics(compared, tmp_path):
    flags = ["--ordering", "median,sifting", "--routing", "spline", "--routing", "orthogonal"]
    result = compared(*flags, "-o", tmp_path / "sheet.svg")
    assert len(result.stdout.splitlines()) == 5
    sheet = ElementTree.parse(tmp_path / "sheet.svg").getroot()
    assert sum(group.get("class") == "node" for group in sheet.iter()) == 4 * 8
    text = "".join(sheet.itertext())
    assert "ordering sifting, routing orthogonal" in text
    assert text.count("crossings ") == 4


def test_compare_gives_a_bound_to_the_methods_that_keep_it(compared):
    rows = json.loads(compared("--layering", "all", "--max-width", 1, "--json").stdout)
    heights = {row["options"]["layering"]: row["metrics"]["layers"] for row in rows}
    assert heights["longest-path"] == 4
    assert heights["coffman-graham"] == heights["list-scheduling"] == 8


def test_compare_writes_the_picture_alone_to_standard_output(compared):
    assert "ordering barycenter" in "".join(ElementTree.fromstring(compared().stdout).itertext())


def test_compare_refuses_bad_requests_before_any_work(compared):
    for flags in (["--ordering", "median,mode"], ["--layering", "longest-path", "--max-width", 2]):
        result = compared(*flags)
        assert isinstance(result.exception, lagen.InputError)
        assert not result.output
    assert "a sheet holds" in compared("--cycles=all", "--layering=all", "--ordering=all").stderr
