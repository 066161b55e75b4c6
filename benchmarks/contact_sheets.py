"""Puts Lagen's picture of every DOT file beside dot's, several to a sheet, for comparing by eye.

python -m benchmarks.contact_sheets DATA_FOLDER OUT_FOLDER [NAME...]
"""

import argparse
import io
import warnings
from dataclasses import replace
from pathlib import Path

import pygraphviz
from PIL import Image, ImageDraw, ImageOps

import lagen
from lagen.render.raster import to_png

CELL = (780, 500)
CAPTION = 16
PAIRS_A_SHEET = 3
#: Both pictures have one scale, and leave out what concerns the printed page.
ON_SCREEN = dict.fromkeys(("size", "page", "ratio", "orientation", "rotate", "landscape"), "")
ON_SCREEN["dpi"] = "96"


def lagens_picture(file: Path) -> bytes:
    graph = lagen.read(file)
    return to_png(lagen.layout(replace(graph, attrs={**graph.attrs, **ON_SCREEN})))


def dots_picture(file: Path) -> bytes:
    graph = pygraphviz.AGraph(str(file))
    graph.graph_attr.update(ON_SCREEN)
    # Where only some nodes have labels, pygraphviz, unlike the command, leaves the others blank.
    for node in lagen.read(file).nodes:
        if "label" not in node.attrs:
            graph.get_node(node.id).attr["label"] = "\\N"
    # With Lagen's default font, the lettering does not give the engine away.
    graphs = [graph]
    for member in graphs:
        graphs += member.subgraphs()
    for attrs in [g.graph_attr for g in graphs] + [i.attr for i in graph.nodes() + graph.edges()]:
        if not attrs.get("fontname"):
            attrs["fontname"] = "DejaVu Sans"
    return bytes(graph.draw(format="png", prog="dot"))


def opened(png: bytes) -> Image.Image:
    picture = Image.open(io.BytesIO(png)).convert("RGBA")
    return Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")


def sheet_of(files: list[Path]) -> Image.Image:
    sheet = Image.new("RGB", (2 * CELL[0], len(files) * (CELL[1] + CAPTION)), "white")
    for row, file in enumerate(files):
        for column, (engine, draw) in enumerate((("Lagen", lagens_picture), ("dot", dots_picture))):
            picture = opened(draw(file))
            left, top = column * CELL[0], row * (CELL[1] + CAPTION)
            caption = f"{file.name}, {engine}: {picture.width} x {picture.height}"
            ImageDraw.Draw(sheet).text((left + 2, top + 2), caption, "red")
            if picture.width > CELL[0] or picture.height > CELL[1]:
                picture = ImageOps.contain(picture, CELL, Image.Resampling.LANCZOS)
            sheet.paste(picture, (left, top + CAPTION))
    return sheet


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("names", nargs="*", help="only these files, without their extension")
    arguments = parser.parse_args()
    folder = arguments.data / "dot"
    files = [folder / f"{name}.gv" for name in arguments.names] or sorted(folder.glob("*.gv"))
    arguments.out.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore")
    for number, start in enumerate(range(0, len(files), PAIRS_A_SHEET), 1):
        path, chosen = arguments.out / f"{number:02}.png", files[start : start + PAIRS_A_SHEET]
        sheet_of(chosen).save(path)
        print(path, *(file.stem for file in chosen), flush=True)


if __name__ == "__main__":
    main()
