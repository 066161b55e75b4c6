"""The errors and warnings that Lagen raises on purpose."""

from collections.abc import Sequence


class LagenError(Exception):
    """A failure whose one-line message is meant for the user."""


class InputError(LagenError, ValueError):
    """Bad input or a bad option, with the file and the place in it where they are known."""

    def __init__(
        self,
        cause: str,
        source: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(cause, source, line, column)
        self.cause, self.source, self.line, self.column = cause, source, line, column

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line, self.column) if part)
        return f"{place}: {self.cause}" if place else self.cause


class LimitError(InputError):
    """Input beyond one of the configurable limits."""


class CancelledError(LagenError):
    """The caller asked a running computation to stop."""


class LagenWarning(UserWarning):
    """Something in the input was kept but not drawn, or read on an assumption."""


def quoted(text: str) -> str:
    """Quote a piece of the input for a one-line message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(names: Sequence[str]) -> str:
    """Quote the first few of some names for a one-line message."""
    return ", ".join(map(quoted, names[:8])) + (", ..." if len(names) > 8 else "")
