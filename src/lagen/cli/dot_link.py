"""``lagen link-dot``: makes ``lagen-dot`` the ``dot`` that other programs find."""

import os
import re
import shutil
import sys
import sysconfig
from pathlib import Path

import click

from lagen.cli.messages import say, warn
from lagen.errors import InputError, LagenError

# It skips the search for packages, and all that pip's script imports.
_SCRIPT = """#!{python} -SP
# lagen link-dot wrote this. It does what lagen-dot does, and starts sooner.
import posix, sys

sys.path.append({packages!a})
try:
    from lagen.cli.launcher import _hand_over_as_dot
except ImportError:
    pass
else:
    _hand_over_as_dot()
posix.execv({program!a}, [{program!a}, *sys.argv[1:]])
"""
# What every Linux takes as the interpreter in a script's first line.
_INTERPRETER = re.compile(r"/[!-~]{1,119}")


@click.command("link-dot")
@click.argument("folder", required=False, type=click.Path(path_type=Path))
def link_dot(folder: Path | None) -> None:
    """Make a dot that leads to lagen-dot, in FOLDER or else beside lagen-dot itself.

    Another program's dot is never replaced. To undo this, delete the file.
    """
    program = _installed_program()
    link = (folder or program.parent).absolute() / f"dot{program.suffix}"
    script = _script_for(program)
    if not _leads_to(link, program) and (link.is_symlink() or link.exists()):
        raise InputError("this exists already; remove it, or name another folder", str(link))
    link.parent.mkdir(parents=True, exist_ok=True)
    if script:
        link.unlink(missing_ok=True)
        link.touch(0o777)
        link.write_text(script)
    elif not link.exists():
        link.symlink_to(program)
    say(f"{link} -> {program}")
    found = shutil.which("dot")
    if found is None or not link.samefile(found):
        warn(f"programs find {found or 'no dot'} until {link.parent} comes first in PATH")


def _script_for(program: Path) -> str | None:
    """Return a quicker stand-in for pip's script. Anything else, such as a wrapper, must be run."""
    if sys.platform != "linux" or program.resolve().parent != _scripts().resolve():
        return None
    with program.open(errors="replace") as file:
        python = file.readline().removeprefix("#!").strip()
    if not (_INTERPRETER.fullmatch(python) and Path(python).name.startswith("python")):
        return None
    packages = Path(__file__).parents[2]
    return _SCRIPT.format(python=python, packages=str(packages), program=str(program))


def _leads_to(link: Path, program: Path) -> bool:
    """Whether this is a link to the program, or a script that this command wrote for it."""
    if not link.is_file():
        return False
    if link.samefile(program):
        return True
    call = _SCRIPT.splitlines()[-1].format(program=str(program)).encode()
    return os.access(link, os.R_OK) and call in link.read_bytes()


def _scripts() -> Path:
    return Path(sysconfig.get_path("scripts"))


def _installed_program() -> Path:
    folders = [str(Path(sys.argv[0]).parent), str(_scripts()), *os.get_exec_path()]
    if found := shutil.which("lagen-dot", path=os.pathsep.join(folders)):
        return Path(found).absolute()
    raise LagenError("lagen-dot is not installed; install Lagen again with pip")
