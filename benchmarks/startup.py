"""Whole commands beside dot's: python -m benchmarks.startup FILE.gv...

Lagen is installed from this tree into a new environment, as a user has it. Graphviz's dot must be
on the PATH. The commands take turns, so that all meet the same machine.
"""

import argparse
import os
import shutil
import site
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import lagen
from benchmarks.harness.runner import ROOT
from benchmarks.harness.tables import markdown

OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
UNUSED = (".*", "__pycache__", "*.egg-info", "build", "node_modules", "out")


class Installation:
    """Has this environment's packages, but its own Lagen, kernels, store and resident process."""

    def __init__(self, folder):
        self.folder, self.bin = folder, folder / "venv" / "bin"
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
        (packages,) = folder.glob("venv/lib/python*/site-packages")
        (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
        own = ("LAGEN_", "NUMBA_", "PYTHON")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(own)}
        self.env |= {"LAGEN_HOME": f"{folder}/home", "XDG_RUNTIME_DIR": str(folder)}
        self.env["XDG_CACHE_HOME"] = f"{folder}/cache"
        source = shutil.copytree(ROOT, folder / "source", True, shutil.ignore_patterns(*UNUSED))
        self.seconds([self.bin / "python", "-m", "pip", "install", *OFFLINE, source])
        self.seconds([self.bin / "lagen", "link-dot"])

    def seconds(self, command, **variables):
        began = time.perf_counter()
        done = subprocess.run(
            command, env=self.env | variables, cwd=self.folder, stderr=subprocess.PIPE
        )
        if done.returncode:
            sys.exit(done.stderr.decode())
        return time.perf_counter() - began

    def wait_for_resident(self):
        while not any(path.is_socket() for path in self.folder.glob("lagen-*/*")):
            time.sleep(0.1)


def commands(installation, file):
    """Return each column's command."""
    program = installation.bin / "lagen"
    return {
        "dot, SVG": ["dot", "-Tsvg", "-o", "a.svg", file],
        "lagen-dot, SVG": [f"{program}-dot", "-Tsvg", "-o", "b.svg", file],
        "linked dot, SVG": [installation.bin / "dot", "-Tsvg", "-o", "b.svg", file],
        "lagen layout, SVG": [program, "layout", "--fresh", "-o", "c.svg", file],
        "dot, PNG": ["dot", "-Tpng", "-o", "a.png", file],
        "lagen-dot, PNG": [f"{program}-dot", "-Tpng", "-o", "b.png", file],
    }


def row_of(installation, file, repeats):
    named = commands(installation, file)
    rounds = [[installation.seconds(each) for each in named.values()] for _ in range(repeats + 1)]
    medians = dict(zip(named, map(statistics.median, zip(*rounds[1:], strict=True)), strict=True))
    cells = [f"{file.name} ({len(lagen.read(file).nodes)} nodes)"]
    for name, seconds in medians.items():
        share = seconds / medians[f"dot, {name[-3:]}"]
        cells.append(f"{1000 * seconds:,.0f}" + ("" if name[0] == "d" else f" ({share:.1f})"))
    return cells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=lambda name: Path(name).resolve(), metavar="FILE")
    parser.add_argument("--repeats", type=int, default=15)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        installation = Installation(Path(folder))
        first = commands(installation, arguments.files[0])
        began = time.perf_counter()
        print(f"First picture: {installation.seconds(first['lagen layout, SVG']):.1f} s")
        installation.wait_for_resident()
        print(f"All compiled and resident: {time.perf_counter() - began:.0f} s")
        alone = [
            installation.seconds(first["lagen-dot, SVG"], LAGEN_RESIDENT_SECONDS="0")
            for _ in range(5)
        ]
        print(f"lagen-dot without the resident process: {statistics.median(alone):.2f} s\n")
        rows = [row_of(installation, file, arguments.repeats) for file in arguments.files]
    print(markdown(["Median, ms", *first], rows))


if __name__ == "__main__":
    main()
