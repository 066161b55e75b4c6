"""The commands, on the real engine. Most run in this process, to spare its start-up."""

import io
import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import lagen
from lagen.cli.entry import run
from lagen.cli.table import COMMANDS
from lagen.kinds import KINDS
from lagen.worker import service
from tests.worker.helpers import at_gate, count
from tests.worker.servers import eventually, free_port

GRAPH = "digraph { a -> {b c d}; b -> e; c -> e; d -> a; a -> e }"
ROOT = Path(__file__).parents[2]


@pytest.fixture
def cli(embedded, monkeypatch, capsys):
    monkeypatch.chdir(embedded.folder)
    monkeypatch.setattr(os, "environ", embedded.env)
    Path("g.gv").write_text(GRAPH)
    Path("bad.gv").write_text("digraph {\n a -> \n}")

    def call(line, status=0):
        found = run(line.split())
        out, err = capsys.readouterr()
        assert found == status, err
        return SimpleNamespace(out=out, err=[e for e in err.splitlines() if "compiling" not in e])

    call.json = lambda line: json.loads(call(line).out)
    return call


def modules_loaded_by(deployment, *arguments):
    code = "import sys; from lagen.cli.entry import run; assert not run(sys.argv[1:]); "
    deployment.launcher = [sys.executable, "-c", code + "print(*sys.modules, file=sys.stderr)"]
    return set(deployment.run(*arguments).stderr.split())


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    assert command in cli("--help").out
    assert "usage" in cli(f"{command} --help").out.lower()


def test_short_runs_load_no_heavy_library(cli, embedded):
    cli("layout g.gv")
    heavy = {"alembic", "celery", "kombu", "matplotlib", "networkx", "ortools", "pydantic", "rich"}
    heavy.add("scipy.linalg")
    assert not modules_loaded_by(embedded, "--help") & {*heavy, "numpy", "sqlalchemy"}
    assert not modules_loaded_by(embedded, "jobs") & {*heavy, "numpy"}
    assert not modules_loaded_by(embedded, "layout", "g.gv", "--fresh", "-o", "g.svg") & heavy
    assert not modules_loaded_by(embedded, "layout", "g.gv", "--no-store") & {*heavy, "sqlalchemy"}


def test_layout_stores_what_it_prints_and_what_the_library_gives(cli):
    printed = cli.json("layout g.gv --node-size 54x36 --direction LR")
    assert printed == lagen.layout(lagen.read("g.gv"), node_size=(54, 36), direction="LR").to_dict()
    assert printed == cli.json("result 1") == cli.json("show 1")
    assert printed == cli.json("layout g.gv --direction LR --node-size 54x36")
    assert [job["reused"] for job in cli.json("jobs --json")] == [True, False]
    stages = [stage["name"] for stage in cli.json("status 1 --json")["stages"]]
    assert stages == list(KINDS["layered"].stages)
    for stage in stages:
        assert cli.json(f"result 1 --stage {stage}")
        assert "<svg" in cli(f"result 2 --stage {stage} --to svg").out


def test_standard_input_and_no_store(cli, embedded, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(GRAPH.encode())))
    assert "<svg" in cli("layout - --no-store --to svg").out
    assert not embedded.settings["home"].exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("layout bad.gv", "bad.gv:3:"),
        ("submit bad.gv", "bad.gv:3:"),
        ("graph add bad.gv", "bad.gv:3:"),
        ("layout missing.gv", "missing.gv: cannot read"),
        ("layout g.gv -o g.bmp", "unknown extension"),
        ("layout g.gv -o nowhere/g.svg", "does not exist"),
        ("layout g.gv --effort huge", "one of fast, default, best"),
        ("layout g.gv --node-size 5", "as 54x36"),
        ("layout g.gv --stable --no-store", "needs the stored history"),
        ("layout g.gv --name a/b", "no slash"),
        ("layout g.gv x/g.gv --out-dir out", "would both be written"),
        ("layout g.json --out-dir .", "would replace the input"),
        ("layout g.gv -o ./g.gv", "would replace the input"),
        ("submit g.gv --time-limit 1e9", "LAGEN_MAX_SECONDS"),
        ("status 7", "there is no job 7"),
        ("history h", "there is no graph 'h'"),
        ("graph patch g g.gv", "g.gv:1:1: not JSON"),
    ],
)
def test_bad_input_gets_one_line_and_stores_nothing(cli, embedded, line, words):
    done = cli(line, status=2)
    assert (done.out, len(done.err)) == ("", 1)
    assert words in done.err[0]
    assert count(embedded.store, "graphs") == 0


