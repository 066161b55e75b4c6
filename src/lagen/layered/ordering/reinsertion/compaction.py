"""The shortest layering that keeps a drawing's embedding, and so adds no crossing.

Nodes and crossings are *events*, and they cut the links into *pieces*. A sweep from the top gives
every piece a column of its own, and ties each source to the top of the face that it hangs in and
each sink to that face's bottom. Any layering that respects the pieces and the ties can be drawn
in those columns, so network simplex is free to choose the shortest that keeps the graph's own
ties too. The border of a cluster is a closed curve of links, so nodes stay on their side of it.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import Digraph, group_by, push_forward
from lagen.algorithms.sorting import sort_by
from lagen.layered.context import Context
from lagen.layered.layering.network_simplex import shortest_layers
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.hierarchy import Hierarchy
from lagen.layered.ordering.model.ordering_graph import DOWN, UP, OrderingGraph

# Rows of the table of pieces. Piece 0 stands for the left margin. The face to the right of a piece
# has a top event, and a list of the sinks that wait for its bottom.
_LINK, _BEGIN, _END, _COLUMN, _RIGHT, _TARGET, _FACE_TOP, _FIRST_SINK, _LAST_SINK = range(9)
# Rows of the table of nodes.
_ABOVE, _BELOW, _NEXT_SINK, _PIECE = range(4)
_NONE = -1
#: Stretched levels have no tight arc, so from them the simplex takes time quadratic in the nodes.
#: From this many on it starts from the longest paths, which exist where no rule closes a cycle.
_MANY_NODES = 4_000


class _Sweep(NamedTuple):
    pieces: Ints
    nodes: Ints
    #: The pieces that the sweep line cuts, from left to right: before and after a level.
    cut: Ints
    keys: Floats
    #: Each event's level, where a crossing lies just below its own.
    levels: Ints
    #: How many pieces and events there are so far.
    counts: Ints


def compact(
    hierarchy: Hierarchy, graph: OrderingGraph, crossings: int, context: Context
) -> Arrangement:
    """Lay a hierarchy with at most this many crossings out on fewer levels."""
    node_count = len(graph.freedom)
    pieces, columns, start, table = _embedding(hierarchy, graph, crossings)
    arcs = Digraph(np.zeros(len(start), np.int64), *table)
    if graph.ties.size:
        arcs = arcs.extended(0, graph.ties[0], graph.ties[1], 0, graph.ties[2])
    elif node_count >= _MANY_NODES and graph.is_plain:
        start = push_forward(np.zeros_like(start), arcs.tails, arcs.heads, arcs.lengths)
    levels = shortest_layers(arcs, start, context)
    return Arrangement(levels[:node_count], _keys(pieces, columns, levels))


@kernel
def _embedding(h: Hierarchy, graph: OrderingGraph, crossings: int) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the pieces link by link, the nodes' columns, the events' levels, and their arcs."""
    node_count, link_count = len(graph.freedom), len(graph.weights)
    sweep = _Sweep(
        _blank(9, link_count + node_count + 2 * crossings + 1),
        _blank(4, node_count),
        np.zeros((4, link_count + 1), np.int64),
        np.zeros(link_count, np.float64),
        np.zeros(node_count + crossings, np.int64),
        np.zeros(2, np.int64),
    )
    sweep.counts[0], sweep.counts[1] = 1, node_count
    for node in range(node_count):
        sweep.levels[node] = h.levels[node]
    _cut_into_pieces(h, sweep)
    owners, columns = np.zeros(sweep.counts[0], np.int64), np.zeros(node_count, np.int64)
    for piece in range(len(owners)):
        owners[piece] = sweep.pieces[_LINK, piece] - _NONE
    starts, listed = group_by(owners, link_count + 1)
    pieces = np.zeros((_RIGHT, len(listed) - starts[1]), np.int64)
    for field in range(_RIGHT):
        for index in range(pieces.shape[1]):
            pieces[field, index] = sweep.pieces[field, listed[starts[1] + index]]
    for node in range(node_count):
        columns[node] = sweep.pieces[_COLUMN, sweep.nodes[_PIECE, node]]
    room = np.zeros((4, link_count + pieces.shape[1] + 2 * node_count), np.int64)
    arcs = np.zeros((4, _list_arcs(graph, sweep.nodes, pieces, room)), np.int64)
    _list_arcs(graph, sweep.nodes, pieces, arcs)
    return pieces, columns, sweep.levels[: sweep.counts[1]], arcs


