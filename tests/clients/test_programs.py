"""Real programs that call dot, with Lagen linked in its place."""

import io
import json
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import graphviz
import numpy as np
import pydot
import pytest
from PIL import Image

XLINK = "{http://www.w3.org/1999/xlink}href"
SPHINX_PAGE = """
Page
====

.. graphviz::

   digraph { a [URL="other.html", style=filled, fillcolor=red]; a -> b }
"""


def call(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def words(path):
    return {text.text for text in ElementTree.parse(path).iterfind(".//{*}text")}


def build_with_sphinx(format):
    Path("conf.py").write_text("extensions = ['sphinx.ext.graphviz']")
    Path("index.rst").write_text(SPHINX_PAGE)
    Path("other.rst").write_text(":orphan:\n\nOther\n=====\n")
    options = ("-W", "-q", "-D", f"graphviz_output_format={format}")
    call(sys.executable, "-m", "sphinx", *options, ".", "html")
    (picture,) = Path("html/_images").glob(f"*.{format}")
    return Path("html/index.html").read_text(), picture


def test_sphinx_maps_the_link_onto_the_node_in_its_png():
    page, picture = build_with_sphinx("png")
    name = re.search(r'usemap="#(\w+)"', page)[1]
    assert f'<map id="{name}" name="{name}">' in page
    href, coordinates = re.search(r'<area [^>]*href="([^"]+)"[^>]*coords="([^"]+)"', page).groups()
    assert Path("html", href).is_file()
    outline = np.array(coordinates.split(","), int).reshape(-1, 2)
    red = np.argwhere((np.asarray(Image.open(picture).convert("RGB")) == (255, 0, 0)).all(axis=2))
    assert outline.min(axis=0) == pytest.approx(red.min(axis=0)[::-1], abs=3)
    assert outline.max(axis=0) == pytest.approx(red.max(axis=0)[::-1], abs=3)


def test_sphinx_leaves_links_in_its_svg_that_lead_to_the_page():
    _, picture = build_with_sphinx("svg")
    (anchor,) = ElementTree.parse(picture).iterfind(".//{*}a")
    assert anchor.get("href") is None
    assert (picture.parent / anchor.get(XLINK)).is_file()


@pytest.mark.parametrize(
    "settings", ["DOT_IMAGE_FORMAT=svg\nINTERACTIVE_SVG=YES", "DOT_IMAGE_FORMAT=png"]
)
def test_doxygen(lagen_as_dot, settings):
    lagen_as_dot("doxygen")
    Path("a.h").write_text("class Base {};\nclass Child : public Base {};\n")
    off = ("COLLABORATION_GRAPH", "GRAPHICAL_HIERARCHY", "GENERATE_LEGEND", "GENERATE_LATEX")
    lines = ["QUIET=YES", "EXTRACT_ALL=YES", "HAVE_DOT=YES", "INPUT=a.h", settings]
    Path("Doxyfile").write_text("\n".join([*lines, *(f"{name}=NO" for name in off), ""]))
    assert "error" not in call("doxygen").stderr
    if "svg" in settings:
        picture = ElementTree.parse("html/classChild__inherit__graph.svg")
        links = [anchor.get(XLINK) for anchor in picture.iterfind(".//{*}a")]
    else:
        links = re.findall(r'<area [^>]*href="([^"]+)"', Path("html/classChild.html").read_text())
        assert Image.open("html/classChild__inherit__graph.png").height > 100
    assert "classBase.html" in links
    assert Path("html/classBase.html").is_file()


def test_plantuml_places_classes_packages_and_labels(lagen_as_dot):
    lagen_as_dot("plantuml")
    body = 'package p {\nclass Base\n}\nBase <|-- Child\nChild "1" --> "*" Part : holds'
    Path("a.puml").write_text(f"@startuml\n{body}\n@enduml\n")
    call("plantuml", "-tsvg", "a.puml")
    ys = {t.text: float(t.get("y")) for t in ElementTree.parse("a.svg").iterfind(".//{*}text")}
    assert ys["p"] < ys["Base"] < ys["Child"] < ys["holds"] < ys["Part"]
    arrow = ElementTree.parse("a.svg").findall(".//{*}polygon")[-1].get("points").split(",")
    tip, one_barb, _, other_barb = np.array(arrow, float).reshape(-1, 2)[:4]
    assert one_barb[1] == pytest.approx(other_barb[1], abs=1)
    assert one_barb[1] < tip[1]


def test_the_graphviz_package():
    assert graphviz.version() >= (2, 50)
    graph = graphviz.Digraph()
    graph.edge("a", "b")
    assert [node["name"] for node in json.loads(graph.pipe("json"))["objects"]] == ["a", "b"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pydot():
    graph = pydot.Dot()
    graph.add_edge(pydot.Edge("a", "b"))
    assert graph.create().startswith(b"%!PS-Adobe")
    (placed,) = pydot.graph_from_dot_data(graph.create(format="dot").decode())
    assert placed.get_node("a")[0].get_pos() != placed.get_node("b")[0].get_pos()


@pytest.fixture
def package():
    Path("shop").mkdir()
    Path("shop/__init__.py").write_text("")
    Path("shop/base.py").write_text("class Base:\n    price = 1\n")
    Path("shop/item.py").write_text("from shop.base import Base\nclass Item(Base): pass\n")


def test_pyreverse(package):
    call(Path(sys.executable).with_name("pyreverse"), "-o", "svg", "shop")
    assert {"Base", "Item", "price : int"} <= words("classes.svg")


def test_pydeps(package):
    call(sys.executable, "-m", "pydeps", "shop", "--no-show", "-o", "deps.svg")
    assert {"base", "item"} <= {word.rpartition(".")[2] for word in words("deps.svg")}


def test_diagrams_shows_its_icons():
    from diagrams import Diagram
    from diagrams.aws.compute import EC2
    from diagrams.aws.database import RDS

    with Diagram("web", show=False):
        EC2("app") >> RDS("db")
    pixels = np.asarray(Image.open(io.BytesIO(Path("web.png").read_bytes())).convert("RGB"))
    is_coloured = np.ptp(pixels, axis=2) > 60
    assert is_coloured.sum() > 2 * 100 * 100
