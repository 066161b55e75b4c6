import json
import re
from importlib.resources import files

import pygraphviz
import pytest

from lagen.appearance.colours import channels, parse_colour, parse_colours


def dots_colours(names):
    peer = pygraphviz.AGraph()
    for index, name in enumerate(names):
        peer.add_node(index, color=name, shape="box", label="")
    return re.findall(r'_draw_="c \d+ -(#\w+) p', peer.draw(format="xdot", prog="dot").decode())


def test_colours_are_those_of_dot():
    table = json.loads((files("lagen.appearance") / "x11_colours.json").read_text())
    names = [f"{name}{shade or ''}" for name in table for shade in range(len(table[name].split()))]
    names += ["gray0", "grey37", "gray100", "LightGrey", "#AbCdEf", "#ff000080"]
    names += [
        "0.6 0.7 0.8",
        ".1,.5,1",
        "/blues9/7",
        "/set312/12",
        "/rdbu5/1",
        "/svg/green",
        "webgray",
    ]
    for name, theirs in zip(names, dots_colours(names), strict=True):
        assert channels(parse_colour(name)) == pytest.approx(channels(theirs), abs=1.5 / 255), name


def test_a_scheme_gives_numbers_their_colours_and_leaves_names_alone():
    assert parse_colour("3", "rdbu5") == parse_colour("/rdbu5/3") == parse_colour("//3", "RdBu5")
    assert parse_colour("red", "rdbu5") == "#ff0000"
    assert parse_colour("6", "rdbu5") is parse_colour("3") is None


@pytest.mark.parametrize("text", ["", "reddish", "#12", '#fff" onload="x', "url(#a)", "1 2", "²"])
def test_anything_else_is_no_colour(text):
    assert parse_colour(text) is None


@pytest.mark.parametrize(
    ("text", "shares"),
    [
        ("red", [1]),
        ("red:blue", [0.5, 0.5]),
        ("red;0.2:blue:green", [0.2, 0.4, 0.4]),
        ("red;0.2:blue;0.3", [0.2, 0.8]),
        ("red;1:blue;1", [0.5, 0.5]),
        ("red;nan:nothing:blue", [0.5, 0.5]),
    ],
)
def test_the_shares_of_a_list_sum_to_one(text, shares):
    assert [share for _, share in parse_colours(text)] == pytest.approx(shares)
