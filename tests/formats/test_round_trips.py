"""Real layouts go out in each format and come back."""

import io
import json
from collections import Counter

import networkx as nx
import pytest

import lagen
from lagen.drawing import Drawing
from lagen.formats import writing as export
from lagen.formats.json.layout_json import from_layout_json
from tests.formats.samples import SAMPLES
from tests.formats.support import ends, ids, load
from tests.formats.test_graphml import YED
from tests.formats.test_output import TEXT

pytestmark = pytest.mark.filterwarnings("ignore::lagen.LagenWarning")


def check_round_trips(graph):
    drawing = lagen.layout(graph, effort="fast")
    data = json.loads(export.to_bytes(drawing, "json"))
    assert from_layout_json(data, graph, Drawing).to_dict() == data
    for format in ("json", "dot", "graphml", "elk"):
        again = load(export.to_bytes(drawing, format), notes=[])
        assert sorted(ids(again)) == sorted(ids(graph)), format
        assert Counter(ends(again)) == Counter(ends(graph)), format
    return drawing


@pytest.mark.parametrize("text", [*SAMPLES.values(), YED, TEXT], ids=[*SAMPLES, "yed", "nested"])
def test_every_input_format_through_every_output_format(text):
    check_round_trips(load(text))


def test_the_example_graphs(corpus):
    pygraphviz = pytest.importorskip("pygraphviz")
    for path in sorted((corpus / "dot").glob("*.gv")):
        drawing = check_round_trips(graph := lagen.read(path))
        theirs = pygraphviz.AGraph(string=export.to_bytes(drawing, "dot").decode())
        assert (theirs.nodes(), len(theirs.edges())) == (ids(graph), len(graph.edges)), path.name
        assert set(nx.read_graphml(io.BytesIO(export.to_bytes(drawing, "graphml")))) >= {
            *ids(graph)
        }


def test_networkx_draws_with_the_positions():
    from matplotlib.figure import Figure

    network, axes = nx.grid_2d_graph(2, 2, create_using=nx.DiGraph), Figure().subplots()
    pos = lagen.layout(network).pos
    drawn = nx.draw_networkx_nodes(network, pos, ax=axes)
    assert drawn.get_offsets().tolist() == [list(pos[node]) for node in network]
