"""Draws every example graph into docs/gallery: python examples/gallery.py [FOLDER]"""

import sys
from functools import partial
from pathlib import Path

import lagen

EXAMPLES = Path(__file__).resolve().parent
GRAPH_FILES = (".gv", ".mmd", ".csv")
DRAWN_BY = {
    "board": lagen.planarize,
    "lanes": partial(lagen.layout, lanes=True, direction="LR"),
    "petersen": lagen.crossing_number,
}


def draw_gallery(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for example in sorted(EXAMPLES.iterdir()):
        if example.suffix in GRAPH_FILES:
            picture = folder / f"{example.stem}.svg"
            DRAWN_BY.get(example.stem, lagen.layout)(lagen.read(example)).save(picture)
            print(picture)


if __name__ == "__main__":
    draw_gallery(Path(sys.argv[1]) if sys.argv[1:] else EXAMPLES.parent / "docs" / "gallery")
