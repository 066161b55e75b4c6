"""Real files, from reading through layout to every picture."""

import itertools
import runpy

import pytest
import shapely

import lagen
from lagen.formats.writing import to_bytes
from tests.geometry import measure_layout
from tests.render.pictures import EXAMPLES, ROOT, groups, svg_of

pytestmark = pytest.mark.filterwarnings("ignore:kept but not drawn")

# Labels that have room of their own; the others take the best place left.
ROOMY = ("label", "cluster_label", "title")


def overlaps(drawing):
    boxes = [(*centre, *size) for centre, size in zip(drawing.centres, drawing.sizes, strict=True)]
    names = [node.id for node in drawing.graph.nodes]
    for box in drawing.boxes:
        if box.role in ROOMY:
            boxes.append(box[2:])
            names.append(box[:2])
    shapes = [
        shapely.box(x - w / 2, y - h / 2, x + w / 2, y + h / 2).buffer(-0.75)
        for x, y, w, h in boxes
    ]
    pairs = itertools.combinations(zip(names, shapes, strict=True), 2)
    return [(a, b) for (a, one), (b, other) in pairs if one.intersects(other)]


def check(file, formats):
    graph = lagen.read(file)
    drawing = lagen.layout(graph)
    assert overlaps(drawing) == [], file.name
    svg = svg_of(drawing)
    for kind, things in (("node", graph.nodes), ("edge", graph.edges)):
        visible = [thing for thing in things if "invis" not in thing.attrs.get("style", "")]
        assert len(groups(svg, kind)) == len(visible), file.name
    for format in formats:
        assert len(to_bytes(drawing, format)) > 500
    return drawing


@pytest.mark.parametrize("file", EXAMPLES, ids=lambda file: file.name)
def test_an_example_is_drawn_without_overlap(file):
    check(file, ["png"])


def test_the_gallery_shows_every_example(tmp_path):
    runpy.run_path(str(ROOT / "examples" / "gallery.py"))["draw_gallery"](tmp_path)
    page = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    for example in EXAMPLES:
        picture = f"{example.stem}.svg"
        assert f"(gallery/{picture})" in page
        assert (tmp_path / picture).exists()
        assert (ROOT / "docs" / "gallery" / picture).exists()


def test_graphvizs_examples_are_drawn_without_overlap(corpus):
    files = sorted((corpus / "dot").glob("*.gv"))
    assert files
    for file in files:
        figures = measure_layout(check(file, ["png", "pdf"]).to_dict())
        defects = ("node_overlaps", "edges_through_nodes", "detached_edges")
        assert [figures[defect] for defect in defects] == [0, 0, 0], file.name
