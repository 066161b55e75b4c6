"""Lagen's drawings beside dot's.

python -m benchmarks.side_by_side picture OUT.svg              one generated graph
python -m benchmarks.side_by_side pairs OUT_FOLDER FILE...     a blind comparison, and its key
python -m benchmarks.side_by_side tally OUT_FOLDER VERDICTS    a line for each pair: "07 left"

A verdict is "left", "right" or "same". Judge the pictures before opening key.json.
"""

import argparse
import json
import random
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import lagen
from benchmarks.contact_sheets import dots_picture, lagens_picture, opened
from benchmarks.harness import generated
from benchmarks.harness.engines import NODE_SIZE, dot_engine
from lagen.drawing import Drawing
from lagen.model.drawing import Paths
from lagen.render.sheet import sheet_bytes

HALF = (760, 1000)
MARGIN = 20
SIDES = ("left", "right")


def dots_drawing(graph):
    """Return dot's positions and routes, to be painted by the same renderer."""
    names = [node.id for node in graph.nodes]
    pairs = [(names.index(edge.source), names.index(edge.target)) for edge in graph.edges]
    engine = dot_engine(names, pairs, None)
    drawn = engine.send(next(engine)())
    centres, points = (np.reshape(drawn[key], (-1, 2)) for key in ("centres", "points"))
    sizes = np.full(centres.shape, NODE_SIZE, float)
    return Drawing(graph, centres, sizes, Paths(points, np.array(drawn["starts"])))


def picture(arguments):
    graph = generated.dependencies(arguments.nodes)
    graph.nodes = [replace(node, attrs={"shape": "box"}) for node in graph.nodes]
    drawings = {"Lagen": lagen.layout(graph, node_size=NODE_SIZE), "dot": dots_drawing(graph)}
    panels = [(f"{name}: {d.metrics['crossings']} crossings", d) for name, d in drawings.items()]
    arguments.out.write_bytes(sheet_bytes(panels, arguments.out.suffix[1:], columns=2))


def pair_of(pictures, caption):
    """Put two pictures on one sheet at one scale, each in the middle of its half."""
    width, height = np.max([picture.size for picture in pictures], axis=0)
    scale = min(1, HALF[0] / width, HALF[1] / height)
    half = int(width * scale) + 2 * MARGIN
    sheet = Image.new("RGB", (2 * half, int(height * scale) + 2 * MARGIN), "white")
    for side, picture in enumerate(pictures):
        size = [max(1, int(length * scale)) for length in picture.size]
        corner = side * half + (half - size[0]) // 2, MARGIN
        sheet.paste(picture.resize(size, Image.Resampling.LANCZOS), corner)
    ImageDraw.Draw(sheet).line((half, 0, half, sheet.height), "grey")
    ImageDraw.Draw(sheet).text((2, 2), caption, "red")
    return sheet


def pairs(arguments):
    warnings.simplefilter("ignore")
    arguments.out.mkdir(parents=True, exist_ok=True)
    rng, key = random.Random(arguments.seed), {}
    for number, file in enumerate(rng.sample(arguments.files, len(arguments.files)), 1):
        name, side = f"{number:02}", rng.randrange(2)
        pictures = [opened(lagens_picture(file)), opened(dots_picture(file))]
        pair_of(pictures[:: 1 - 2 * side], name).save(arguments.out / f"{name}.png")
        key[name] = {"file": file.name, "lagen": SIDES[side]}
    (arguments.out / "key.json").write_text(json.dumps(key, indent=1))


def tally(arguments):
    key = json.loads((arguments.out / "key.json").read_text())
    lines = [line.split() for line in arguments.verdicts.read_text().splitlines()]
    verdicts = {words[0].zfill(2): words[1] for words in lines if len(words) > 1}
    if missing := [name for name in key if verdicts.get(name) not in (*SIDES, "same")]:
        raise SystemExit(f"no verdict of left, right or same for: {' '.join(missing)}")
    files = {"Lagen": [], "same": [], "dot": []}
    for name, entry in key.items():
        preferred = {"same": "same", entry["lagen"]: "Lagen"}.get(verdicts[name], "dot")
        files[preferred].append(entry["file"])
    for preferred, names in files.items():
        print(f"{preferred}: {len(names)} of {len(key)}:", *sorted(names))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(required=True)
    parsers = {run: commands.add_parser(run.__name__) for run in (picture, pairs, tally)}
    for run, command in parsers.items():
        command.add_argument("out", type=Path)
        command.set_defaults(run=run)
    parsers[picture].add_argument("--nodes", type=int, default=50)
    parsers[pairs].add_argument("files", type=Path, nargs="+")
    parsers[pairs].add_argument("--seed", type=int, help="by default another shuffle each time")
    parsers[tally].add_argument("verdicts", type=Path)
    arguments = parser.parse_args()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
