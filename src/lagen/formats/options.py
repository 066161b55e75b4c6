"""The options that settle what a file leaves ambiguous."""

from dataclasses import dataclass
from typing import Literal

from lagen.model.options import OptionSet, option


@dataclass(frozen=True, kw_only=True)
class ReadOptions(OptionSet):
    """An option left at ``None`` is worked out from the file."""

    format: str | None = option(
        None,
        "The input's format: dot, graphml, gexf, gml, json, jsonl, tree, elk, mermaid, csv, "
        "edgelist, matrix, xlsx, mtx, pajek, tgf or pace",
    )
    encoding: str | None = option(None, "The input's text encoding, such as cp1250 or shift_jis")
    select: str | None = option(None, "Which of a file's graphs to read, by name or number")
    delimiter: str | None = option(None, "What separates a table's cells: a character, tab, space")
    header: bool | None = option(None, "Whether a table's first row names its columns")
    comments: bool | None = option(None, "Whether a table's rows that start with # are comments")
    skip_rows: int = option(0, "Lines to skip at the top of a table")
    source_column: str | None = option(None, "The column of edge sources, by name or number")
    target_column: str | None = option(None, "The column of edge targets, by name or number")
    decimal: Literal["point", "comma"] | None = option(None, "The decimal mark in a table")
    sheet: str | None = option(None, "Which of a workbook's sheets to read, by name or number")
    positions: bool = option(False, "Keep a layout JSON's coordinates as the nodes' x and y")
