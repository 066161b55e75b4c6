import json
from itertools import combinations

import networkx as nx
import pytest

import lagen
from lagen.errors import CancelledError
from lagen.kinds import KINDS
from lagen.model.control import Control
from tests.geometry import measure_layout
from tests.planar.oracles import Recorder, graph_of

OCTAHEDRON = graph_of(nx.octahedral_graph().edges)
K6 = graph_of(combinations(range(6), 2))
JOBS = {
    "insert": (OCTAHEDRON, {"edge": ["0", "5"], "constraints": {"1": {"oriented": [0, 2, 5, 3]}}}),
    "planarize": (K6, {"constraints": {"1": {"mirror": [0, 2, 5, 3]}}}),
}


def run(kind, control):
    graph, options = JOBS[kind]
    return KINDS[kind].engine.run(graph, KINDS[kind].options.from_dict(options), control)


@pytest.mark.parametrize("kind", JOBS)
def test_every_stage_is_described_drawn_and_resumed(kind):
    result = run(kind, recorder := Recorder()).to_dict()
    assert tuple(recorder.stages) == KINDS[kind].stages
    engine, stages = KINDS[kind].engine, {}
    task = JOBS[kind][0], KINDS[kind].options.from_dict(JOBS[kind][1])
    for name, data in recorder.stages.items():
        stages[name] = data
        described = json.loads(json.dumps(engine.describe_stage(*task, name, stages)))
        picture = engine.draw_stage(*task, name, stages).to_dict()
        assert picture["metrics"]["crossings"] == described.get("crossings", 0)
        assert run(kind, Control(stages)).to_dict() == result
    assert picture == result


@pytest.mark.parametrize("kind", JOBS)
def test_a_cancel_ends_the_job_before_its_next_stage(kind):
    class Cancelling(Recorder):
        def stage(self, name, data, seconds):
            super().stage(name, data, seconds)
            self.cancel()

    with pytest.raises(CancelledError):
        run(kind, control := Cancelling())
    assert len(control.stages) == 1


def test_networkx_nodes_name_the_edge_and_the_constraints():
    grid = nx.grid_2d_graph(6, 6)
    ring = [(1, 2), (2, 3), (3, 2), (2, 1)]
    drawing = lagen.insert_edge(grid, (1, 1), (4, 4), constraints={(2, 2): {"oriented": ring}})
    result = drawing.to_dict()
    assert len(result["crossed"]) == result["metrics"]["crossings"] == 2
    assert len(result["edges"]) == grid.number_of_edges() + 1 == 61
    around = [result["edges"][at] for at in result["embedding"]["(2, 2)"]]
    met = [({edge["source"], edge["target"]} - {"(2, 2)"}).pop() for edge in around]
    assert "".join(map(str, ring)) in "".join(met * 2)


def test_crossed_edges_are_listed_from_the_source():
    rings = nx.grid_2d_graph(6, 3, periodic=(False, True))
    for ends, order in [(((0, 0), (5, 0)), "1234"), (((5, 0), (0, 0)), "4321")]:
        crossed = lagen.insert_edge(rings, *ends).to_dict()["crossed"]
        assert "".join(source[1] for source, _ in crossed) == order


@pytest.mark.parametrize("graph", [lagen.Graph(), graph_of([], 2), graph_of([(0, 0), (1, 2)])])
def test_graphs_with_next_to_nothing(graph):
    assert lagen.planarize(graph).metrics["crossings"] == 0
    assert len(lagen.spqr_tree(graph).to_graph().nodes) == len(graph.edges) // 2


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ([1], "must map node ids"),
        ({"9": {"mirror": ["1"]}}, "node '9': the graph has no such node"),
        ({"0": ["1", "2"]}, "one key of grouping, mirror, oriented"),
        ({"0": {"grouping": [["1"]]}}, "one key of"),
        ({"0": {"mirror": ["1"], "oriented": ["2"]}}, "one key of"),
        ({"0": {"oriented": []}}, "not empty"),
        ({"0": {"oriented": "12"}}, "takes a list"),
        ({"1": {"oriented": ["4"]}}, "no edge to '4'"),
        ({"1": {"oriented": ["1"]}}, "loops cannot be constrained"),
        ({"1": {"oriented": [{"edge": 99}]}}, "no edge at position 99"),
        ({"1": {"oriented": [{"edge": "0"}]}}, "takes an edge's position"),
        ({"1": {"oriented": ["0", {"edge": 0}]}}, "named twice"),
        ({"1": {"grouping": ["0", "5"]}}, "at node '1' cannot hold in any"),
        (
            {n: {"oriented": list(ring)} for n, ring in [("0", "1243"), ("5", "1243")]}
            | {"1": {"mirror": list("0253")}},
            "at nodes '0' and '5' cannot hold together",
        ),
    ],
)
def test_bad_constraints_are_named(constraints, message):
    with pytest.raises(lagen.InputError, match=message):
        lagen.insert_edge(OCTAHEDRON, "2", "3", constraints=constraints)


def test_bad_insertions_are_named():
    with pytest.raises(lagen.InputError, match="'x', which is not a node"):
        lagen.insert_edge(OCTAHEDRON, "0", "x")
    with pytest.raises(lagen.InputError, match="not planar"):
        lagen.insert_edge(K6, "0", "1", constraints={"0": {"oriented": [1, 2, 3]}})
    with pytest.raises(lagen.InputError, match="edge is needed"):
        KINDS["insert"].options.from_dict({})


def test_limits(monkeypatch):
    tree = "1"
    for _ in range(2000):
        tree = {"grouping": [tree]}
    with pytest.raises(lagen.LimitError, match="nesting"):
        lagen.planarize(K6, constraints={"0": tree})
    with pytest.raises(lagen.LimitError, match="nesting"):
        KINDS["planarize"].options.from_dict({"constraints": {"0": tree}})
    monkeypatch.setenv("LAGEN_MAX_CROSSINGS", "2")
    with pytest.raises(lagen.LimitError, match="LAGEN_MAX_CROSSINGS"):
        lagen.planarize(K6)


def test_the_commands_store_their_jobs(embedded):
    text = "graph {" + ";".join(f"{e.source}--{e.target}" for e in OCTAHEDRON.edges) + "}"
    (embedded.folder / "g.gv").write_text(text)
    (embedded.folder / "c.json").write_text(json.dumps(JOBS["insert"][1]["constraints"]))
    result = embedded.run("insert", "g.gv", "--edge", 0, 5, "--constraints", "c.json").stdout
    assert len(json.loads(result)["crossed"]) == 1
    assert embedded.run("result", 1).stdout == result
    assert json.loads(embedded.run("planarize", "g.gv").stdout)["metrics"]["crossings"] == 0


def test_trees_and_insertions_agree_with_ogdf():
    pytest.importorskip("ogdf")
    from benchmarks.insertion import compare

    for seed in range(300):
        ours, theirs = compare(seed)
        assert ours == theirs, seed


def test_the_rome_graphs_need_few_crossings(corpus):
    total = 0
    for path in sorted((corpus / "rome").iterdir()):
        result = lagen.planarize(lagen.read(path), node_size=(54, 36)).to_dict()
        assert measure_layout(result)["crossings"] == result["metrics"]["crossings"]
        total += result["metrics"]["crossings"]
    assert total <= 1640
