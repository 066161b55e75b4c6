"""Reading a graph."""

from typing import Literal

from lagen.formats.detection import InputFormat
from lagen.formats.options import ReadOptions
from lagen.formats.reading import Readable, read_first
from lagen.functions.keywords import taking
from lagen.model.graph import Graph


@taking(ReadOptions)
def read(
    source: Readable,
    format: InputFormat | None = None,
    *,
    encoding: str | None = None,
    select: str | int | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    skip_rows: int = 0,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: str | int | None = None,
    positions: bool = False,
) -> Graph:
    """Read a graph from a file.

    Each option left at ``None`` is worked out from the content. An assumption that may be wrong is
    reported as a ``LagenWarning``.

    Parameters
    ----------
    source
        A path, an open file, or ``"-"`` for standard input. It may be compressed with gzip.
        A pandas ``DataFrame`` is read as a table.
    format
        The file's format.
    encoding
        The text encoding, such as ``"cp1250"``.
    select
        Which of a file's graphs to read, by name or by number from 1.
    delimiter
        What separates a table's cells: a character, ``"tab"`` or ``"space"``.
    header
        Whether a table's first row names its columns.
    comments
        Whether a table's rows that start with ``#`` are comments.
    skip_rows
        Lines to skip at the top of a table.
    source_column
        The column of the edges' sources, by name or by number from 1.
    target_column
        The column of the edges' targets.
    decimal
        The decimal mark in a table.
    sheet
        Which of a workbook's sheets to read.
    positions
        Keep a layout JSON's coordinates as the attributes ``x`` and ``y``, for ``pins="all"``.

    Returns
    -------
    Graph
        The file's first graph, or the one that ``select`` names.

    Raises
    ------
    InputError
        With the file, the line and the cause. Past a size limit it is a ``LimitError``.

    Notes
    -----
    Takes time linear in the file's size. Nothing is opened but the file and the images that it
    names, and nothing is fetched.

    Examples
    --------
    >>> import io, lagen
    >>> [edge.target for edge in lagen.read(io.StringIO("digraph { a -> {b c} }")).edges]
    ['b', 'c']
    """
    return read_first(**locals())
