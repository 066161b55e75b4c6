"""The resident process, through the real command."""

import json
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import mkdtemp

import pytest

import lagen.cli.resident.loading
from lagen.cli.entry import run
from tests.cli.resident_site import new_site
from tests.worker.servers import eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it runs on Linux only")
EXAMPLES = Path(__file__).parents[2] / "examples"
ENDLESS = "digraph {" + " ".join(f"{n % 307} -> {n * n % 311}" for n in range(4000)) + "}"


@pytest.fixture(scope="module")
def resident():
    with new_site() as site:
        yield site.warm()


@pytest.mark.parametrize(
    ("arguments", "input"),
    [
        (["dot", "-Tpng", EXAMPLES / "shapes.gv"], b""),
        (["layout", "-", "--to", "svg", "--no-store"], "digraph { ä -> b [bogus=1] }".encode()),
        (["planarity", "-"], b"graph { a -- b -- c -- a }"),
        (["dot"], b"digraph { a -> }"),
        (["layout", "--efort"], b""),
    ],
)
def test_status_output_and_messages_are_the_same_by_either_path(resident, arguments, input):
    *there, handed_over = resident.run(*arguments, input=input)
    *here, also = resident.run(*arguments, input=input, env={"LAGEN_RESIDENT_SECONDS": "0"})
    assert (handed_over, also) == (True, False)
    assert there == here


def test_a_call_brings_its_folder_umask_and_environment_and_leaves_none_behind(resident, tmp_path):
    (tmp_path / "g.gv").write_text("digraph { a -> b -> c }")
    home = {"LAGEN_HOME": str(tmp_path / "home")}
    done = resident.run("layout", "g.gv", "-o", "g.svg", cwd=tmp_path, env=home, umask=0o027)
    assert done == (0, b"", "", True)
    assert (tmp_path / "g.svg").stat().st_mode & 0o777 == 0o640
    assert len(json.loads(resident.run("graphs", "--json", env=home)[1])) == 1
    assert json.loads(resident.run("graphs", "--json")[1]) == []
    assert resident.run("dot", tmp_path / "g.gv", env={"LAGEN_MAX_NODES": "2"})[::3] == (2, True)
    assert resident.run("dot", tmp_path / "g.gv")[::3] == (0, True)


def copy_that_serves(site, *arguments, **settings):
    """Return the process that runs a command, which is held up by reading its graph."""
    folder = Path(mkdtemp(dir=site.folder))
    caller = site.start(*arguments, cwd=folder, **settings)
    (copy,) = eventually(lambda: site.processes(folder.name))
    caller.communicate(b"digraph { a -> b }")
    assert not site.processes(folder.name)
    return copy


def test_a_copy_serves_call_after_call_until_one_fails(resident):
    eventually(lambda: copy_that_serves(resident, "dot") == copy_that_serves(resident, "dot"))
    failed = copy_that_serves(resident, "dot", env={"LAGEN_MAX_NODES": "1"})
    eventually(lambda: failed not in resident.processes())
    assert resident.run("dot", input=b"digraph { a }")[::3] == (0, True)


def test_a_call_gives_the_same_whatever_came_before(resident):
    def call():
        return resident.run("dot", "-Tsvg", input=b"digraph { a -> 1b }")

    first = call()
    assert "warning" in first[2]
    resident.run("dot", "-q", "-Tpng", "-Nshape=box", EXAMPLES / "shapes.gv", input=b"unread")
    assert call() == first
    resident.run("dot", input=b"digraph { a }", env={"LAGEN_MAX_NODES": "1"})
    assert call() == first


def test_each_call_has_the_store_that_its_folder_and_environment_name(resident, tmp_path):
    relative = {"LAGEN_DATABASE_URL": "sqlite:///here.db"}
    for name in "aba":
        shutil.rmtree(folder := tmp_path / name, ignore_errors=True)
        folder.mkdir()
        place = {"cwd": folder, "env": relative}
        assert resident.run("graphs", "--json", **place) == (0, b"[]\n", "", True)
        assert resident.run("layout", "-", input=b"digraph { x -> y }", **place)[0] == 0
        found = resident.run("query", "path", "stdin", "x", "y", "--json", **place)
        assert (json.loads(found[1]), found[3]) == (["x", "y"], True)


