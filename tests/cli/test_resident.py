"""The resident process, through the real command."""

import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import lagen.cli.resident.loading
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


def test_the_first_picture_does_not_eventually_the_compiler_and_is_the_same(resident, tmp_path):
    arguments = "dot", "-Tsvg", EXAMPLES / "order_states.gv"
    with new_site(NUMBA_CACHE_DIR=str(tmp_path), XDG_CACHE_HOME=str(tmp_path)) as site:
        assert site.run(*arguments) == (0, resident.run(*arguments)[1], "", False)
