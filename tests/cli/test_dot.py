import io
from pathlib import Path
from xml.etree import ElementTree

import pygraphviz
import pytest

from lagen.cli.entry import run
from tests.render.pictures import groups, texts

TERRAFORM = """digraph {
    compound = "true"
    newrank = "true"
    subgraph "root" {
        "[root] aws_instance.web (expand)" [label = "aws_instance.web", shape = "box"]
        "[root] provider[\\"aws\\"]" [label = "provider[\\"aws\\"]", shape = "diamond"]
        "[root] aws_instance.web (expand)" -> "[root] provider[\\"aws\\"]"
    }
}"""
TWO = "digraph first { a -> b } graph second { c -- d }"


@pytest.fixture
def dot(monkeypatch, capsysbinary, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LAGEN_HOME", str(tmp_path / "home"))

    def call(*arguments, stdin="digraph { a -> b }", status=0):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        assert run(["dot", *arguments]) == status
        out, err = capsysbinary.readouterr()
        return out, [line for line in err.decode().splitlines() if "compiling" not in line]

    return call


def test_standard_input_to_svg_with_nothing_said_and_nothing_stored(dot):
    out, said = dot("-Tsvg", stdin=TERRAFORM)
    assert texts(ElementTree.fromstring(out)) == ["aws_instance.web", 'provider["aws"]']
    assert (said, list(Path().iterdir())) == ([], [])


def test_the_default_output_is_dot_with_positions(dot):
    graph = pygraphviz.AGraph(string=dot()[0].decode())
    assert graph.get_node("a").attr["pos"] != graph.get_node("b").attr["pos"]
    assert dot("-T", "plain")[0].splitlines()[-1] == b"stop"


def test_formats_pair_with_outputs_and_an_extension_is_enough(dot):
    dot("-Kdot", "-Tpng:cairo", "-oone", "-Tpdf", "-o", "two")
    dot("-o", "three.svg")
    starts = [Path(name).read_bytes()[:4] for name in ("one", "two", "three.svg")]
    assert starts == [b"\x89PNG", b"%PDF", b"<svg"]


def test_defaults_from_flags_give_way_to_the_file(dot):
    flags = ["-Grankdir=LR", "-Glabel=<<b>T</b>>", "-Nshape=box", "-Nregular", "-E", "color=red"]
    svg = ElementTree.fromstring(
        dot("-Tsvg", *flags, stdin="digraph { a -> b; b [shape=oval] }")[0]
    )
    a, b = groups(svg, "node")
    assert a.find("{*}polygon") is not None
    assert b.find("{*}ellipse").get("rx") == b.find("{*}ellipse").get("ry")
    assert a.find("{*}text").get("y") == b.find("{*}text").get("y")
    assert groups(svg, "edge")[0].find("{*}path").get("stroke") == "#ff0000"
    assert texts(groups(svg, "title")[0]) == ["T"]


def test_capital_o_names_files_as_dot_does(dot):
    Path("two.gv").write_text(TWO)
    dot("-O", "-Tsvg", "-Tplain", "two.gv", "-")
    stems = ("two.gv", "two.gv.2", "noname.gv")
    written = {path.name for path in Path().iterdir()} - {"two.gv"}
    assert written == {f"{stem}.{extension}" for stem in stems for extension in ("svg", "plain")}


def test_several_graphs_make_one_valid_file(dot):
    svg = ElementTree.fromstring(dot("-Tsvg", stdin=TWO)[0])
    assert texts(svg) == ["first", "a", "b", "second", "c", "d"]
    assert dot("-Tplain", stdin=TWO)[0].count(b"stop") == 2
    assert "-O" in dot("-Tjson", stdin=TWO, status=2)[1][0]


def test_one_warning_unless_quiet(dot):
    text = "digraph { page=5; overlap=false; a [image=x, owner=me] }"
    assert dot(stdin=text)[1] == ["lagen: warning: <stdin>: kept but not drawn: page, image=x"]
    assert dot("-q", stdin=text)[1] == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-Tfig"], "cannot write -Tfig"),
        (["-Kneato"], "neato"),
        (["-O", "-ox.svg"], "either -o or -O"),
        (["-G=1"], "names no attribute"),
        (["-q", "-Nwidth=-1"], "width"),
        (["missing.gv"], "missing.gv"),
        (["--stable"], "no history"),
    ],
)
def test_bad_usage_is_named(dot, arguments, cause):
    out, said = dot(*arguments, status=2)
    assert not out
    assert cause in said[-1]


def test_a_malformed_graph_leaves_the_old_picture(dot):
    Path("old.svg").write_text("old")
    _, (line,) = dot("-Tsvg", "-oold.svg", stdin="digraph {\n a -> }", status=2)
    assert "<stdin>:2:" in line
    assert Path("old.svg").read_text() == "old"