@kernel
def _blank(rows: int, columns: int) -> Ints:
    table = np.zeros((rows, columns), np.int64)
    for row in range(rows):
        for column in range(columns):
            table[row, column] = _NONE
    return table


@inner
def _list_arcs(graph: OrderingGraph, nodes: Ints, pieces: Ints, arcs: Ints) -> int:
    """Write the tail, head, weight and length of each arc, and return their number."""
    node_count, count = len(graph.freedom), len(graph.weights)
    for link in range(count):
        arcs[0, link], arcs[1, link] = graph.ends[UP, link], graph.ends[DOWN, link]
        arcs[2, link], arcs[3, link] = 4 * graph.pulls[link] + 1, graph.lengths[link]
    for piece in range(pieces.shape[1]):
        if max(pieces[_BEGIN, piece], pieces[_END, piece]) >= node_count:
            arcs[0, count], arcs[1, count] = pieces[_BEGIN, piece], pieces[_END, piece]
            count += 1
    for side in range(2):
        for node in range(node_count):
            if nodes[_ABOVE + side, node] != _NONE:
                arcs[side, count], arcs[1 - side, count] = nodes[_ABOVE + side, node], node
                count += 1
    for arc in range(len(graph.weights), count):
        arcs[3, arc] = arcs[1, arc] < node_count
    return count


@kernel
def _keys(pieces: Ints, columns: Ints, levels: Ints) -> Floats:
    """Shift the events' levels to start at 0, and return the column of each slot."""
    top, count = levels[0], len(columns)
    for level in levels:
        top = min(top, level)
    for event in range(len(levels)):
        levels[event] -= top
    dummies = np.zeros(pieces.shape[1], np.int64)
    for piece in range(len(dummies)):
        begin, end = pieces[_BEGIN, piece], pieces[_END, piece]
        # A crossing lies just below its level, so the piece above it has a dummy on that level.
        dummies[piece] = levels[end] - levels[begin] - (end < len(columns))
        count += dummies[piece]
    keys, slot = np.zeros(count, np.float64), len(columns)
    for node in range(slot):
        keys[node] = columns[node]
    for piece in range(len(dummies)):
        for _ in range(dummies[piece]):
            keys[slot] = pieces[_COLUMN, piece]
            slot += 1
    return keys


@inner
def _cut_into_pieces(h: Hierarchy, sweep: _Sweep) -> None:
    pieces = sweep.pieces
    for level in range(len(h.widths)):
        before, after = sweep.cut[level % 2], sweep.cut[1 - level % 2]
        taken, given = 1, 1
        for slot in h.rows[h.row_starts[level] : h.row_starts[level] + h.widths[level]]:
            arriving = before[taken : taken + h.first[UP, slot + 1] - h.first[UP, slot]]
            taken += len(arriving)
            if slot < sweep.nodes.shape[1]:
                given = _pass_node(h, sweep, slot, arriving, after, given)
            else:
                pieces[_TARGET, arriving[0]] = h.neighbours[DOWN, h.first[DOWN, slot]]
                after[given] = arriving[0]
                given += 1
        for index in range(2, given):
            position = h.positions[pieces[_TARGET, after[index]]]
            while index > 1 and h.positions[pieces[_TARGET, after[index - 1]]] > position:
                sweep.levels[sweep.counts[1]] = level
                after[index - 1], after[index] = _cross(sweep, after[index - 1], after[index])
                index -= 1
    piece = 0
    for column in range(sweep.counts[0]):
        pieces[_COLUMN, piece] = column
        piece = pieces[_RIGHT, piece]


