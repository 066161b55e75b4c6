"""What views do for large graphs: python -m benchmarks.views DATA

Crossings and areas are measured from the drawings' geometry, with nodes sized from their labels.
Seconds are those of a warm call of ``lagen.layout`` on one core.
"""

import argparse
import time
from pathlib import Path

import lagen
from benchmarks.harness.runner import use_one_core
from benchmarks.harness.tables import markdown, shown
from benchmarks.harness.trunks import trunk_crossings
from lagen.appearance.fonts import DEFAULT_SIZE
from lagen.render.scene import DrawingScene

#: The most that --bundle and --simplify may leave of the crossings, and the most area for nodes'.
TARGETS = {
    "postgresql": (None, 0.05, 8),
    "ffmpeg": (0.6, 0.05, 8),
    "libreoffice": (0.6, 0.05, 8),
    "gnome": (0.6, 0.06, None),
    "kde-full": (None, 0.06, None),
}
QUICK = ("postgresql", "ffmpeg", "libreoffice")
SCREEN = (1920, 1080)
ON_A_SCREEN = [
    ("gnome", {"overview": 30}),
    ("gnome", {"around": "gnome-core"}),
    ("gnome", {"around": "gnome-control-center"}),
    ("gnome", {"descendants_of": "nautilus", "depth": 3, "simplify": True}),
    ("all", {"overview": 40}),
    ("all", {"overview": 40, "open": "perl"}),
    ("all", {"around": "libc6", "overview": 60}),
]


def read(data, name):
    return lagen.read(data / ("debian-all.csv.gz" if name == "all" else f"large/debian-{name}.csv"))


def judged(value, most, form):
    return f"{value:{form}}" + (f" (over {most})" if most is not None and value > most else "")


def simplified(data, name):
    graph, (most_bundled, most_simple, most_area) = read(data, name), TARGETS[name]
    whole = lagen.layout(graph).metrics["crossings"]
    bundled = trunk_crossings(lagen.layout(graph, bundle=True))
    drawing = lagen.layout(graph, simplify=True)
    simple = trunk_crossings(drawing)
    area = drawing.metrics["area"] / drawing.sizes.prod(axis=1).sum()
    return [
        name,
        *map(shown, (len(graph.nodes), whole, bundled)),
        judged(bundled / whole, most_bundled, ".2f"),
        shown(simple),
        judged(simple / whole, most_simple, ".3f"),
        judged(area, most_area, ".1f"),
    ]


def on_a_screen(graph, name, view):
    lagen.layout(graph, **view)
    began = time.perf_counter()
    drawing = lagen.layout(graph, **view)
    seconds = time.perf_counter() - began
    _, _, width, height = DrawingScene(drawing).viewport
    text = DEFAULT_SIZE * min(SCREEN[0] / width, SCREEN[1] / height)
    flags = (
        f"--{key.replace('_', '-')} {value}".removesuffix(" True") for key, value in view.items()
    )
    return [name, f"`{' '.join(flags)}`", len(drawing.graph.nodes), f"{text:.0f}", f"{seconds:.2f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with large/ and debian-all.csv.gz")
    parser.add_argument("--quick", action="store_true", help="leave out the largest graphs")
    parser.add_argument("--only", choices=("crossings", "screen"), help="print only this table")
    arguments = parser.parse_args()
    use_one_core()
    if arguments.only != "screen":
        rows = [
            simplified(arguments.data, name) for name in (QUICK if arguments.quick else TARGETS)
        ]
        titles = ["Graph", "Nodes", "Crossings", "`--bundle`", "Share", "`--simplify`", "Share"]
        print(markdown([*titles, "Area"], rows), end="\n\n")
    if arguments.only != "crossings":
        names = ["gnome"] if arguments.quick else ["gnome", "all"]
        graphs = {name: read(arguments.data, name) for name in names}
        rows = [
            on_a_screen(graphs[name], name, view) for name, view in ON_A_SCREEN if name in names
        ]
        print(markdown(["Graph", "View", "Nodes", "Text, px", "Seconds"], rows, 2))


if __name__ == "__main__":
    main()
