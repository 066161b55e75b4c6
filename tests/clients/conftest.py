import os
import shutil
import sys
from pathlib import Path

import pytest

import lagen
from lagen.cli.entry import run

# The installed script, which also notes each call: Graphviz's own dot may be on the PATH too.
# pydot drops the environment, so the script restores what says where the kernels are cached.
PROGRAM = """#!{python}
import os, sys
os.environ.update({variables!r})
sys.path.insert(0, {source!r})
from lagen.cli.launcher import main_as_dot
with open({log!r}, "a") as log:
    print(*sys.argv[1:], file=log)
sys.exit(main_as_dot())
"""


@pytest.fixture(scope="session")
def linked_folder(tmp_path_factory):
    """A folder with a link named dot, made by the documented command."""
    folder = tmp_path_factory.mktemp("dot")
    program = folder / "lagen-dot"
    kept = ("LAGEN_", "NUMBA_", "XDG_", "HOME")
    variables = {name: value for name, value in os.environ.items() if name.startswith(kept)}
    places = {"log": str(folder / "calls"), "source": str(Path(lagen.__file__).parents[1])}
    program.write_text(PROGRAM.format(python=sys.executable, variables=variables, **places))
    program.chmod(0o755)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sys.argv", [str(folder / "lagen")])
        assert run(["link-dot", str(folder / "bin")]) == 0
    assert (folder / "bin" / "dot").resolve() == program
    return folder


@pytest.fixture(autouse=True)
def lagen_as_dot(linked_folder, monkeypatch, tmp_path):
    """Put the link first on the PATH, and fail a test in which nothing called it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{linked_folder / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("GRAPHVIZ_DOT", str(linked_folder / "bin" / "dot"))
    calls = linked_folder / "calls"
    calls.write_text("")
    skipped = []

    def needs(program):
        if not shutil.which(program) and not os.environ.get("CI"):
            skipped.append(program)
            pytest.skip(f"needs {program}")

    yield needs
    assert skipped or calls.read_text()
