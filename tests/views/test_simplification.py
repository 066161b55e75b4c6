"""Grouping and simplification: every node and edge of the input is accounted for."""

import json
import random
from collections import Counter

import networkx
import numpy as np
import pytest

import lagen
from benchmarks.harness import generated
from lagen import Edge, Graph, Node, Subgraph
from lagen.cli.entry import run
from lagen.formats.json.layout_json import from_layout_json
from lagen.model.proxies import add_proxy
from lagen.views import reduction
from lagen.views.options import ViewOptions
from lagen.views.overview.structures import dominated_subtrees
from lagen.views.overview.units import Units
from lagen.views.storing import view_from_json, view_to_json
from lagen.views.suggestion import suggest
from lagen.views.view import make_view
from tests.layered.diagrams import graph_of, random_graph, random_pairs, with_clusters


def view_of(graph, **options):
    return make_view(graph, ViewOptions(**options))


def closure(pairs):
    return set(networkx.transitive_closure(networkx.DiGraph(list(pairs))).edges)


def ends(edges):
    return [(edge.source, edge.target) for edge in edges]


def assert_accounted_for(graph, view):
    home = {node.id: node.id for node in view.graph.nodes if node.id not in view.data.members}
    for group, members in view.data.members.items():
        assert not home.keys() & set(members)
        home |= dict.fromkeys(members, group)
    assert len(home) == view.data.selected_nodes
    wanted = Counter((home[s], home[t]) for s, t in ends(graph.edges) if s in home and t in home)
    inside = sum(wanted.pop((group, group), 0) for group in view.data.members)
    found = Counter()
    for pair, count in zip(ends(view.graph.edges), view.data.edge_counts, strict=True):
        found[pair] += count
    for edge in view.data.omitted:
        found[edge[:2]] += edge.edge_count
    assert found == wanted
    assert view.data.tally.grouped == inside
    assert view.data.tally.outside == len(graph.edges) - inside - wanted.total()
    marked = [edge for edge in view.data.omitted if edge.reason == "hub"]
    assert closure(ends(view.graph.edges) + ends(marked)) == closure(wanted)
    assert len(view.data.hubs) <= 0.05 * len(view.graph.nodes)


@pytest.mark.parametrize("seed", range(120))
def test_any_combination_accounts_for_everything(seed):
    rng = random.Random(seed)
    graph = random_graph(seed, 80)
    with_clusters(graph, rng)
    for node in graph.nodes:
        node.attrs["team"] = rng.choice("abc") if node.id == "0" or rng.random() < 0.5 else ""
    choices = {
        "around": "0",
        "exclude": "*7",
        "group_by": "team",
        "collapse": "*",
        "overview": rng.choice([2, 3, 8, 20]),
        "reduce": rng.random() < 0.7,
        "simplify": True,
    }
    if not any(part.is_cluster for part in graph.subgraphs):
        del choices["collapse"]
    options = {name: value for name, value in choices.items() if rng.random() < 0.4}
    view = view_of(graph, **options)
    assert_accounted_for(graph, view)
    assert len(view.graph.nodes) <= options.get("overview", len(graph.nodes))
    for group, members in list(view.data.members.items())[:2]:
        opened = view_of(graph, **options, open=group)
        assert_accounted_for(graph, opened)
        assert opened.data.selected_nodes == len(members)
        assert len(opened.graph.nodes) > 1 or not opened.data.members


@pytest.mark.parametrize("seed", range(30))
def test_the_reduction_of_a_dag_is_that_of_networkx(seed, monkeypatch):
    monkeypatch.setattr(reduction, "_TARGETS_AT_ONCE", 3 if seed % 2 else 100)
    graph = random_graph(seed, 40, acyclic=True)
    peer = networkx.transitive_reduction(networkx.DiGraph(ends(graph.edges)))
    assert sorted(ends(view_of(graph, reduce=True).graph.edges)) == sorted(peer.edges)


@pytest.mark.parametrize("seed", range(20))
def test_with_cycles_no_edge_of_the_reduction_can_go(seed, monkeypatch):
    graph = random_graph(seed, 14)
    graph.edges = [edge for edge in graph.edges if edge.source != edge.target]
    kept = ends(view_of(graph, reduce=True).graph.edges)
    assert all(closure(kept[:at] + kept[at + 1 :]) != closure(kept) for at in range(len(kept)))
    monkeypatch.setattr(reduction, "_MOST_EDGES_TESTED", 2)
    assert_accounted_for(graph, view_of(graph, reduce=True))


def test_an_invisible_edge_implies_nothing():
    graph = graph_of(["ab", "bc", "ac"])
    graph.edges[0].attrs["style"] = "invis"
    assert not view_of(graph, reduce=True).data.omitted


@pytest.mark.parametrize("seed", range(20))
def test_dominated_subtrees_are_those_of_networkx(seed):
    count, pairs = random_pairs(seed, 30, acyclic=True)
    peer = networkx.empty_graph(count, networkx.DiGraph)
    peer.add_edges_from(pairs)
    peer.add_edges_from([("root", node) for node in peer if not peer.pred[node]])
    parents = networkx.immediate_dominators(peer, "root")
    tails, heads = np.array(sorted(set(pairs)), np.int64).reshape(-1, 2).T.copy()
    ones = np.ones(count, np.int64)
    units = Units(np.arange(count), ones, ones, 1.0 * ones, tails, heads, 1.0 + 0 * tails)
    for node, label in enumerate(dominated_subtrees(units, count)):
        while parents[node] != "root":
            node = parents[node]
        assert label == node


