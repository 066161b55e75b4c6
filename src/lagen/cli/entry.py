"""Finds the command, and turns its errors and warnings into one line each."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from lagen.cli.messages import exit_status, say, warn
from lagen.cli.table import COMMANDS
from lagen.errors import LagenError, LagenWarning


class _LazyGroup(click.Group):
    """Imports a command only to run it, so that the list of commands appears at once."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module, _, name = COMMANDS[cmd_name][0].partition(":")
        command: click.Command = getattr(import_module(module), name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])


@click.group(
    "lagen",
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="lagen", message="lagen %(version)s")
def lagen() -> None:
    """Lay out graphs, at once or as jobs, and keep their history.

    Start with: lagen layout graph.gv -o graph.svg
    """


def run_program(interpret: bool = False) -> int:
    """Run this process's command line, and return its exit status.

    With ``interpret``, another process is compiling the kernels, and this one need not wait.
    """
    collect_rarely()
    prepare_streams()
    if interpret:
        from lagen.worker.jobs.warm_up import compiling_elsewhere

        compiling_elsewhere.set()
    status = run(sys.argv[1:])
    gc.freeze()  # Spares a last collection on the way out.
    return status


def collect_rarely() -> None:
    """Loading NumPy, Numba and SQLAlchemy makes many objects and no garbage.

    Collecting over and over would be a fifth of a short run.
    """
    gc.set_threshold(100_000, 20, 20)


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", LagenWarning)
        warnings.showwarning = _show_warning
        try:
            status = lagen.main(arguments, "lagen", standalone_mode=False)
            sys.stdout.flush()
        except click.ClickException as error:
            error.show()
            return error.exit_code
        except LagenError as error:
            say(f"lagen: {error}")
            return exit_status(error)
        except BrokenPipeError:
            # The reader has had enough, as `head` does. Python would flush again on the way out.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except (click.Abort, OSError, MemoryError) as error:
            say(f"lagen: {_cause(error)}")
            return 1
    return status if isinstance(status, int) else 0


def prepare_streams() -> None:
    """Take a closed stream as an empty one, and escape what the terminal's encoding lacks."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _cause(error: BaseException) -> str:
    if isinstance(error, click.Abort):
        return "interrupted"
    return "out of memory" if isinstance(error, MemoryError) else str(error)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    warn(str(message))
