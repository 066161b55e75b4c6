"""Any input gives a graph that can be stored, or a one-line error."""

import json
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagen import InputError
from lagen.formats import parse
from lagen.formats.json.graph_json import graph_from_json, graph_to_json
from tests.formats.samples import SAMPLES
from tests.formats.test_graphml import YED
from tests.formats.test_tables import workbook

TEXTS = [*SAMPLES.items(), ("graphml", YED)]
ODD = [*"\"'\\{}[]()<>|&;:,#%=\t\n\r\0\x1a\u2028²٣", "-1", "1e999", "nan", "9" * 5000, "null", ""]
KEYS = (
    "nodes edges links children id name source target sources targets labels text ports width "
    "height data parent graph elements layoutOptions attrs subgraphs elk.direction"
)


def survives(data, **options):
    try:
        graphs = parse(data, source="fuzz", warn=len, **options)
    except InputError as error:
        return len(str(error).splitlines()) == 1 and len(str(error)) < 1000
    stored = [json.dumps(graph_to_json(graph), ensure_ascii=False).encode() for graph in graphs]
    return graphs and [graph_from_json(json.loads(text)) for text in stored] == graphs


def mutated(text, rng):
    pieces = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 4)):
        start, other = rng.randrange(len(pieces) + 1), rng.randrange(len(pieces) + 1)
        replacements = ([], [rng.choice(ODD)], pieces[other : other + rng.randint(1, 12)])
        pieces[start : start + rng.choice((0, 1, 1, 6))] = rng.choice(replacements)
    return "".join(pieces)


@pytest.mark.parametrize(("extension", "text"), TEXTS, ids=[name for name, _ in TEXTS])
def test_damaged_and_truncated_files(extension, text):
    rng = random.Random(0)
    for damaged in [*(mutated(text, rng) for _ in range(800)), *(text[:n] for n in range(400))]:
        assert survives(damaged.encode(), format=rng.choice((extension, None))), damaged


def test_damaged_workbooks():
    rng, whole = random.Random(0), workbook(edges=[["from", "to"], ["a", 1]])
    for _ in range(60):
        data = bytearray(whole)
        data[rng.randrange(len(data))] = rng.randrange(256)
        assert survives(bytes(data))


@given(st.binary(max_size=60), st.sampled_from([None, *SAMPLES]))
def test_any_bytes(data, format):
    assert survives(data, format=format)


@settings(max_examples=200)
@given(
    st.text('ab1,; \t\n"#', max_size=30),
    st.fixed_dictionaries(
        {},
        optional={
            "header": st.booleans(),
            "comments": st.booleans(),
            "delimiter": st.sampled_from(", ]"),
            "source_column": st.sampled_from("a13"),
            "target_column": st.sampled_from("b12"),
        },
    ),
)
def test_any_table_with_any_options(text, options):
    assert survives(text.encode(), format="csv", **options)


def json_value(rng, depth):
    kind = rng.random()
    if depth == 0 or kind < 0.2:
        return rng.choice([None, True, 0, 1, -1.5, "", "a", "b", 10**400])
    if kind < 0.55:
        return [json_value(rng, depth - 1) for _ in range(rng.randrange(3))]
    return {key: json_value(rng, depth - 1) for key in rng.sample(KEYS.split(), rng.randrange(6))}


def test_json_of_any_shape():
    rng = random.Random(0)
    for _ in range(3000):
        own = rng.choice([{}, {}, {"metrics": 0, "boxes": 0, "direction": 0}])
        keys = rng.sample(["nodes", "edges", "children", "graph", "labels", "layoutOptions"], 2)
        text = json.dumps({key: json_value(rng, 4) for key in keys} | own)
        assert survives(text.encode()), text