def test_an_overview_finds_planted_communities():
    planted = networkx.planted_partition_graph(6, 30, 0.3, 0.005, seed=1)
    members = view_of(graph_of(planted.edges), overview=6).data.members.values()
    assert all(Counter(int(m) // 30 for m in group).most_common(1)[0][1] >= 27 for group in members)
    assert len(members) == 6


@pytest.mark.parametrize("shape", ["dependencies", "star", "chain", "random_edges", "isolated"])
def test_no_group_swallows_the_graph_and_opening_ends_at_single_nodes(shape):
    graph = graph_of([], range(2000)) if shape == "isolated" else getattr(generated, shape)(2000)
    path, size = [], len(graph.nodes)
    while members := (view := view_of(graph, overview=30, open=path)).data.members:
        largest = max(members, key=lambda group: len(members[group]))
        assert len(view.graph.nodes) <= 30 and len(members[largest]) <= 0.31 * size + 1
        assert largest == f"group:{members[largest][0]}"
        path, size = [*path, largest], len(members[largest])
    assert 1 <= len(path) <= 4


def test_an_overview_keeps_the_named_node_and_its_two_sides_apart():
    graph = graph_of(
        [(f"user{n}", "x") for n in range(300)] + [("x", f"dep{n}") for n in range(90)]
    )
    view = view_of(graph, around="x", overview=12)
    assert "x" in [node.id for node in view.graph.nodes]
    assert all(len({m[:3] for m in members}) == 1 for members in view.data.members.values())


def test_a_collapsed_cluster_stays_in_its_parent_and_takes_the_edges_to_it():
    graph = graph_of(["ab", "bc", "ac", "da"])
    graph.edges[3].attrs = {"label": "calls", "headport": "n"}
    graph.subgraphs = [Subgraph("cluster_out", ["c"]), Subgraph("In", ["a", "b"], {}, 0)]
    graph.subgraphs[1].attrs = {"cluster": "true", "label": "a\\\\b & <c>"}
    add_proxy(graph, "In", 1)
    graph.edges.append(Edge("c", "In", {"lhead": "In"}))
    layout = lagen.layout(graph, collapse="In").to_dict()
    group = layout["nodes"][0]
    assert (group["id"], group["members"]) == ("In", ["a", "b"])
    assert group["label"] == "a\\b & <c>\n2 nodes"
    assert [sorted(part["nodes"]) for part in layout["graph"]["subgraphs"]] == [["In", "c"]]
    assert [edge["count"] for edge in layout["edges"]] == [2, 1, 1]
    assert layout["edges"][1]["attrs"] == {"label": "calls"}
    assert layout["view"]["note"] == "4 nodes, 2 in 1 group. 5 edges: 4 drawn, 1 inside groups."


def with_a_hub():
    pairs = [("app", f"lib{n}") for n in range(24)] + [(f"lib{n}", "<c&>") for n in range(24)]
    graph = graph_of([*pairs, ("app", "<c&>"), ("top", "app"), ("lib1", "far")])
    graph.nodes.append(Node("alone"))
    return graph


@pytest.mark.parametrize("draw", [lagen.layout, lagen.planarize])
def test_the_picture_and_the_json_say_what_is_left_out(draw):
    drawing = draw(with_a_hub(), exclude="far", simplify=True)
    assert Counter(edge.reason for edge in drawing.omitted) == {"hub": 24, "implied": 1}
    assert drawing.nodes["lib1"].hidden == (0, 1)
    layout, svg = drawing.to_dict(), drawing._repr_svg_()
    assert {"source": "app", "target": "<c&>", "reason": "implied"} in layout["omitted"]
    assert sum(node.get("hubs") == ["<c&>"] for node in layout["nodes"]) == 24
    assert "edge to &lt;c&amp;&gt; (24)" in svg and "↓1" in svg and svg.count(">A</text>") == 26
    assert (
        "51 edges: 25 drawn, 1 implied by others, 24 to hubs, 1 outside" in layout["view"]["note"]
    )
    assert from_layout_json(layout, Graph(), lagen.Drawing).to_dict() == layout
    assert view_from_json(view_to_json(drawing)) == (drawing.graph, drawing.view)


def test_without_a_view_nothing_is_added():
    assert not {"view", "omitted", "bundled"} & lagen.layout(with_a_hub()).to_dict().keys()


def test_planarize_says_that_it_cannot_bundle():
    with pytest.warns(lagen.LagenWarning, match="no effect"):
        lagen.planarize(graph_of(["ab"]), bundle=True)


def test_only_a_hairball_gets_a_suggestion():
    graph = graph_of(networkx.gnm_random_graph(70, 300, seed=1).edges)
    line = suggest(lagen.layout(graph, effort="fast"))
    assert "crossings are hard to read; try --simplify, or a part such as --around " in line
    assert suggest(lagen.layout(networkx.grid_2d_graph(8, 8), effort="fast")) is None


def test_the_flags_repeat_and_a_hairball_gets_one_line(tmp_path, capsys):
    file = tmp_path / "g.csv"
    pairs = networkx.gnm_random_graph(70, 300, seed=1).edges
    file.write_text("source,target\n" + "".join(f"n{a},n{b}\n" for a, b in pairs))
    command = ["layout", str(file), "--no-store", "--effort", "fast"]
    assert run([*command, "--exclude", "n??", "--exclude", "n1", "--where", "id!=n2"]) == 0
    out, err = capsys.readouterr()
    assert len(json.loads(out)["nodes"]) == 8 and "hint" not in err
    assert run(command) == 0
    assert capsys.readouterr().err.count("lagen: hint: 70 nodes with") == 1
