"""Numbers in a table, where 1,500 may be one and a half or fifteen hundred."""

import re
import unicodedata
from collections.abc import Iterable

from lagen.errors import InputError, quoted
from lagen.formats.common.source import Source

_SPELLINGS = {
    "point": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?([eE][-+]?\d+)?"),
    "comma": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?([eE][-+]?\d+)?"),
}
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}\b)")


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return (
        bool(_possible_marks(_tidy(cell))) or re.fullmatch(r"[-+]?(\.\d+|\d+\.)", cell) is not None
    )


class Decimals:
    """Gives numbers a decimal point. The first that can be read only one way settles the mark."""

    def __init__(self, source: Source, sample: Iterable[str], comma_is_likely: bool) -> None:
        self._source, self._comma_is_likely = source, comma_is_likely
        self._mark: str | None = source.options.decimal
        for cell in sample:
            self._learn(_possible_marks(_tidy(cell)))

    def read(self, name: str, cell: str) -> str:
        """Return a number as Python spells it, and anything else as it is."""
        number = _tidy(cell)
        if number.isdecimal():
            return number
        if not (marks := _possible_marks(number)):
            return cell
        self._learn(marks)
        if self._mark is None and "," not in number:
            if self._comma_is_likely and "." in number:
                self._comma_is_likely = False
                self._source.warn(
                    f"the point in the {name} {quoted(cell)} was read as a decimal point; "
                    "--decimal comma reads it as separating thousands"
                )
            return number
        if self._mark not in marks:
            cause = f"the {name} {quoted(cell)} leaves the decimal mark in doubt"
            raise InputError(f"{cause}; give --decimal comma or --decimal point")
        if self._mark == "comma":
            return number.replace(".", "").replace(",", ".")
        return number.replace(",", "")

    def _learn(self, marks: list[str]) -> None:
        if self._mark is None and len(marks) == 1:
            self._mark = marks[0]


def _tidy(cell: str) -> str:
    """Make digits, signs and spaces plain, and drop the gaps between thousands."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    return _THOUSANDS_GAP.sub("", cell)


def _possible_marks(number: str) -> list[str]:
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(number)]
