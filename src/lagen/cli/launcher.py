"""Hands a command to the resident process, or else runs it here.

Whatever this module imports, every call pays for.
"""

import sys

# These start the resident process. Those that run for long gain nothing from it.
_DRAWING = ("layout", "dot", "draw")
_SHORT = (
    *("planarize", "insert", "planarity", "compare", "submit", "status", "jobs", "result"),
    *("cancel", "graphs", "graph", "query", "history", "show", "diff", "schedule"),
)
_AS_DOT = ["dot", "--graphviz"]


def main() -> None:
    """The ``lagen`` command."""
    command, is_starting = "".join(sys.argv[1:2]), False
    # Other systems' libraries do not all survive a fork.
    if sys.platform == "linux" and command in (*_DRAWING, *_SHORT):
        from lagen.cli.resident import client

        if address := client.hand_over(sys.argv):
            from lagen.cli.resident.starting import start

            is_starting = command in _DRAWING and start(address)

    from lagen.cli.entry import run_program

    sys.exit(run_program(interpret=is_starting))


def main_as_dot() -> None:
    """The ``lagen-dot`` command."""
    sys.argv[1:1] = _AS_DOT
    main()


def _hand_over_as_dot() -> None:
    """Return only if ``lagen-dot`` is needed. The files that ``link-dot`` has written call this."""
    from lagen.cli.resident import client

    client.hand_over([sys.argv[0], *_AS_DOT, *sys.argv[1:]])