def test_one_bad_file_among_several(cli):
    Path("b.c.gv").write_text("graph { x -- y }")
    done = cli("layout g.gv bad.gv b.c.gv --out-dir out/deep --to json", status=2)
    assert sorted(path.name for path in Path("out/deep").iterdir()) == ["b.c.json", "g.json"]
    assert done.err[0::2] == ["g.gv -> out/deep/g.json", "b.c.gv -> out/deep/b.c.json"]
    assert done.err[3] == "lagen: 1 of 3 files failed"
    cli("submit g.gv bad.gv", status=2)
    assert len(cli.json("jobs --json")) == 2


def test_submitting_without_a_worker_says_how_to_start_one(cli):
    done = cli("submit g.gv --key once")
    assert (done.out, cli("submit g.gv --key once").out) == ("1\n", "1\n")
    assert "`lagen worker`" in done.err[0]
    assert "still queued" in cli("result 1", status=1).err[0]
    cli("health worker", status=1)
    cli("cancel 1")
    assert "cancelled" in cli("status 1").out
    cli("retry 1")
    assert cli.json("status --json")["jobs"]["queued"] == 1


def test_a_listing_escapes_what_the_terminal_cannot_show(cli, embedded, monkeypatch):
    cli("graph add g.gv --name 日本")
    monkeypatch.setenv("PYTHONIOENCODING", "latin-1")
    assert r"\u65e5\u672c" in embedded.run("graphs").stdout


def test_closed_streams_count_as_empty(embedded):
    embedded.launcher = ["sh", "-c", '"$@" <&- >&-', "sh", *embedded.launcher]
    assert embedded.run("layout", "-", status=2).stderr == "lagen: <stdin>: the file is empty\n"
    assert embedded.run("graphs").stderr == ""


def test_the_history_commands(cli):
    cli("layout g.gv")
    patch = {"add_nodes": [{"id": "f"}], "add_edges": [{"source": "e", "target": "f"}]}
    Path("patch.json").write_text(json.dumps(patch))
    assert cli("graph patch g patch.json").out == "2\n"
    Path("g.gv").write_text(GRAPH.replace("a -> e", "a -> e -> f"))
    cli("layout g.gv --stable")
    assert [line.split()[0] for line in cli("history g").out.splitlines()] == ["LAYOUT", "2", "1"]
    assert cli.json("history g --best --revision 1 --json")[0]["id"] == 1
    assert cli.json("history g --as-of 2999-01-01 --json")[0]["id"] == 2
    assert len(cli.json("history g --node f --json")) == 1
    assert len(cli.json("show 2 --viewport -9 -9 9999 9999 --json")) == 6
    assert cli.json("graph related g f ancestors --depth 1 --json") == [{"id": "e", "distance": 1}]
    assert "1: e -> f" in cli("diff 1 2").out
    cli("diff 1 2 -o diff.svg")
    cli("history g --chart chart.svg")
    assert all("<svg" in Path(name).read_text() for name in ("diff.svg", "chart.svg"))
    cli("pin 1")
    cli("graph export g -o g.jsonl.gz")
    cli("graph delete g")
    cli("graph import g.jsonl.gz --name h")
    assert cli("graph keep h --last 1").err == ["h: kept 2 of 2 layouts"]
    pinned = cli.json("history h --pinned --json")[0]["id"]
    cli(f"unpin {pinned}")
    cli(f"forget {pinned}")
    assert [(g["name"], g["layouts"]) for g in cli.json("graphs --json")] == [("h", 1)]
    assert "last 1" in cli("graphs").out


def test_the_schedule_and_token_commands(cli, embedded):
    cli("graph add g.gv")
    assert cli("schedule add g --every 15m --no-stable --effort fast").out == "1\n"
    cli("schedule pause 1")
    assert "paused" in cli("schedule list").out
    cli("schedule resume 1")
    (schedule,) = cli.json("schedule list --json")
    assert (schedule["every"], schedule["options"]) == (900, {"effort": "fast"})
    cli("schedule remove 1")
    secret = cli("token create ci --scope write").out.strip()
    assert service.token_scope(embedded.store, secret) == "write"
    assert secret not in cli("token list").out
    cli("token revoke ci")


@pytest.mark.parametrize(
    "line",
    [
        "planarize k.gv",
        "insert k.gv --edge d e",
        "exact crossing-number k.gv",
        "exact ordering k.gv",
        "exact feedback-arcs k.gv",
        "exact one-sided k.gv --layers 0 1",
    ],
)
def test_every_kind_s_result_and_stages_survive_the_store_and_an_archive(cli, line):
    Path("k.gv").write_text("digraph { a -> {b c d e}; b -> {c d e}; c -> {d e} }")
    cli("layout k.gv")
    printed = cli.json(line)
    assert cli.json("result 2") == printed
    for stage in cli.json("status 2 --json")["stages"]:
        assert cli.json(f"result 2 --stage {stage['name']}")
    cli("graph export k -o k.jsonl")
    cli("graph import k.jsonl --name copy")
    assert cli.json("show 4") == printed


