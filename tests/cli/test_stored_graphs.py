"""``lagen draw`` and ``lagen query``, called in this process."""

import json

import pytest
from click.testing import CliRunner

from lagen.cli.draw import draw
from lagen.cli.graphs import graph
from lagen.cli.history import history
from lagen.cli.queries import query
from lagen.cli.schedules import schedule
from lagen.errors import InputError


@pytest.fixture
def run(tmp_path):
    def invoke(command, line, input=None):
        runner = CliRunner(env={"LAGEN_HOME": str(tmp_path)})
        done = runner.invoke(command, line, input, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    invoke(graph, "add - --name g", 'digraph { a -> b -> c -> b; c -> "=d"; b [label=Bee] }')
    return invoke


def test_a_view_is_drawn_into_its_own_history(run):
    whole, view = (json.loads(run(draw, f"g {flags}")) for flags in ("", "--around a"))
    assert [len(whole["nodes"]), len(view["nodes"])] == [4, 2]
    run(draw, "g --around a --from-layout 1 --to svg")
    assert [layout["id"] for layout in json.loads(run(history, "g --json"))] == [1]
    assert [layout["id"] for layout in json.loads(run(history, "g --around a --json"))] == [3, 2]
    assert "around=a" in run(graph, "views g")
    with pytest.raises(InputError, match="nearest names are 'a'"):
        run(draw, "g --around aa")


def test_queries_print_tables_json_and_csv(run):
    assert run(query, "path g a =d").split() == ["NODE", "a", "b", "c", "=d"]
    assert json.loads(run(query, "cycles g --json")) == [["b", "c"]]
    assert run(query, "search g bee --csv").split() == ['"id","label"', '"b","Bee"']
    assert '"c","\'=d"' in run(query, "select g --around =d --edges --csv")
    assert "in=2 out=1" in run(query, "select g --where label=B*")
    assert "a, c" in run(query, "node g b")
    assert run(graph, "related g a descendants --csv").splitlines()[-1] == '"\'=d",3'


def test_a_schedule_of_a_view_is_edited_and_run(run):
    run(schedule, "add g --every 1h --around a --exclude x --exclude y")
    run(schedule, "edit 1 --cron @daily --unset exclude --depth 2")
    assert run(schedule, "run 1") == "1\n"
    (listed,) = json.loads(run(schedule, "list --json"))
    assert (listed["cron"], listed["last_outcome"]) == ("@daily", "submitted")
    assert listed["options"] == {"around": "a", "depth": 2, "stable": True}
