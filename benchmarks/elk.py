"""Crossings and area beside elkjs on ELK JSON models: python -m benchmarks.elk DATA_FOLDER

Both engines have their defaults, and the finished documents are measured in the same way.
It needs `npm install` in benchmarks/.
"""

import argparse
import json
import subprocess
from pathlib import Path

import lagen
from benchmarks.harness.tables import markdown
from lagen.formats.writing import to_bytes
from tests.formats.elk_geometry import crossings, faults, picture_of

SCRIPT = Path(__file__).parent / "harness" / "elk_documents.cjs"


def figures(document):
    picture = picture_of(document)
    return crossings(picture), document["width"] * document["height"] / 1e6, len(faults(picture))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--quick", action="store_true", help="only every fifth model")
    arguments = parser.parse_args()
    files = sorted((arguments.data / "elk").glob("*.json"))[:: 5 if arguments.quick else 1]
    lines = subprocess.check_output(["node", SCRIPT, *files], text=True).splitlines()
    results = {
        "elkjs": [figures(json.loads(line)) for line in lines],
        "Lagen": [figures(json.loads(to_bytes(lagen.layout(lagen.read(f)), "elk"))) for f in files],
    }
    rows = []
    for engine, measured in results.items():
        crossed, area, faulty = map(sum, zip(*measured, strict=True))
        rows.append([engine, len(files), crossed, f"{area:.2f}", faulty])
    print(
        markdown(["Engine", "Models", "Crossings", "Area, million square points", "Faults"], rows)
    )


if __name__ == "__main__":
    main()
