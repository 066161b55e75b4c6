"""Reads a pandas DataFrame as a table, without importing pandas."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lagen.formats.common.source import Source
from lagen.formats.common.vocabulary import to_text
from lagen.formats.table.columns import Row
from lagen.formats.table.rows import read_table
from lagen.model.graph import Graph
from lagen.model.limits import enforce


def read_frame(frame: Any, source: Source) -> Graph:
    """A line in a message counts the header as the first."""
    enforce("values", frame.size)
    if list(map(str, frame.index[: len(frame.columns) + 1])) == list(map(str, frame.columns)):
        frame = frame.rename_axis(None).reset_index(names="")
    elif any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    options = replace(source.options, header=True, decimal="point")
    return read_table(_rows(frame), replace(source, options=options), lone_targets=True)


def _rows(frame: Any) -> Iterator[Row]:
    yield Row(1, [str(name) for name in frame.columns])
    columns = [_texts(frame.iloc[:, place]) for place in range(len(frame.columns))]
    for line, cells in enumerate(zip(*columns, strict=True), 2):
        if any(cells):
            yield Row(line, list(cells))


def _texts(column: Any) -> list[str]:
    """A gap turns a column of whole numbers into floating point, which is undone here."""
    gaps, values = column.isna().tolist(), column.tolist()
    pairs = list(zip(gaps, values, strict=True))
    is_whole = any(gaps) and all(gap or (type(v) is float and v.is_integer()) for gap, v in pairs)
    return ["" if gap else to_text(int(value) if is_whole else value) for gap, value in pairs]
