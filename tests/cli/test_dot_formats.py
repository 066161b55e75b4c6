"""What lagen-dot writes, compared with Graphviz's library where that can read it."""

import base64
import io
import json
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pygraphviz
import pytest
from PIL import Image

import lagen
from lagen.formats import parse_one
from lagen.formats.writing import to_bytes
from tests.cli.test_dot import dot  # noqa: F401

LINKED = r"""digraph G {
    subgraph cluster_a { label=x; URL="c.html"; a [URL="a.html?x=1&y=2", tooltip="<t>"] }
    b [shape=box, URL="b.html", label="b\lC:\\é", style=filled, fillcolor=blue]
    a -> b:n [label=l, URL="e.html", style=dashed, fillcolor=red]
}"""


@pytest.fixture
def graphviz(dot):  # noqa: F811
    return lambda *flags, stdin=LINKED, **more: dot("--graphviz", *flags, stdin=stdin, **more)


def picture(data):
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB")).astype(int)


def where(pixels, colour):
    """Return the left, top, right and bottom of the pixels that have a colour."""
    found = np.argwhere(abs(pixels - colour).sum(axis=2) < 30)[:, ::-1]
    return [*found.min(axis=0), *found.max(axis=0)]


def test_the_version_and_the_list_of_formats(graphviz, dot):  # noqa: F811
    assert re.fullmatch(r"dot - graphviz version \d+\.\d+\.\d+ \(Lagen .+\)", graphviz("-V")[1][0])
    assert dot("-V")[1][0].startswith("lagen dot, version")
    (line,) = graphviz("-T?", status=1)[1]
    formats = line.removeprefix('Format: "?" not recognized. Use one of: ').split()
    assert {"cmapx", "imap", "xdot", "json0", "canon", "plain-ext", "ps", "eps", "jpg"} < {*formats}
    for format in formats:
        assert graphviz(f"-T{format}")[0], format


def test_png_has_96_pixels_an_inch_as_dot_s_has(graphviz):
    assert picture(graphviz("-Tpng", stdin="digraph { a }")[0]).shape[:2] == (58, 82)
    assert Image.open(io.BytesIO(graphviz("-Tjpg", stdin="digraph { a }")[0])).size == (82, 58)


@pytest.mark.parametrize("flags", [[], ["--graphviz"], ["--graphviz", "-Grotate=90", "-Gsize=1"]])
def test_maps_are_in_the_pixels_of_the_picture(dot, flags):  # noqa: F811
    dot(*flags, "-Tpng", "-op", "-Tcmapx", "-om", "-Timap", "-oi", stdin=LINKED)
    areas = {area.get("href"): area for area in ElementTree.parse("m").getroot()}
    assert list(areas) == ["b.html", "a.html?x=1&y=2", "e.html", "c.html"]
    assert areas["a.html?x=1&y=2"].get("title") == "<t>"
    box = [int(number) for number in areas["b.html"].get("coords").split(",")]
    assert box == pytest.approx(where(picture(Path("p").read_bytes()), (0, 0, 255)), abs=2.5)
    assert "rect b.html {},{} {},{}\n".format(*box) in Path("i").read_text()


def test_svg_has_the_structure_of_dot_s(graphviz):
    text = graphviz("-Tsvg")[0].decode()
    assert re.search(r'\n<svg width="\d+pt" height="\d+pt"\n viewBox=', text)
    theirs = ElementTree.fromstring(pygraphviz.AGraph(string=LINKED).draw(format="svg", prog="dot"))

    def outline(svg):
        groups = svg.findall("{*}g/{*}g[@class]")
        return {(g.get("class"), g.findtext("{*}title").removesuffix(":n")) for g in groups}

    assert outline(ElementTree.fromstring(text)) == outline(theirs)
    assert " href=" not in text
    assert "Times" in text
    assert '<polygon fill="#ff0000" stroke="#000000"' in text


def test_json_has_the_objects_and_operations_of_dot_s(graphviz):
    ours = json.loads(graphviz("-Tjson")[0])
    theirs = json.loads(pygraphviz.AGraph(string=LINKED).draw(format="json", prog="dot"))
    for mine, other in zip(
        ours["objects"] + ours["edges"], theirs["objects"] + theirs["edges"], strict=True
    ):
        for key in ("name", "_gvid", "nodes", "tail", "head", "label", "URL"):
            assert mine.get(key) == other.get(key)
        assert mine.keys() >= other.keys() - {"lheight", "lwidth"}
        assert mine["_draw_"][-1]["op"] == other["_draw_"][-1]["op"]
    assert "_draw_" not in json.loads(graphviz("-Tjson0")[0])["objects"][1]


def test_xdot_counts_text_in_bytes(graphviz):
    graph = pygraphviz.AGraph(string=graphviz("-Txdot")[0].decode())
    assert graph.get_node("b").attr["_ldraw_"].endswith(r" 5 -C:\\é ")
    assert re.search(r"dashed .* B \d+ ", graph.get_edge("a", "b").attr["_draw_"])
    assert "C 7 -#ff0000 P 3" in graph.get_edge("a", "b").attr["_hdraw_"]


