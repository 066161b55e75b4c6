"""Upper bounds on input, each set by an environment variable ``LAGEN_MAX_<NAME>``."""

import os

from lagen.errors import InputError, LimitError

# name: (default, what is counted)
LIMITS = {
    "bytes": (128 * 2**20, "bytes"),
    "nodes": (2_000_000, "nodes"),
    "edges": (2_000_000, "edges"),
    "values": (12_000_000, "values (attributes, cells or list items)"),
    "dummies": (5_000_000, "dummy nodes"),
    "nesting": (100, "levels of nesting"),
    "label": (100_000, "characters in a label"),
    "crossings": (500_000, "crossings in a planarization"),
    "pixels": (100_000_000, "pixels"),
}
#: A graph or a subgraph takes about as much memory as this many values, and counts as such.
VALUES_A_GRAPH = 25


def limit(name: str) -> int:
    """Return the limit in force."""
    variable = f"LAGEN_MAX_{name.upper()}"
    text = os.environ.get(variable)
    if text is None:
        return LIMITS[name][0]
    if not text.isdecimal():
        raise InputError(f"{variable} must be a whole number, not {text!r}")
    return int(text)


def enforce(name: str, amount: int, source: str | None = None, line: int | None = None) -> None:
    """Refuse an amount above the named limit."""
    most = limit(name)
    if amount > most:
        cause = f"more than {most:,} {LIMITS[name][1]}; LAGEN_MAX_{name.upper()} raises the limit"
        raise LimitError(cause, source, line)


class Tally:
    """A running count that is refused as soon as it passes a limit."""

    __slots__ = ("_most", "_name", "count")

    def __init__(self, name: str) -> None:
        self._name, self._most, self.count = name, limit(name), 0

    def add(self, amount: int = 1) -> None:
        self.count += amount
        if self.count > self._most:
            enforce(self._name, self.count)

    def expect(self, amount: int) -> None:
        """Refuse now what would be refused once it is added."""
        if self.count + amount > self._most:
            enforce(self._name, self.count + amount)


class Tallies:
    """The counts of a whole file, however many graphs it holds."""

    def __init__(self) -> None:
        self.nodes, self.edges, self.values = Tally("nodes"), Tally("edges"), Tally("values")
