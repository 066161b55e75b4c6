"""Reads a Matrix Market file through SciPy. Nodes count from 1, as in the file."""

import io
import re

import scipy.io
import scipy.sparse

from lagen.errors import InputError
from lagen.formats.common.builder import GraphBuilder
from lagen.formats.common.source import Source
from lagen.model.graph import Graph
from lagen.model.limits import enforce


def read(source: Source) -> list[Graph]:
    """A matrix that is not square joins its rows, "r1" and on, to its columns, "c1" and on."""
    lines = (" ".join(line.split()) for line in source.text.strip().split("\n"))
    data = "\n".join([*lines, ""]).encode(errors="replace")
    builder = GraphBuilder()
    try:
        rows, columns, count, storage, field, symmetry = scipy.io.mminfo(io.BytesIO(data))
        builder.expect(nodes=rows if rows == columns else rows + columns)
        enforce("edges" if storage == "coordinate" else "values", count)
        if symmetry != "general" and rows != columns:
            raise ValueError(f"a {symmetry} matrix must be square")
        matrix = scipy.sparse.coo_array(
            scipy.io.mmread(io.BytesIO(data)) if rows and columns else (rows, columns)
        )
    except InputError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        place = re.match(r"Line (\d+): (.*)", str(error))
        cause, line = (place[2], int(place[1])) if place else (str(error), 1)
        raise InputError(f"bad Matrix Market file: {cause.splitlines()[0]}", line=line) from None
    tails = [f"{'r' * (rows != columns)}{number + 1}" for number in range(rows)]
    heads = tails if rows == columns else [f"c{number + 1}" for number in range(columns)]
    for name in dict.fromkeys(tails + heads):
        builder.add_node(name, {})
    builder.graph.directed = symmetry == "general"
    for row, column, value in zip(
        matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True
    ):
        # SciPy mirrors the triangle that a symmetric file holds.
        if value and (builder.graph.directed or row >= column):
            builder.add_edge(
                tails[row], heads[column], {} if field == "pattern" else {"weight": value}
            )
    return [builder.finish()]
