"""Lists of things that each name their parent, as databases and data frames hold trees."""

import re
from collections.abc import Container, Iterable

#: The names of such columns, in lower case and without punctuation, the likeliest first.
PARENT_NAMES = (
    *("parent", "parentid", "parentids", "parentname", "parentnode"),
    *("manager", "managerid", "managername", "reportsto", "supervisor", "supervisorid", "boss"),
)
OWN_NAMES = ("id", "employeeid", "name", "node", "employee")

_MISSING = frozenset(
    {"", "null", "(null)", "na", "n/a", "#n/a", "<na>", "nan", "none", "nil", "\\n"}
)
_WHOLE = re.compile(r"(-?\d+)[.,]0+")


def plain_name(column: str) -> str:
    return re.sub(r"[\W_]", "", column[:40].casefold())


def parent_column(columns: Iterable[str]) -> tuple[int, int] | None:
    """Return the parent's column and the thing's own, if there are both."""
    words = [plain_name(column) for column in columns]
    parent, own = (
        next((words.index(word) for word in wanted if word in words), None)
        for wanted in (PARENT_NAMES, OWN_NAMES)
    )
    return None if parent is None or own is None else (parent, own)


def parent_meant(text: str, ids: Container[str]) -> str | None:
    """Return the id that a parent's cell means, or None for a root. An id is always itself."""
    if text in ids:
        return text
    if text.casefold() in _MISSING:
        return None
    # pandas turns a column of whole numbers with a gap into floating point.
    return whole[1] if (whole := _WHOLE.fullmatch(text)) and whole[1] in ids else text


def without_point(text: str) -> str | None:
    """Return "7" for "7.0", and None for anything else."""
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else None
