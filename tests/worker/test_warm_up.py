"""What happens around the first compilation."""

import subprocess

import numba
import pytest

from lagen.kinds import kind_named
from lagen.worker.jobs import warm_up

LAYERED = kind_named("layered")


@pytest.fixture
def helpers(monkeypatch):
    started, start = [], subprocess.Popen

    def recording(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(warm_up.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(warm_up.subprocess, "Popen", recording)
    return started


def compile_something():
    assert numba.njit(lambda: 1)() == 1


def test_the_second_process_runs_through_and_imports_nothing_from_the_users_folder(
    helpers, tmp_path, monkeypatch
):
    (tmp_path / "numpy.py").write_text("raise SystemExit(7)")
    monkeypatch.chdir(tmp_path)
    notices = []
    with warm_up.compiling_as_needed(LAYERED, lambda: notices.append("compiling")):
        assert not helpers
        compile_something()
        assert [helper.wait(300) for helper in helpers] == [0]
    assert notices == ["compiling"]


def test_the_second_process_does_not_outlive_a_failure(helpers):
    with pytest.raises(KeyError), warm_up.compiling_as_needed(LAYERED, lambda: None):
        compile_something()
        raise KeyError
    assert [helper.returncode is not None for helper in helpers] == [True]
