import copy
import json
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import lagen
from lagen.formats.json.graph_json import graph_from_json, graph_to_json
from lagen.formats.writing import to_bytes
from tests.formats.elk_geometry import crossings, faults, picture_of
from tests.formats.support import clusters, ends, load, refusal

CASES = Path(__file__).with_name("cases")
BOX = {"width": 60, "height": 30}


def case(name):
    return json.loads((CASES / name).read_text())


def laid_out(document, **options):
    """Lay a document out, by way of the form in which the store keeps its graph."""
    graph = graph_from_json(graph_to_json(load(json.dumps(document), notes=[])))
    result = json.loads(to_bytes(lagen.layout(graph, **options), "elk"))
    assert holds(result, document)
    return result, picture_of(result)


def holds(result, wanted):
    """Whether everything that was given is still there, in its place."""
    if isinstance(wanted, dict):
        return all(key in result and holds(result[key], value) for key, value in wanted.items())
    if isinstance(wanted, list):
        return len(result) == len(wanted) and all(map(holds, result, wanted))
    return result == wanted


def port(name, side=None, index=None, **fields):
    options = {"side": side, "index": index}
    return {"id": name, "properties": {k: v for k, v in options.items() if v is not None}, **fields}


def edges(*pairs):
    return [{"id": f"{a}-{b}", "sources": [a], "targets": [b]} for a, b in pairs]


@pytest.mark.parametrize("path", sorted(CASES.glob("*elk*.json")), ids=lambda path: path.name)
def test_the_document_comes_back_with_coordinates(path):
    _, picture = laid_out(case(path.name))
    assert (faults(picture), crossings(picture)) == ([], 0)


def test_the_graph_has_the_nesting_sizes_and_hyperedges():
    inner = {"id": "a", "width": 30, "height": 40, "labels": [{"text": "A"}]}
    group = {"id": "g", "children": [{"id": "h", "children": [inner]}]}
    wires = [{"sources": ["a"], "targets": ["a", "b"]}, {"source": "b", "target": "g"}]
    graph = load(json.dumps({"id": "root", "children": [group, {"id": "b"}], "edges": wires}))
    assert clusters(graph) == {"cluster_g": (["g"], None), "cluster_h": (["a"], "cluster_g")}
    assert (graph.nodes[0].size, graph.nodes[0].attrs["label"]) == ((30, 40), "A")
    assert ends(graph) == [("a", "a"), ("a", "b"), ("b", "g")]


def test_edges_point_right_by_default_and_leave_room_for_a_label_of_its_given_size():
    result, picture = laid_out(case("elk_default.json"))
    (label,) = picture.labels
    assert (
        picture.nodes["a"].bounds[2]
        <= label.bounds[0]
        < label.bounds[2]
        <= picture.nodes["b"].bounds[0]
    )
    assert result["children"][0]["x"] == 12


@pytest.mark.parametrize("prefix", ["org.eclipse.elk.", "elk.", ""])
def test_spacing_and_padding(prefix):
    options = {
        "direction": "DOWN",
        "spacing.nodeNode": 70,
        "layered.spacing.nodeNodeBetweenLayers": "90",
        "padding": "[top=5,left=33,bottom=5,right=5]",
    }
    document = {
        "id": "root",
        "layoutOptions": {prefix + name: value for name, value in options.items()},
        "children": [{"id": name, **BOX} for name in "abc"],
        "edges": edges("ab", "ac"),
    }
    a, b, c = laid_out(document)[0]["children"]
    assert (abs(b["x"] - c["x"]), b["y"] - a["y"], min(b["x"], c["x"]), a["y"]) == (130, 120, 33, 5)


