"""The cache of compiled kernels, across processes."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

HELPER = """
from typing import NamedTuple
from lagen.algorithms.compiled import inner
from lagen.probe_constants import TERM

class Pair(NamedTuple):
    {}: int
    {}: int

@inner
def value():
    return {} + TERM
"""
CALLER = """
from lagen.algorithms.compiled import announcing_compilation, inlined, kernel
from lagen import probe_helper

@inlined
def same(number):
    return number

@kernel
def answer(pair):
    return probe_helper.value() + same(pair.first)

{before}
with announcing_compilation(lambda: print("compiling")):
    print(answer(probe_helper.Pair(same(0), 100)))
"""
# Python itself may be installed where only root can read, so the rest of Numba is loaded first.
BECOME_ANOTHER_USER = """
import os
answer.targetctx.refresh()
answer.typingctx.refresh()
os.setgroups([])
os.setgid(54321)
os.setuid(54321)
"""
SCRIPT = "import lagen, sys; lagen.__path__.append(sys.argv[1]); import lagen.probe_caller"


@pytest.fixture
def answer(tmp_path):
    def run_with(value=1, term=0, fields=("first", "second"), comment="", before="", cache="cache"):
        (tmp_path / "probe_caller.py").write_text(CALLER.format(before=before))
        (tmp_path / "probe_helper.py").write_text(comment + HELPER.format(*fields, value))
        (tmp_path / "probe_constants.py").write_text(f"TERM = {term}")
        folders = {"NUMBA_CACHE_DIR": cache, "HOME": "user", "XDG_CACHE_HOME": "user"}
        environment = os.environ | {name: str(tmp_path / path) for name, path in folders.items()}
        command = [sys.executable, "-B", "-c", SCRIPT, tmp_path]
        return subprocess.check_output(command, env=environment, text=True, timeout=120).split()

    return run_with


def test_a_kernel_is_compiled_again_only_when_something_that_it_uses_changes(answer):
    assert answer() == ["compiling", "1"]
    assert answer(comment="# Moves every line.\n") == ["1"]
    assert answer(value=2) == ["compiling", "2"]
    assert answer(term=10) == ["compiling", "11"]
    assert answer(fields=("second", "first")) == ["compiling", "101"]


@pytest.mark.parametrize("kept", [0, 4, 1000])
def test_a_damaged_entry_is_compiled_again(answer, tmp_path, kept):
    answer()
    (entry,) = tmp_path.rglob("*.nbc")
    entry.write_bytes(entry.read_bytes()[:kept])
    assert answer() == ["compiling", "1"]
    assert answer() == ["1"]


def test_reading_the_cache_writes_nothing(answer, tmp_path):
    answer()
    times = {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*")}
    assert answer() == ["1"]
    assert {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*")} == times
    assert not (tmp_path / "user").exists()


def test_a_read_only_cache_that_another_user_has_filled_is_used(answer):
    """Only root can be two users. For any other, the permissions stand in."""
    with TemporaryDirectory() as cache:
        assert answer(cache=cache) == ["compiling", "1"]
        for path in (Path(cache), *Path(cache).rglob("*")):
            path.chmod(0o555 if path.is_dir() else path.stat().st_mode & 0o444)
        assert answer(cache=cache, before=BECOME_ANOTHER_USER * (os.geteuid() == 0)) == ["1"]
