"""``lagen link-dot``: makes ``lagen-dot`` the ``dot`` that other programs find."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

import click

from lagen.cli.messages import say, warn
from lagen.errors import InputError, LagenError


@click.command("link-dot")
@click.argument("folder", required=False, type=click.Path(path_type=Path))
def link_dot(folder: Path | None) -> None:
    """Make a link named dot to lagen-dot, in FOLDER or else beside lagen-dot itself.

    A dot that is there already is never replaced. To undo this, delete the link.
    """
    program = _installed_program()
    link = (folder or program.parent).absolute() / f"dot{program.suffix}"
    if not (link.exists() and link.samefile(program)):
        if link.is_symlink() or link.exists():
            raise InputError("this exists already; remove it, or name another folder", str(link))
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(program)
    say(f"{link} -> {program}")
    found = shutil.which("dot")
    if found is None or not link.samefile(found):
        warn(f"programs find {found or 'no dot'} until {link.parent} comes first in PATH")


def _installed_program() -> Path:
    folders = [str(Path(sys.argv[0]).parent), sysconfig.get_path("scripts"), *os.get_exec_path()]
    if found := shutil.which("lagen-dot", path=os.pathsep.join(folders)):
        return Path(found).absolute()
    raise LagenError("lagen-dot is not installed; install Lagen again with pip")