def test_compile_covers_every_kind(cli):
    assert [line.partition(":")[0] for line in cli("compile").err] == list(KINDS)


def test_a_database_that_is_down_gets_one_line(cli):
    os.environ["LAGEN_DATABASE_URL"] = f"postgresql://me:hunter2@127.0.0.1:{free_port()}/db"
    for line in ("layout g.gv", "jobs", "db upgrade", "health"):
        (message,) = cli(line, status=1).err
        assert "cannot use the database" in message
        assert "hunter2" not in message


def test_a_worker_runs_the_job_and_another_process_reads_each_stage(deployment):
    deployment.run("db", "upgrade")
    deployment.start_worker(long=0)
    done = deployment.run("submit", "-", "--name", "g", "--wait", input=GRAPH)
    assert (done.stdout, done.stderr) == ("1\n", "")
    expected = lagen.layout(lagen.read(io.StringIO(GRAPH))).to_dict()
    assert json.loads(deployment.run("result", 1).stdout) == expected
    for stage in KINDS["layered"].stages:
        assert service.stage_data(deployment.store, 1, stage)
        request = {"from_job": 1, "from_stage": stage}
        job = service.wait(deployment.store, service.submit(deployment.store, request)["id"])
        assert service.layout_json(deployment.store, job["layout_id"]) == expected


@pytest.mark.parametrize("deaf", [[], ["--deaf"]])
def test_ctrl_c_cancels_a_local_job(toy_embedded, deaf):
    site = toy_embedded
    (site.folder / "g.gv").write_text(GRAPH)
    command = site.start("layout", "g.gv", "--gate", "never", *deaf)
    eventually(lambda: count(site.store, "jobs"))
    at_gate(site.store, 1)
    command.send_signal(signal.SIGINT)
    assert command.wait(60) == 1
    assert command.log.read_text() == "lagen: cancelled\n"
    assert service.get_job(site.store, 1)["state"] == "cancelled"


def test_ctrl_c_gives_an_exact_job_s_best_result(embedded):
    site = embedded
    edges = "; ".join(f"{a} -- {b}" for a in range(11) for b in range(a))
    (site.folder / "k11.gv").write_text(f"graph {{ {edges} }}")
    command = site.start("exact", "crossing-number", "k11.gv", "-o", "best.json")
    eventually(lambda: count(site.store, "bounds"), timeout=900)
    command.send_signal(signal.SIGINT)
    os.killpg(command.pid, signal.SIGINT)
    assert command.wait(900) == 1
    written = json.loads((site.folder / "best.json").read_text())
    assert written["bounds"]["lower"] < 100 <= written["bounds"]["upper"]
    assert written == service.layout_json(site.store, service.job_layout_id(site.store, 1))


def test_a_killed_command_s_job_does_not_run_for_ever(toy_embedded):
    site = toy_embedded
    site.configure(lease_seconds=1)
    (site.folder / "g.gv").write_text(GRAPH)
    command = site.start("layout", "g.gv", "--gate", "never")
    eventually(lambda: count(site.store, "stages"))
    command.kill()
    eventually(lambda: site.json("status", 1)["state"] == "failed")
    assert "ended before the job" in service.get_job(site.store, 1)["error"]


def test_long_work_shows_a_progress_bar_on_a_terminal(toy_embedded):
    site = toy_embedded
    (site.folder / "g.gv").write_text(GRAPH)
    reader, terminal = pty.openpty()
    arguments = ["layout", "g.gv", "--no-store", "--gate", "gate", "-o", "g.json"]
    env = site.env | {"TERM": "xterm"}
    with subprocess.Popen([*site.launcher, *arguments], cwd=site.folder, env=env, stderr=terminal):
        os.close(terminal)
        shown = b""
        while b"waiting" not in shown:
            shown += os.read(reader, 4096)
        (site.folder / "gate").touch()
    os.close(reader)
    assert json.loads((site.folder / "g.json").read_text())["nodes"]


def test_the_demo(embedded):
    embedded.launcher = [sys.executable, ROOT / "examples" / "demo.py"]
    done = embedded.run()
    assert "<svg" in (embedded.folder / "demo.svg").read_text()
    assert str(embedded.folder / "demo.svg") in done.stdout
    assert "CROSSINGS" in done.stdout
    assert service.list_processes(embedded.store) == []