def test_ports_in_fixed_order_count_clockwise():
    sides = {"NORTH": "ab", "EAST": "cd", "SOUTH": "ef", "WEST": "gh"}
    ports = [port(name, side, ord(name)) for side, names in sides.items() for name in names[::-1]]
    node = {"id": "n", **BOX, "ports": ports, "properties": {"portConstraints": "FIXED_ORDER"}}
    (node,) = laid_out({"id": "root", "children": [node]})[0]["children"]
    places = {item["id"]: (item["x"], item["y"]) for item in node["ports"]}
    assert [places[name] for name in "abcdefgh"] == [
        *((20, 0), (40, 0), (60, 10), (60, 20), (40, 30), (20, 30), (0, 20), (0, 10))
    ]


def test_ports_whose_order_is_free_swap_to_avoid_crossings():
    fixed = {"properties": {"portConstraints": "FIXED_ORDER"}}
    left = {"id": "l", **BOX, "ports": [port(n, "EAST", ord(n)) for n in "abc"], **fixed}
    right = {"id": "r", **BOX, "ports": [port(n, "WEST") for n in "xyz"]}
    document = {"id": "root", "children": [left, right], "edges": edges("ax", "by", "cz")}
    _, picture = laid_out(document)
    assert (crossings(picture), faults(picture)) == (0, [])


def test_a_changed_graph_is_written_as_a_new_document():
    graph = load(json.dumps(case("elk_default.json")))
    graph.nodes.append(lagen.Node("new"))
    result = json.loads(to_bytes(lagen.layout(graph), "elk"))
    assert [node["id"] for node in result["children"]] == ["a", "b", "new"]
    graph.attrs["_elk"] = '{"children": 3'
    assert json.loads(to_bytes(lagen.layout(graph), "elk")) == result


def test_an_unknown_end_is_named_with_its_line():
    text = '{"children": [{"id": "a"}], "edges": [\n{"sources": ["a"], "targets": ["p"]}]}'
    assert ":2: an edge ends at 'p'" in refusal(text)


def test_the_public_models(corpus):
    for path in sorted((corpus / "elk").glob("*.json")):
        assert faults(laid_out(json.loads(path.read_text()))[1]) == [], path.name


@st.composite
def documents(draw):
    """Groups within groups, with ports on any side, outside labels, and edges among siblings."""
    root = {
        "id": "root",
        "layoutOptions": {"direction": draw(st.sampled_from(["RIGHT", "DOWN", "UP"]))},
    }
    size = draw(st.sampled_from([{}, {"width": 8, "height": 8}]))
    pending = [root]
    while pending:
        parent = pending.pop()
        parent["children"], outlets = [], [item["id"] for item in parent.get("ports", ())]
        for number in range(draw(st.integers(1, 3))):
            name = f"{parent['id']}.{number}"
            sides = draw(st.lists(st.sampled_from(["NORTH", "EAST", "SOUTH", "WEST"]), max_size=3))
            node = {"id": name, "own": [name]}
            node["ports"] = [port(f"{name}:{k}", side, k, **size) for k, side in enumerate(sides)]
            node["properties"] = {
                "portConstraints": draw(st.sampled_from(["FIXED_SIDE", "FIXED_ORDER"])),
                "nodeLabels.placement": draw(st.sampled_from(["", "H_LEFT V_TOP OUTSIDE"])),
            }
            node["labels"] = [{"text": name, "width": 40, "height": 12}]
            if name.count(".") < 3 and draw(st.integers(0, 3)) == 0:
                pending.append(node)
            else:
                node |= {"width": 60, "height": 40}
            parent["children"].append(node)
            outlets += [name, *(item["id"] for item in node["ports"])]
        pairs = st.tuples(st.sampled_from(outlets), st.sampled_from(outlets))
        wanted = draw(st.lists(pairs, max_size=4, unique=True))
        parent["edges"] = edges(*((a, b) for a, b in wanted if a.split(":")[0] != b.split(":")[0]))
    return root


@settings(max_examples=60, phases=[Phase.generate])
@given(documents())
def test_any_document_comes_back_whole_and_sound(document):
    _, picture = laid_out(copy.deepcopy(document))
    assert faults(picture) == [], json.dumps(document)
