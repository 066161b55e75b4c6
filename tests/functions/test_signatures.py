"""The public functions repeat their options as keywords, for editors and type checkers."""

import doctest
import inspect
import pickle
import re
import subprocess
import sys
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from typing import get_args, get_type_hints

import networkx
import pytest

import lagen
from lagen.formats.detection import READERS, InputFormat
from lagen.formats.options import ReadOptions
from lagen.kinds import KINDS
from lagen.worker.jobs.option_types import choices_of, option_types

ROOT = Path(__file__).parents[2]
OPTIONS = {
    "layout": KINDS["layered"].options,
    "planarize": KINDS["planarize"].options,
    "insert_edge": KINDS["insert"].options,
    "crossing_number": KINDS["crossing-number"].options,
    "one_sided": KINDS["one-sided"].options,
    "exact_ordering": KINDS["ordering"].options,
    "feedback_arcs": KINDS["feedback-arcs"].options,
    "read": ReadOptions,
}
FUNCTIONS = [name for name in lagen.__all__ if name.islower()]


def keywords_of(function):
    """Map each keyword to its type and its default, also those of an ``Unpack``."""
    hints, keywords = get_type_hints(function), {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            unpacked = get_type_hints(get_args(hints[name])[0])
            keywords |= {name: (hint, ...) for name, hint in unpacked.items()}
        elif parameter.default is not parameter.empty:
            keywords[name] = hints[name], parameter.default
    return keywords


def choices_in(hint):
    return {choice for part in (hint, *get_args(hint)) for choice in choices_of(part)}


@pytest.mark.parametrize("name", OPTIONS)
def test_the_keywords_are_the_options_with_their_defaults_and_choices(name):
    keywords, hints = keywords_of(getattr(lagen, name)), option_types(OPTIONS[name])
    # Drawings are no options, and the new edge is given by position.
    assert keywords.keys() - {"previous", "layout"} == hints.keys() - {"edge"}
    for field in fields(OPTIONS[name]):
        if field.name not in ("edge", "stable", "format"):
            hint, default = keywords[field.name]
            assert default in (field.default, ...), field.name
            assert choices_in(hint) == choices_in(hints[field.name]), field.name


def test_every_name_of_an_input_format_is_a_choice():
    assert set(get_args(InputFormat)) == set(READERS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_has_every_parameter_and_section(name):
    function = getattr(lagen, name)
    text = inspect.getdoc(function)
    for section in ("Parameters", "Returns", "Raises", "Notes", "Examples"):
        assert f"\n{section}\n---" in text
    listed = re.findall(r"\w+", " ".join(re.findall(r"(?m)^\S.*(?=\n    )", text)))
    assert set(inspect.signature(function).parameters) <= set(listed)
    assert pickle.loads(pickle.dumps(function)) is function


def test_an_unknown_keyword_is_an_input_error_that_names_the_choices():
    with pytest.raises(lagen.InputError, match=r"unknown option 'efort'; choose from .*effort"):
        lagen.layout(networkx.path_graph(2), efort="best")


def modules_with_examples():
    for folder, package in (("src/lagen", "lagen"), ("worker", "lagen.worker")):
        for path in sorted((ROOT / folder).rglob("*.py")):
            if ">>> " in path.read_text(encoding="utf-8"):
                yield ".".join((package, *path.relative_to(ROOT / folder).with_suffix("").parts))


@pytest.mark.parametrize("module", list(modules_with_examples()))
def test_the_examples_in_docstrings_run_as_they_stand(module):
    failed, attempted = doctest.testmod(import_module(module), globs={"__name__": module})
    assert attempted and not failed


PROGRAM = """
import lagen
graph = lagen.read("a.gv", format="dot")
drawing = lagen.layout(graph, effort="best", node_size=(54, 36))
x: float = drawing.nodes["a"].x + drawing.edges[0].points[0][1]
lagen.layout(graph, efort="best")  # type: ignore[call-arg]
lagen.layout(graph, effort="bets")  # type: ignore[arg-type]
lagen.layout("a.gv")  # type: ignore[arg-type]
lagen.lay_out(graph)  # type: ignore[attr-defined]
drawing.bounds["lower"]  # type: ignore[index]
"""


def test_mypy_accepts_right_calls_and_refuses_wrong_ones(tmp_path):
    """Under ``--strict`` an ignore that hides no error is itself one."""
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--strict", tmp_path / "program.py"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