def test_the_linked_dot_hands_over_or_else_runs_lagen_dot(resident, tmp_path, monkeypatch):
    (program := tmp_path / "lagen-dot").write_text(f"#!{sys.executable}\nprint('by itself')")
    program.chmod(0o755)
    monkeypatch.setattr("sys.argv", [str(tmp_path / "lagen")])
    monkeypatch.setattr("sysconfig.get_path", lambda _: str(tmp_path))
    (dot := tmp_path / "dot").symlink_to(program)
    assert [run(["link-dot"]), run(["link-dot"])] == [0, 0] and not dot.is_symlink()

    def output(**variables):
        command = [dot, "-Tsvg", EXAMPLES / "classes.gv"]
        return subprocess.check_output(command, env=resident.env | variables)

    assert output() == resident.run("dot", "--graphviz", "-Tsvg", EXAMPLES / "classes.gv")[1]
    assert output(LAGEN_RESIDENT_SECONDS="0") == b"by itself\n"


def test_calls_run_side_by_side(resident):
    waiting = resident.start("dot", "-Tplain")

    def draw(number):
        return resident.run("dot", "-Tplain", input=f"digraph {{ n{number} }}".encode())

    with ThreadPoolExecutor(4) as pool:
        for number, (status, output, _, _) in enumerate(pool.map(draw, range(4))):
            assert status == 0 and f"node n{number} ".encode() in output
    assert b"node late " in waiting.communicate(b"digraph { late }")[0]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_work_ends_with_its_caller(resident, number):
    (folder := resident.folder / number.name).mkdir()
    (folder / "g.gv").write_text(ENDLESS)
    caller = resident.start("layout", "g.gv", "--effort", "best", "--no-store", cwd=folder)
    (copy,) = eventually(lambda: resident.processes(folder.name))
    eventually(lambda: len(list(Path(f"/proc/{copy}/task").iterdir())) > 1)
    caller.send_signal(number)
    said = caller.communicate(timeout=60)[1]
    expected = (1, True) if number == signal.SIGINT else (-number, False)
    assert (caller.returncode, b"cancelled" in said) == expected
    eventually(lambda: not resident.processes(folder.name))


def test_other_surroundings_and_other_descriptors_are_not_handed_over(resident):
    assert not resident.run("graphs", env={"NUMBA_BOUNDSCHECK": "1"})[3]
    with (EXAMPLES / "classes.gv").open() as file:
        done = resident.run("dot", f"/dev/fd/{file.fileno()}", pass_fds=[file.fileno()])
    assert done[::3] == (0, False)


def test_a_folder_that_others_can_enter_is_not_used(resident):
    assert resident.sockets.stat().st_mode & 0o777 == 0o700
    resident.sockets.chmod(0o755)
    try:
        assert resident.run("graphs")[::3] == (0, False)
    finally:
        resident.sockets.chmod(0o700)


def test_after_a_kill_the_command_runs_by_itself_and_the_next_resident_leaves_when_idle():
    with new_site() as site:
        for pid in site.warm().processes():
            os.kill(pid, signal.SIGKILL)
        eventually(lambda: not site.has_resident())
        done = site.run("dot", input=b"digraph { a }", env={"LAGEN_RESIDENT_SECONDS": "1"})
        assert done[::3] == (0, False) and site.processes()
        eventually(lambda: not site.processes(), timeout=300)
        assert not site.is_listening()


def test_it_leaves_when_a_package_is_installed(tmp_path):
    with new_site(PYTHONUSERBASE=str(tmp_path)) as site:
        assert site.warm().run("graphs")[3]
        version = f"python{sys.version_info.major}.{sys.version_info.minor}"
        (tmp_path / "lib" / version / "site-packages").mkdir(parents=True)
        assert site.run("graphs")[::3] == (0, False)
        eventually(lambda: not site.has_resident())


def test_a_changed_module_is_noticed(monkeypatch, tmp_path):
    (file := tmp_path / "module.py").touch()
    monkeypatch.setattr(lagen.cli.resident.loading, "__file__", str(file))
    stamp = lagen.cli.resident.loading.CodeStamp()
    assert stamp.is_current()
    file.unlink()
    assert not stamp.is_current()


def test_the_first_picture_does_not_wait_for_the_compiler_and_is_the_same(resident, tmp_path):
    arguments = "dot", "-Tsvg", EXAMPLES / "order_states.gv"
    with new_site(NUMBA_CACHE_DIR=str(tmp_path), XDG_CACHE_HOME=str(tmp_path)) as site:
        assert site.run(*arguments) == (0, resident.run(*arguments)[1], "", False)