@inner
def _pass_node(
    h: Hierarchy, sweep: _Sweep, node: int, arriving: Ints, cut: Ints, count: int
) -> int:
    """End the arriving pieces, add the leaving ones to the cut, and return its new length."""
    pieces, nodes = sweep.pieces, sweep.nodes
    left = anchor = cut[count - 1]
    for index in range(len(arriving)):
        anchor = arriving[index]
        pieces[_END, anchor] = node
        if index + 1 < len(arriving):
            _close_face(sweep, anchor, node)
    if len(arriving) == 0:
        nodes[_ABOVE, node] = pieces[_FACE_TOP, left]
    entries = sweep.cut[2, : h.first[DOWN, node + 1] - h.first[DOWN, node]]
    for index in range(len(entries)):
        entries[index] = entry = h.first[DOWN, node] + index
        sweep.keys[entry] = h.positions[h.neighbours[DOWN, entry]]
    sort_by(entries, sweep.keys, sweep.cut[3])
    piece = anchor
    for entry in entries:
        piece = _begin(sweep, node, piece, h.links[DOWN, entry], h.neighbours[DOWN, entry])
        cut[count] = piece
        count += 1
    nodes[_PIECE, node] = piece
    if len(arriving) + len(entries) == 0:
        # A piece of no link gives a lone node its column.
        nodes[_PIECE, node] = _begin(sweep, node, left, _NONE, _NONE)
        _add_sinks(sweep, left, node, node)
        return count
    if len(entries):
        pieces[_FACE_TOP, piece] = pieces[_FACE_TOP, anchor]
    else:
        piece = left
        _add_sinks(sweep, piece, node, node)
    _hand_over(sweep, anchor, piece)
    return count


@inner
def _cross(sweep: _Sweep, left: int, right: int) -> tuple[int, int]:
    pieces, event = sweep.pieces, sweep.counts[1]
    sweep.counts[1] += 1
    pieces[_END, left] = pieces[_END, right] = event
    _close_face(sweep, left, event)
    new_left = _begin(sweep, event, right, pieces[_LINK, right], pieces[_TARGET, right])
    new_right = _begin(sweep, event, new_left, pieces[_LINK, left], pieces[_TARGET, left])
    pieces[_FACE_TOP, new_right] = pieces[_FACE_TOP, right]
    _hand_over(sweep, right, new_right)
    return new_left, new_right


@inner
def _begin(sweep: _Sweep, event: int, left: int, link: int, target: int) -> int:
    """Make a piece in a new column just right of another's."""
    pieces, piece = sweep.pieces, int(sweep.counts[0])
    sweep.counts[0] += 1
    pieces[_LINK, piece], pieces[_TARGET, piece] = link, target
    pieces[_BEGIN, piece] = pieces[_FACE_TOP, piece] = event
    pieces[_RIGHT, piece], pieces[_RIGHT, left] = pieces[_RIGHT, left], piece
    return piece


@inner
def _close_face(sweep: _Sweep, piece: int, event: int) -> None:
    sink = sweep.pieces[_FIRST_SINK, piece]
    while sink != _NONE:
        sweep.nodes[_BELOW, sink] = event
        sink = sweep.nodes[_NEXT_SINK, sink]


@inner
def _add_sinks(sweep: _Sweep, piece: int, first: int, last: int) -> None:
    pieces = sweep.pieces
    if pieces[_FIRST_SINK, piece] == _NONE:
        pieces[_LAST_SINK, piece] = last
    sweep.nodes[_NEXT_SINK, last] = pieces[_FIRST_SINK, piece]
    pieces[_FIRST_SINK, piece] = first


@inner
def _hand_over(sweep: _Sweep, old: int, new: int) -> None:
    pieces = sweep.pieces
    if pieces[_FIRST_SINK, old] != _NONE:
        _add_sinks(sweep, new, pieces[_FIRST_SINK, old], pieces[_LAST_SINK, old])
        pieces[_FIRST_SINK, old] = _NONE
