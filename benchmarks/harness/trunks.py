"""Measuring a drawing whose edges run together, with GEOS and none of Lagen's own counting."""

import numpy as np
import shapely

_CHUNK = 5000


def distinct_segments(drawing):
    """Return each segment that is drawn once, as x, y, x, y. Loops are left out."""
    points, starts = drawing.routes
    owners = np.arange(len(starts) - 1).repeat(np.diff(starts))
    is_loop = np.array([edge.source == edge.target for edge in drawing.graph.edges], bool)
    firsts = ((owners[:-1] == owners[1:]) & ~is_loop[owners[1:]]).nonzero()[0]
    corners = points[:, 0] + 1j * points[:, 1]
    ends = np.sort(np.column_stack((corners[firsts], corners[firsts + 1])), axis=1)
    return np.unique(ends.view(float), axis=0)


def trunk_crossings(drawing):
    """Count the crossings of the lines that are seen, so that two trunks cross once."""
    lines = shapely.linestrings(distinct_segments(drawing).reshape(-1, 2, 2))
    tree = shapely.STRtree(lines)
    chunks = (lines[first : first + _CHUNK] for first in range(0, len(lines), _CHUNK))
    return sum(tree.query(chunk, "crosses").shape[1] for chunk in chunks) // 2
