"""Lists of things that each name their parent, as databases and data frames hold trees."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property

#: The names of such columns, in lower case and without punctuation, the likeliest first.
PARENT_NAMES = (
    *("parent", "parentid", "parentids", "parentname", "parentnode"),
    *("manager", "managerid", "managername", "reportsto", "supervisor", "supervisorid", "boss"),
)
OWN_NAMES = ("id", "employeeid", "name", "node", "employee")

_MISSING = frozenset(
    {"", "null", "(null)", "na", "n/a", "#n/a", "<na>", "nan", "none", "nil", "\\n"}
)
_NUMBER = re.compile(r"-?\d{1,30}(?:[.,]\d{1,30}(?:[eE]\+?\d\d?)?)?")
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


class Ids:
    """The ids of the things listed, among which a parent is looked up."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = dict.fromkeys(ids)

    def parent_meant(self, text: str) -> str | None:
        """Return the id that a parent's cell means, or None for a root. An id is always itself."""
        if text in self._ids:
            return text
        if is_missing(text):
            return None
        # pandas turns a column of whole numbers with a gap into floating point.
        value = _value(text)
        return text if value is None else self._by_value.get(value, text)

    @cached_property
    def _by_value(self) -> dict[Decimal | None, str]:
        return {_value(name): name for name in reversed(self._ids)}


def is_missing(text: str) -> bool:
    """Whether a cell is how a database, R or pandas writes that there is no value."""
    return text.casefold() in _MISSING


def _value(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def without_point(text: str) -> str | None:
    """Return "7" for "7.0", and None for anything else."""
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else None
