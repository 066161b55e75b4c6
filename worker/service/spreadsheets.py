"""The answers of queries as CSV in which a spreadsheet finds no formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from lagen.worker.records import Part

# The full-width signs start a formula in East Asian versions of Excel.
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def records_csv(columns: Sequence[str], records: Iterable[Mapping[str, Any]]) -> bytes:
    return _csv(columns, ([record[column] for column in columns] for record in records))


def path_csv(path: Sequence[str]) -> bytes:
    return _csv(("step", "id"), enumerate(path))


def cycles_csv(cycles: Sequence[Sequence[str]]) -> bytes:
    rows = ((number, node) for number, cycle in enumerate(cycles, 1) for node in cycle)
    return _csv(("cycle", "id"), rows)


def nodes_csv(part: Part) -> bytes:
    rows = [((n["id"], n["hidden"]["in"], n["hidden"]["out"]), n["attrs"]) for n in part["nodes"]]
    return _with_attributes(("id", "hidden_in", "hidden_out"), rows)


def edges_csv(part: Part) -> bytes:
    rows = [((edge["source"], edge["target"]), edge["attrs"]) for edge in part["edges"]]
    return _with_attributes(("source", "target"), rows)


def _with_attributes(
    columns: Sequence[str], rows: Sequence[tuple[Sequence[object], Mapping[str, Any]]]
) -> bytes:
    """Give each attribute a column after the others."""
    keys = dict.fromkeys(key for _, attrs in rows for key in attrs)
    headings = [f"attrs.{key}" if key in columns else key for key in keys]
    cells = ([*first, *(attrs.get(key, "") for key in keys)] for first, attrs in rows)
    return _csv([*columns, *headings], cells)


def _csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """All text is quoted, so that a semicolon or a tab in it cannot start a cell either."""
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_inert, columns))
    writer.writerows(map(_inert, row) for row in rows)
    return file.getvalue().encode()


def _inert(value: object) -> object:
    text = value["html"] if isinstance(value, dict) else value
    if not isinstance(text, str):
        return text
    is_risky = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if is_risky else text
