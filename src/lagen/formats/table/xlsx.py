"""Reads an edge list from an Excel workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string

from lagen.errors import InputError, listed, quoted
from lagen.formats.common.source import Source, choose
from lagen.formats.table.columns import HEADER_WITHIN, Row, names_ends
from lagen.formats.table.rows import FailedFormula, read_table
from lagen.model.graph import Graph
from lagen.model.limits import Tally, enforce

_LAST_ROW = 2**20
_FILLED_CELL = re.compile(
    rb"""<(?:\w++:)?c(?=[\s>])(?:[^<>]*?\sr=["']([A-Z]{1,3})\d)?+[^<>]*+(?<!/)>(?!\s*+</)"""
)
_FIXED_DIGITS = re.compile(r"(0{1,30})(?:\.(0{1,15}))?")


def read(source: Source) -> list[Graph]:
    """Return the graph on the sheet that holds edges. A line in a message is a row's number."""
    try:
        width = _check_archive(source.data)
        with warnings.catch_warnings(action="ignore"):  # Of styles and validation rules.
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        rows = _rows_of_edges(book.worksheets, source, width)
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in too many ways to list.
        raise _damaged(error) from None
    return [read_table(rows, source)]


def _damaged(error: Exception) -> InputError:
    return InputError(f"the workbook is damaged ({quoted(str(error))}); save it again")


def _check_archive(data: bytes) -> int | None:
    """Hold the limits before openpyxl unpacks anything. zipfile keeps to the declared sizes.

    Return the last column that holds a value, if the cells say where they are: openpyxl fills each
    row up to its last cell, even one that has nothing but a format.
    """
    columns: set[bytes] = set()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("this zip archive is no .xlsx workbook; unpack it, or save it as one")
        enforce("bytes", sum(member.file_size for member in archive.infolist()))
        elements = Tally("values")
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the workbook is compressed in a way that Excel does not use")
            with archive.open(member) as file:
                content = file.read(member.file_size).replace(b"\0", b"")  # UTF-16 too.
            if b"<!ENTITY" in content:
                raise InputError("the workbook declares XML entities, which are refused")
            elements.add(content.count(b"<") - content.count(b"</"))
            columns.update(_FILLED_CELL.findall(content) if "sheet" in member.filename else ())
    if not columns or b"" in columns:
        return None
    return max(int(column_index_from_string(letters.decode())) for letters in columns)


def _rows_of_edges(sheets: list[Any], source: Source, width: int | None) -> Iterator[Row]:
    cells = Tally("values")
    if source.options.sheet is not None:
        index = choose(source.options.sheet, [sheet.title for sheet in sheets], "sheet")
        return _rows(sheets[index], source, cells, width)
    filled, headed = {}, []
    for sheet in sheets:
        rows = _rows(sheet, source, cells, width)
        if sheet.sheet_state == "visible" and (top := list(islice(rows, HEADER_WITHIN))):
            filled[sheet.title] = chain(top, rows)
            headed += [sheet.title] * any(names_ends(row.cells) for row in top)
    if not filled:
        raise InputError("the workbook is empty")
    if len(filled) > 1 and len(headed) != 1:
        raise InputError(f"edges could be on any of {listed(headed or [*filled])}; give --sheet")
    title = (headed or [*filled])[0]
    if len(filled) > 1:
        source.warn(f"read only the sheet {quoted(title)}; --sheet picks another")
    return filled[title]


def _rows(sheet: Any, source: Source, cells: Tally, width: int | None) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    try:
        for line, row in enumerate(islice(sheet.iter_rows(max_col=width), _LAST_ROW), 1):
            texts = [_text(cell) for cell in row]
            cells.add(len(row) if any(texts) else 1 + len(row) // 8)
            if line > source.options.skip_rows and any(texts):
                yield Row(line, texts, _is_comment(texts, source.options.comments))
    except InputError:
        raise
    except Exception as error:
        raise _damaged(error) from None


def _is_comment(texts: list[str], declared: bool | None) -> bool:
    return texts[0].startswith("#") and (not any(texts[1:]) if declared is None else declared)


def _text(cell: Any) -> str:
    """Return a cell as the sheet shows it, as far as that tells ids apart: 007 and 1.0."""
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return FailedFormula(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, int | float):
        if digits := _FIXED_DIGITS.fullmatch(cell.number_format):
            decimals = len(digits[2] or "")
            if round(value, decimals) == value:
                return f"{value:0{len(digits[0])}.{decimals}f}"
        return str(int(value)) if value % 1 == 0 and abs(value) < 1e16 else str(value)
    return str(value).strip()
