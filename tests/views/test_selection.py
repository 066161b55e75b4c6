"""Selections and queries, against networkx."""

import random

import networkx
import pytest

import lagen
from lagen import Edge, Graph, InputError, Node
from lagen.views.options import ViewOptions, view_key
from lagen.views.selection import select
from lagen.views.source import MemorySource
from tests.layered.diagrams import graph_of, random_pairs


def both(seed):
    count, pairs = random_pairs(seed, 30)
    peer = networkx.empty_graph(map(str, range(count)), networkx.DiGraph)
    peer.add_edges_from((str(source), str(target)) for source, target in pairs)
    return graph_of(pairs, range(count)), peer, random.Random(seed).choices(list(peer), k=2)


def ids(graph, **selection):
    return {node.id for node in lagen.select(graph, **selection).nodes}


def packages():
    sections = {"vim": "editors", "nano": "editors", "libc": "libs", "libz": "libs", "doc": None}
    nodes = [Node(name, {"section": value} if value else {}) for name, value in sections.items()]
    return Graph(nodes, [Edge("vim", "libz"), Edge("libz", "libc"), Edge("nano", "libc")])


@pytest.mark.parametrize("seed", range(40))
def test_walks_reach_what_networkx_reaches(seed):
    graph, peer, (one, other) = both(seed)
    below, above = (
        networkx.descendants(peer, one) | {one},
        networkx.ancestors(peer, other) | {other},
    )
    assert ids(graph, descendants_of=one) == below
    assert ids(graph, ancestors_of=other) == above
    assert ids(graph, descendants_of=one, ancestors_of=other) == below | above
    for depth in range(3):
        near = networkx.ego_graph(peer.to_undirected(), one, depth)
        assert ids(graph, around=one, depth=depth) == set(near)
        assert ids(graph, descendants_of=one, depth=depth) == set(
            networkx.ego_graph(peer, one, depth)
        )
    if other in below:
        assert ids(graph, between=(one, other)) == below & above
        assert ids(graph, between=(other, one)) == below & above
    elif not networkx.has_path(peer, other, one):
        with pytest.raises(InputError, match="the selection is empty: no path"):
            lagen.select(graph, between=(one, other))


@pytest.mark.parametrize("seed", range(20))
def test_a_selection_holds_its_edges_and_counts_its_hidden_neighbours(seed):
    graph, peer, (one, _) = both(seed)
    selection = select(MemorySource(graph), ViewOptions(around=one))
    shown = {node.id for node in selection.nodes}
    assert selection.edges == [e for e in graph.edges if {e.source, e.target} <= shown]
    assert selection.hidden.tolist() == [
        [len(set(peer.pred[node.id]) - shown), len(set(peer.succ[node.id]) - shown)]
        for node in selection.nodes
    ]


@pytest.mark.parametrize("seed", range(20))
def test_paths_and_cycles_are_those_of_networkx(seed):
    graph, peer, (one, other) = both(seed)
    for directed in (True, False):
        graph.directed, known = directed, peer if directed else peer.to_undirected()
        path = lagen.shortest_path(graph, one, other)
        if networkx.has_path(known, one, other):
            assert (path[0], path[-1]) == (one, other) and networkx.is_path(known, path)
            assert len(path) == len(networkx.shortest_path(known, one, other))
        else:
            assert path == []
    cyclic = [
        sorted(part)
        for part in networkx.strongly_connected_components(peer)
        if peer.subgraph(part).number_of_edges()
    ]
    assert sorted(map(sorted, lagen.cycles(graph))) == sorted(cyclic)


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        ({"where": "section=libs"}, "libc libz"),
        ({"where": {"section": "edit*"}}, "nano vim"),
        ({"where": ["section=libs", "section=editors", "id!=*z"]}, "libc nano vim"),
        ({"where": "section!=libs"}, "doc nano vim"),
        ({"exclude": ["lib*", "doc"]}, "nano vim"),
        ({"descendants_of": "vim", "exclude": "libz"}, "vim"),
        ({"descendants_of": "vim", "where": "id=libc"}, "libc vim"),
        ({"around": "libc", "exclude": "lib*"}, "libc nano"),
    ],
)
def test_filters(selection, expected):
    assert ids(packages(), **selection) == set(expected.split())


@pytest.mark.parametrize(
    ("view", "message"),
    [
        ({"around": "lbc"}, "there is no node 'lbc'; the nearest names are 'libc'"),
        ({"between": ("vim", "NANO")}, "no node 'NANO'; the nearest names are 'nano'"),
        ({"where": "sektion=libs"}, "is empty: .* attribute 'sektion'; the nearest .* 'section'"),
        ({"where": "section=lib"}, "is empty: .* 'section' is 'lib'; the nearest names are 'libs'"),
        ({"exclude": "*"}, "the selection is empty"),
        ({"where": "section"}, "where must be KEY=VALUE"),
        ({"depth": 2}, "depth needs around"),
        ({"group_by": "sections"}, "no node attribute 'sections'; the nearest names are 'section'"),
        ({"collapse": "x"}, "there is no cluster 'x'; there are none"),
        ({"group_by": "section", "open": "section=lib"}, "nearest names are 'section=libs'"),
        ({"open": "x"}, "open needs"),
        ({"overview": 1}, "overview must be at least 2"),
        ({"aspect": "wide"}, "aspect must be like 16:9"),
        ({"aspect": "1:0"}, "aspect must be like 16:9"),
    ],
)
def test_errors_name_the_cause(view, message):
    with pytest.raises(InputError, match=message):
        lagen.layout(packages(), **view)


def test_nodes_may_be_named_as_networkx_names_them():
    grid = networkx.grid_2d_graph(3, 3)
    assert set(lagen.layout(grid, around=(0, 0)).nodes) == {(0, 0), (0, 1), (1, 0)}
    assert len(lagen.shortest_path(grid, (2, 2), (0, 0))) == 5


def test_search_finds_ids_and_labels_as_they_are_drawn():
    labels = {"a": "Straße\\n7", "strasse-long": "", "b": lagen.Html("<b>x</b>"), "c": "100%"}
    graph = Graph([Node(name, {"label": label}) for name, label in labels.items()])
    assert [node.id for node in lagen.search(graph, "STRASSE")] == ["a", "strasse-long"]
    assert [node.id for node in lagen.search(graph, "%")] == ["c"]
    assert lagen.search(graph, "<b>") == []


def test_a_view_has_one_key():
    assert view_key({"effort": "best", "reduce": False}) == ""
    key = view_key({"around": "a", "exclude": ["y", "x"]})
    assert key == view_key({"exclude": ["x", "y", "x"], "depth": 1, "around": "a", "seed": 3})
    assert key != view_key({"around": "a", "exclude": ["x", "y"], "depth": 2})


def test_a_long_chain_needs_no_recursion():
    chain = graph_of([(node, node + 1) for node in range(3000)])
    assert len(ids(chain, between=("0", "3000"))) == 3001
