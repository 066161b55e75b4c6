"""What a format's reader is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from lagen.errors import InputError, listed, quoted
from lagen.formats.common.decoding import decode
from lagen.formats.options import ReadOptions
from lagen.model.graph import Attributes, Graph


@dataclass(frozen=True)
class Defaults:
    """Default attributes from outside the file, as dot's ``-G``, ``-N`` and ``-E`` give them."""

    graph: Attributes = field(default_factory=dict)
    node: Attributes = field(default_factory=dict)
    edge: Attributes = field(default_factory=dict)

    def apply(self, graph: Graph) -> None:
        """Set the graph's attributes, and those that its nodes and edges do not set themselves."""
        graph.attrs.update(self.graph)
        for node in graph.nodes if self.node else ():
            node.attrs = self.node | node.attrs
        for edge in graph.edges if self.edge else ():
            edge.attrs = self.edge | edge.attrs


@dataclass(frozen=True)
class Source:
    """A file's bytes, decompressed. Errors that a reader raises get the file's name later."""

    name: str
    data: bytes
    options: ReadOptions
    defaults: Defaults
    #: Takes each assumption that the reader makes, as a sentence for the user.
    warn: Callable[[str], None]

    @cached_property
    def text(self) -> str:
        """The decoded text, with ``\\n`` for every line end."""
        return decode(self.data, self.options.encoding, self.warn)

    def place(self, offset: int) -> tuple[int, int]:
        """Return the line and the column of an offset into the text."""
        return self.text.count("\n", 0, offset) + 1, offset - self.text.rfind("\n", 0, offset)


def choose(wanted: str, names: Sequence[str], what: str) -> int:
    """Return the index that an option means by a name, in any case, or by a number from 1."""
    if wanted in names:
        return names.index(wanted)
    folded = [name.casefold() for name in names]
    if wanted.casefold() in folded:
        return folded.index(wanted.casefold())
    if wanted.isdecimal() and len(wanted) < 10 and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    named = [name for name in names if name]
    choices = f"a number from 1 to {len(names)}" + (f" or one of {listed(named)}" if named else "")
    raise InputError(f"there is no {what} {quoted(wanted)}; give {choices}")


def at_line(error: InputError, line: int | None, column: int | None = None) -> InputError:
    """Return an error with its place filled in, unless it has one."""
    return error if error.line else type(error)(error.cause, error.source, line, column)