def test_canon_is_the_graph_alone_and_plain_ext_has_ports(graphviz):
    canon = graphviz("-Tcanon")[0]
    assert not re.search(rb"pos=|fontname|dpi", canon)
    assert parse_one(canon, source="x").edges == parse_one(LINKED.encode(), source="x").edges
    assert b"edge a b:n " in graphviz("-Tplain-ext")[0]


@pytest.fixture
def red_png(dot):  # noqa: F811
    Path("icons").mkdir()
    image = Image.new("RGB", (80, 40), "red")
    image.paste("lime", (0, 0, 20, 20))
    image.save("icons/red.png")
    return Path("icons/red.png")


@pytest.mark.parametrize(
    ("body", "size"),
    [
        ('a [image="icons/red.png"]', (80, 40)),
        ('imagepath=icons; a [image="red.png", width=3, height=3, imagescale=true]', (288, 144)),
        ('a [image="icons/red.png", width=2, height=2, imagescale=both]', (192, 192)),
        ('a [label=<<table><tr><td><img src="icons/red.png"/></td></tr></table>>]', (80, 40)),
    ],
)
def test_images(graphviz, red_png, body, size):
    text = f'digraph {{ node [shape=none, label=""]; {body} }}'
    out, said = graphviz("-Tpng", stdin=text)
    left, top, right, bottom = where(picture(out), (255, 0, 0))
    assert (right - left, bottom - top) == pytest.approx(size, abs=2)
    assert where(picture(out), (0, 255, 0))[:2] == pytest.approx([left, top], abs=2)
    assert said == []
    assert base64.b64encode(red_png.read_bytes()) in graphviz("-Tsvg", stdin=text)[0]
    assert b"base64" not in graphviz("-Tdot", stdin=text)[0]


@pytest.mark.parametrize("format", ["pdf", "ps", "eps"])
@pytest.mark.parametrize("rotate", [0, 90])
def test_ghostscript_paints_the_same_picture(graphviz, red_png, format, rotate):
    if not shutil.which("gs"):
        pytest.skip("needs Ghostscript")
    text = LINKED[:-1] + f'rotate={rotate}; c [image="{red_png}", label="図 one"] }}'
    Path("page").write_bytes(graphviz(f"-T{format}", stdin=text)[0])
    flags = "-q -dSAFER -dBATCH -dNOPAUSE -dEPSCrop -r96 -sDEVICE=png16m -o out.png"
    smooth = "-dTextAlphaBits=4 -dGraphicsAlphaBits=4"
    assert not subprocess.check_output(["gs", *smooth.split(), *flags.split(), "page"])
    theirs, ours = picture(Path("out.png").read_bytes()), picture(graphviz("-Tpng", stdin=text)[0])
    for colour in ((0, 0, 255), (0, 255, 0)):
        assert where(theirs, colour) == pytest.approx(where(ours, colour), abs=3)
    assert (255 - theirs).sum() == pytest.approx((255 - ours).sum(), rel=0.15)


def test_only_the_library_reads_image_files(red_png):
    text = f'digraph {{ a [shape=none, image="{red_png.absolute()}"] }}'
    uploaded = parse_one(text.encode(), source="upload")
    assert b"<image" in to_bytes(lagen.layout(uploaded), "svg")
    assert uploaded.attrs == {}

    from lagen.layered.job import run
    from lagen.layered.options import LayeredOptions
    from lagen.model.control import Control

    with pytest.warns(lagen.LagenWarning, match="image="):
        served = to_bytes(run(uploaded, LayeredOptions(), Control()), "svg")
    assert b"<image" not in served
    assert b"stroke-dasharray" in served
    address = "data:image/png;base64," + base64.b64encode(red_png.read_bytes()).decode()
    uploaded.nodes[0].attrs["image"] = address
    assert address.encode() in to_bytes(run(uploaded, LayeredOptions(), Control()), "svg")


def test_a_file_that_is_no_image_is_not_embedded(graphviz):
    Path("notes.txt").write_text("private")
    out, said = graphviz("-Tsvg", stdin='digraph { a [image="notes.txt"] }')
    assert b"<image" not in out
    assert "image=notes.txt" in said[0]


def test_link_dot_replaces_nothing(dot, monkeypatch, tmp_path):  # noqa: F811
    from lagen.cli.entry import run

    Path("lagen-dot").touch(0o755)
    monkeypatch.setattr("sys.argv", [str(tmp_path / "lagen")])
    assert [run(["link-dot"]), run(["link-dot"])] == [0, 0]
    assert Path("dot").resolve() == tmp_path / "lagen-dot"
    Path("dot").unlink()
    Path("dot").write_text("Graphviz")
    assert run(["link-dot"]) == 2
    assert Path("dot").read_text() == "Graphviz"
