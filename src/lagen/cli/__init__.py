"""The ``lagen`` command."""

from lagen.cli.launcher import main

__all__ = ["main"]
