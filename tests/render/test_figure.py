import io
import re
from dataclasses import replace
from datetime import UTC, datetime
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageColor

from lagen import InputError, LagenWarning
from lagen.render.charts import line_chart
from lagen.render.pdf import to_pdf
from lagen.render.raster import to_png
from lagen.render.sheet import sheet_bytes
from tests.render.pictures import column, groups, one_node, pixels_of, texts

pytestmark = pytest.mark.filterwarnings("error")


def size_of(png):
    return Image.open(io.BytesIO(png)).size


@pytest.mark.parametrize("font", ["", "Helvetica", "Times-Bold", "Courier", "No Such Font"])
@pytest.mark.parametrize(
    "label", ["Wide WWW illustration", "$\\\\frac{$ 100$", "Щучье café", "日本語 한글 汉字"]
)
def test_text_fills_its_measured_width_and_no_more(font, label):
    drawing = column(one_node(shape="plain", label=label, fontname=font))
    inked = np.flatnonzero((pixels_of(drawing) < 128).any(axis=(0, 2))) / 2 - 8
    width = drawing.sizes[0, 0]
    assert -1 <= inked[0] < 0.08 * width
    assert 0.92 * width < inked[-1] <= width + 1


def test_different_ideographs_look_different():
    one, three = (pixels_of(column(one_node(label=label))) for label in "一三")
    assert (three < 128).sum() > (one < 128).sum()


def test_characters_without_a_font_are_named_once():
    with pytest.warns(LagenWarning, match="no installed font") as caught:
        to_png(column(one_node(label="\U000f0001\\n\U000f0002")))
    assert len(caught) == 1


def test_colours_reach_the_pixels():
    pixels = pixels_of(
        column('bgcolor=yellow; a [shape=box, label="", style=filled, fillcolor="red:blue"]')
    )
    assert pixels.shape == (104, 140, 3)
    assert pixels[2, 2].tolist() == [255, 255, 0]
    assert pixels[52, 19] == pytest.approx([255, 0, 0], abs=20)
    assert pixels[52, 120] == pytest.approx([0, 0, 255], abs=20)


def test_dashes_and_arrowheads_reach_the_pixels():
    dark = pixels_of(column("a -> b [style=dashed]"))[:, :, 0] < 128
    assert 0.5 < dark[2 * 46 : 2 * 110, 70].mean() < 0.75
    assert dark[2 * 114].sum() > 10


def test_dpi_and_size_set_the_pixels():
    assert size_of(to_png(column("dpi=300; pad=0; a [width=1]"))) == (300, 150)
    assert size_of(to_png(column("dpi=100; size=2; pad=0; a [width=8, height=4]"))) == (200, 100)


def test_a_huge_picture_is_scaled_down_to_the_limit(monkeypatch):
    monkeypatch.setenv("LAGEN_MAX_PIXELS", "40000")
    with pytest.warns(LagenWarning, match="LAGEN_MAX_PIXELS"):
        width, height = size_of(to_png(column("a [width=4000, height=1000]")))
    assert 39_000 < width * height <= 40_000


@pytest.mark.parametrize(("dpi", "colour"), [(2301, "black"), (2301, "#123456"), (7201, "black")])
def test_a_large_picture_has_fewer_shades_but_keeps_its_colours(dpi, colour):
    body = f'dpi={dpi}; pad=0; a [shape=circle, width=1, label="", style=filled, color="{colour}"]'
    image = Image.open(io.BytesIO(to_png(column(body))))
    assert (image.size, image.mode) == ((dpi, dpi), "L" if colour == "black" else "P")
    row = image.crop((0, dpi // 4, dpi, dpi // 4 + 1)).convert("RGB")
    assert row.getpixel((dpi // 2, 0)) == ImageColor.getrgb(colour)
    assert row.getpixel((dpi - 1, 0)) == (255, 255, 255)


def test_a_very_long_drawing_still_opens():
    drawing = column("a -> b")
    drawing = replace(drawing, centres=drawing.centres * (1, 1e5))
    with pytest.warns(LagenWarning, match="scaled down"):
        assert size_of(to_png(drawing))[1] <= 32_767
    assert re.search(rb"/MediaBox \[ 0 0 \S+ 14400 \]", to_pdf(drawing))


def test_files_are_the_same_every_time_and_the_pdf_has_real_text():
    drawing = column('a [label="図 one"]; a -> b [label=<<u>x</u>>]')
    assert to_png(drawing) == to_png(drawing)
    assert to_pdf(drawing) == to_pdf(drawing)
    assert b"/Font" in to_pdf(drawing)


def test_no_attribute_reads_a_file(tmp_path):
    Image.new("RGB", (99, 99), "red").save(path := tmp_path / "red.png")
    asked = column(one_node(image=str(path), shapefile=str(path), fontpath=str(tmp_path)))
    assert np.ptp(pixels_of(asked), axis=2).max() == 0


def test_an_axis_shows_the_nodes_at_their_pos():
    drawing = column('node [label="", style=filled]; a [color=red]; b [color=blue]; a -> b')
    canvas = FigureCanvasAgg(Figure())
    ax = canvas.figure.add_subplot()
    assert drawing.draw(ax) is ax
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    for node, colour in (("a", [255, 0, 0]), ("b", [0, 0, 255])):
        x, y = ax.transData.transform(drawing.pos[node]).astype(int)
        assert pixels[y, x, :3].tolist() == colour
    assert drawing.pos["a"][1] > drawing.pos["b"][1]


def test_jupyter_gets_svg():
    assert texts(ElementTree.fromstring(column("a")._repr_svg_())) == ["a"]


def test_a_sheet_puts_drawings_side_by_side_under_their_headings():
    panels = [("<one>\n$3$ \\N", column("a -> b")), ("two", column("c [width=3]"))]
    svg = ElementTree.fromstring(sheet_bytes(panels, "svg", columns=2))
    assert texts(svg) == ["<one>", "$3$ \\N", "a", "b", "two", "c"]
    a, _, c = (g.find("{*}ellipse") for g in groups(svg, "node"))
    assert float(a.get("cx")) + 27 < float(c.get("cx")) - 108
    assert size_of(sheet_bytes(panels, "png"))[0] > 2 * (54 + 216)
    assert sheet_bytes([], "pdf").startswith(b"%PDF")
    with pytest.raises(InputError, match="svg, png or pdf"):
        sheet_bytes(panels, "json")


def test_charts():
    days = [datetime(2026, 1, day, tzinfo=UTC) for day in (1, 2, 5)]
    series = {"crossings": list(zip(days, [5, None, 3], strict=True)), "$area": [(days[0], 0.5)]}
    assert size_of(line_chart(series, "png", title="図 $\\x$", separate=True))[0] > 500
    bounds = line_chart({"lower": [(0, 1), (2, 3)], "upper": []}, "svg", steps=True)
    assert {"lower", "upper"} <= set(texts(ElementTree.fromstring(bounds)))
    assert bounds == line_chart({"lower": [(0, 1), (2, 3)], "upper": []}, "svg", steps=True)
    assert line_chart({}, "pdf").startswith(b"%PDF")
