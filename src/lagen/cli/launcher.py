"""Hands a command to the resident process, or else runs it here.

Whatever this module imports, every call pays for.
"""

import sys

from lagen.cli.resident import client

# These start the resident process. Those that run for long gain nothing from it.
_DRAWING = ("layout", "dot", "draw")
_SHORT = (
    *("planarize", "insert", "compare", "submit", "status", "jobs", "result", "cancel"),
    *("graphs", "graph", "history", "show", "diff", "schedule"),
)


def main() -> None:
    """The ``lagen`` command."""
    command, is_starting = "".join(sys.argv[1:2]), False
    if command in (*_DRAWING, *_SHORT) and (address := client.find_address()):
        status = client.hand_over(address)
        if status is not None:
            sys.exit(status)
        is_starting = command in _DRAWING and client.start(address)

    from lagen.cli.entry import run_program

    sys.exit(run_program(interpret=is_starting))


def main_as_dot() -> None:
    """The ``lagen-dot`` command."""
    sys.argv[1:1] = "dot", "--graphviz"
    main()
