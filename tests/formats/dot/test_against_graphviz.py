"""Graphviz's own parser is the oracle."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lagen
from tests.formats.support import load

pygraphviz = pytest.importorskip("pygraphviz")
cgraph = pygraphviz.graphviz


def frozen(attrs):
    """cgraph cannot tell an empty value from none, and keeps an edge's key as its name."""
    kept = {name: value for name, value in attrs.items() if value and name != "key"}
    return frozenset(kept.items() - {("label", "\\N")})


def ours(graph):
    members = [set(part.nodes) for part in graph.subgraphs]
    for index, part in reversed(list(enumerate(graph.subgraphs))):
        if part.parent is not None:
            members[part.parent] |= members[index]
    return {
        "kind": (graph.directed, graph.strict),
        "attrs": frozen(graph.attrs),
        "nodes": [(node.id, frozen(node.attrs)) for node in graph.nodes],
        "edges": Counter((edge.source, edge.target, frozen(edge.attrs)) for edge in graph.edges),
        "subgraphs": Counter(
            (part.name, frozenset(inside), frozen(part.attrs))
            for part, inside in zip(graph.subgraphs, members, strict=True)
            if part.name or "rank" in part.attrs
        ),
    }


def theirs(graph):
    def attributes(handle, kind):
        found, symbol = {}, None
        while symbol := _next_attribute(graph, kind, symbol):
            name, value = cgraph.agattrname(symbol), cgraph.agxget(handle, symbol)
            found[name.decode()] = value.decode(graph.encoding)
        return frozen(found)

    subgraphs, pending = Counter(), graph.subgraphs()
    while pending:
        part = pending.pop()
        pending += part.subgraphs()
        name = "" if (part.name or "%").startswith("%") else part.name
        attrs = attributes(part.handle, 0)
        if name or "rank" in dict(attrs):  # Other braces are only scopes.
            subgraphs[name, frozenset(map(str, part.nodes())), attrs] += 1
    return {
        "kind": (graph.directed, graph.strict),
        "attrs": attributes(graph.handle, 0),
        "nodes": [(str(node), attributes(node.handle, 1)) for node in graph.nodes()],
        "edges": Counter((str(e[0]), str(e[1]), attributes(e.handle, 2)) for e in graph.edges()),
        "subgraphs": subgraphs,
    }


def _next_attribute(graph, kind, symbol):
    try:
        return cgraph.agnxtattr(graph.handle, kind, symbol)
    except StopIteration:
        return None


def test_the_example_graphs(corpus):
    paths = sorted((corpus / "dot").glob("*.gv"))
    assert paths
    for path in paths:
        assert ours(lagen.read(path)) == theirs(pygraphviz.AGraph(str(path))), path.name


names = st.sampled_from(["a", "b", "c", '"a"', "1", "1.0", '"x y"', '"x" + " y"', "é"])
values = st.sampled_from(["p", "q", '""', '"r\\"s"', '"t\\\\"', "-2.5", "<<b>u</b>>"])
pairs = st.builds("{}={}".format, st.sampled_from(["rank", "k", "headport"]), values)
lists = st.lists(pairs, max_size=2).map(lambda items: f"[{', '.join(items)}]")
terminals = st.builds("{}{}".format, names, st.sampled_from(["", "", "", ":n", ":f:sw", ", d"]))


def statements(sides):
    chains = st.lists(sides, min_size=1, max_size=3).map(" -> ".join)
    defaults = st.builds("{} {}".format, st.sampled_from(["graph", "node", "edge"]), lists)
    statement = chains | st.builds("{} {}".format, chains, lists) | defaults | pairs
    return st.lists(statement, max_size=5).map("; ".join)


def subgraphs(sides):
    heads = st.sampled_from(["", "subgraph", "subgraph s", "subgraph cluster_t"])
    return st.builds("{} {{ {} }}".format, heads, statements(sides))


@settings(max_examples=200)
@given(statements(st.recursive(terminals, subgraphs, max_leaves=8)), st.booleans(), st.booleans())
def test_random_programs(body, directed, strict):
    kind = "strict " * strict + ("digraph" if directed else "graph")
    text = f"{kind} {{ {body if directed else body.replace('->', '--')} }}"
    assert ours(load(text)) == theirs(pygraphviz.AGraph(string=text))
