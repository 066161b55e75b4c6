"""The least weighted arc length in a DAG, by the primal-dual method for its dual flow problem.

A node's *excess* is the weight of its outgoing arcs less that of its incoming ones. The values are
optimal once a flow along tight arcs has cancelled all excess. Each round moves the nodes towards
those that lack flow, which never adds length, and then sends a maximum flow. Rounds are few where
the graph is shallow; the network simplex needs a pivot or more for every node.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Int32s, Ints
from lagen.algorithms.compiled import fused, inner, kernel
from lagen.algorithms.digraph import Digraph, group_by

_FARTHEST_MOVE = 1024


class _Arcs(NamedTuple):
    """All arcs by their heads: a node's run from ``starts[node]`` up to ``starts[node + 1]``."""

    starts: Ints
    tails: Int32s
    lengths: Ints


class _Residual(NamedTuple):
    """Flow may go along any tight arc, and back along one that carries some."""

    #: A node's entries run from ``starts[node]`` up to ``starts[node + 1]``.
    starts: Int32s
    #: For each entry: the node at the other end, and the arc if it leaves or else its complement.
    others: Int32s
    arcs: Int32s
    flows: Ints
    excess: Ints


def shorten(dag: Digraph, feasible: Ints, stop: Ints, work: int) -> tuple[Ints, bool]:
    """Improve feasible values for ``work`` visits of arcs at most, and say if they are optimal."""
    count, values = dag.node_count, feasible.copy()
    excess, flows = np.zeros(count, np.int64), np.zeros(len(dag.tails), np.int64)
    np.add.at(excess, dag.tails, dag.weights)
    np.subtract.at(excess, dag.heads, dag.weights)
    starts, order = group_by(dag.heads, count)
    arcs = _Arcs(starts, dag.tails[order].astype(np.int32), dag.lengths[order])
    carrying = order[:0]
    while work > 0 and not stop[0]:
        leaving, places = group_by(dag.tails[carrying], count)
        _move(arcs, leaving, dag.heads[carrying[places]], excess, values)
        tight = (values[dag.heads] - values[dag.tails] == dag.lengths).nonzero()[0]
        part = _residual(dag.tails[tight], dag.heads[tight], flows[tight], excess)
        work = _send_flow(part, stop, work - 4 * len(order) - count)
        flows[tight], carrying = part.flows, tight[part.flows > 0]
        if not excess.any():
            return values, True
    return values, False


def _residual(tails: Ints, heads: Ints, flows: Ints, excess: Ints) -> _Residual:
    starts, ends = group_by(np.concatenate((tails, heads)), len(excess))
    arcs = np.where(ends < len(tails), ends, ~(ends - len(tails))).astype(np.int32)
    others = np.concatenate((heads, tails), dtype=np.int32)[ends]
    return _Residual(starts.astype(np.int32), others, arcs, flows, excess)


@kernel
def _move(arcs: _Arcs, leaving: Ints, fed: Ints, excess: Ints, values: Ints) -> None:
    """Raise each value by the least slack between it and a node that lacks flow (Dial, 1969).

    A node sends flow to ``fed[leaving[node]:leaving[node + 1]]``. No node moves further than the
    farthest one with excess.
    """
    count = len(excess)
    distances = np.zeros(count, np.int32)
    # Each bucket is a linked list of records, numbered from 1: a node, and the next record.
    buckets = np.zeros(_FARTHEST_MOVE, np.int32)
    records = np.empty((count + len(arcs.tails) + len(fed) + 1, 2), np.int32)
    used = waiting = reached = 0
    for node in range(count):
        waiting += int(excess[node] > 0)
        distances[node] = _FARTHEST_MOVE
        if excess[node] < 0:
            used = _reach(node, 0, distances, buckets, records, used)
    while waiting and reached < _FARTHEST_MOVE:
        if buckets[reached] == 0:
            reached += 1
            continue
        node, buckets[reached] = records[buckets[reached], 0], records[buckets[reached], 1]
        if distances[node] < reached:
            continue
        waiting -= int(excess[node] > 0)
        for head in fed[leaving[node] : leaving[node + 1]]:
            used = _reach(head, reached, distances, buckets, records, used)
        for arc in range(arcs.starts[node], arcs.starts[node + 1]):
            tail = arcs.tails[arc]
            if distances[tail] > reached:
                far = reached + values[node] - values[tail] - arcs.lengths[arc]
                used = _reach(tail, far, distances, buckets, records, used)
    for node in range(count):
        values[node] += min(int(distances[node]), reached)


@fused
def _reach(
    node: int, far: int, distances: Int32s, buckets: Int32s, records: Int32s, used: int
) -> int:
    """File a node in the bucket for a distance, if that is its least. Return the records used."""
    if far >= distances[node]:
        return used
    records[used + 1, 0], records[used + 1, 1] = node, buckets[far]
    distances[node], buckets[far] = far, used + 1
    return used + 1


@kernel
def _send_flow(graph: _Residual, stop: Ints, work: int) -> int:
    """Push and relabel (Goldberg, Tarjan, 1988) until no excess can get on. Return the work left.

    A label is at most the number of arcs to a node that lacks flow, or the node count if none does.
    """
    count, excess = len(graph.excess), graph.excess
    labels, size = np.zeros(count, np.int32), 1
    # The queue is a ring, whose length is a power of two to spare the divisions.
    while size < count:
        size *= 2
    queue = np.zeros(size, np.int32)
    while work > 0 and not stop[0]:
        _label_exactly(graph, labels, queue)
        first = end = 0
        for node in range(count):
            if excess[node] > 0 and labels[node] < count:
                queue[end] = node
                end += 1
        if end == 0:
            break
        # Labels go stale, so they are made anew after about as much work as that takes.
        spent, period = 0, count + len(graph.arcs)
        while first < end and spent < period:
            node = queue[first & (size - 1)]
            first += 1
            end = _discharge(graph, labels, node, queue, end)
            spent += 4 + graph.starts[node + 1] - graph.starts[node]
        work -= spent + period
        if first == end:
            break
    return work


@inner
def _label_exactly(graph: _Residual, labels: Int32s, queue: Int32s) -> None:
    count = len(labels)
    done = found = 0
    for node in range(count):
        labels[node] = count
        if graph.excess[node] < 0:
            labels[node], queue[found] = 0, node
            found += 1
    while done < found:
        node = queue[done]
        done += 1
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            other, arc = graph.others[entry], graph.arcs[entry]
            if labels[other] == count and (arc < 0 or graph.flows[arc] > 0):
                labels[other], queue[found] = labels[node] + 1, other
                found += 1


@fused
def _discharge(graph: _Residual, labels: Int32s, node: int, queue: Int32s, end: int) -> int:
    """Push a node's excess to lower labels, or raise its own. Return the new end of the queue."""
    count, excess = len(labels), graph.excess
    lowest = count
    for entry in range(graph.starts[node], graph.starts[node + 1]):
        other, arc = graph.others[entry], graph.arcs[entry]
        amount = excess[node] if arc >= 0 else min(excess[node], graph.flows[~arc])
        if amount == 0:
            continue
        if labels[other] >= labels[node]:
            lowest = min(lowest, labels[other])
            continue
        graph.flows[arc if arc >= 0 else ~arc] += amount if arc >= 0 else -amount
        if excess[other] <= 0 < excess[other] + amount:
            queue[end & (len(queue) - 1)] = other
            end += 1
        excess[other] += amount
        excess[node] -= amount
        if excess[node] == 0:
            return end
    labels[node] = min(lowest + 1, count)
    if labels[node] < count:
        queue[end & (len(queue) - 1)] = node
        end += 1
    return end
