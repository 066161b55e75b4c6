"""The least weighted arc length in a DAG, by the primal-dual method for its dual flow problem.

A node's *excess* is the weight of its outgoing arcs less that of its incoming ones. The values are
optimal once a flow along tight arcs has cancelled all excess. Each round moves the nodes towards
those that lack flow, which never adds length, and then sends a maximum flow. Rounds are few where
the graph is shallow; the network simplex needs a pivot or more for every node.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import Digraph, group_by

_FARTHEST_MOVE = 1024


class _Residual(NamedTuple):
    """Flow may go along any arc, and back along one that carries some."""

    #: A node's entries run from ``starts[node]`` up to ``starts[node + 1]``.
    starts: Ints
    #: For each entry: the node at the other end, and the arc if it leaves or else its complement.
    others: Ints
    arcs: Ints
    flows: Ints
    excess: Ints


def shorten(dag: Digraph, feasible: Ints, stop: Ints, work: int) -> tuple[Ints, bool]:
    """Improve feasible values for ``work`` visits of arcs at most, and say if they are optimal."""
    values, flows = feasible.copy(), np.zeros(len(dag.tails), np.int64)
    excess = np.zeros(dag.node_count, np.int64)
    np.add.at(excess, dag.tails, dag.weights)
    np.subtract.at(excess, dag.heads, dag.weights)
    whole = _residual(dag.tails, dag.heads, flows, excess)
    while work > 0 and not stop[0]:
        slacks = values[dag.heads] - values[dag.tails] - dag.lengths
        values += _distances(whole, slacks)
        tight = (values[dag.heads] - values[dag.tails] == dag.lengths).nonzero()[0]
        part = _residual(dag.tails[tight], dag.heads[tight], flows[tight], excess)
        work = _send_flow(part, stop, work - 2 * len(whole.arcs) - len(values))
        flows[tight] = part.flows
        if not excess.any():
            return values, True
    return values, False


def _residual(tails: Ints, heads: Ints, flows: Ints, excess: Ints) -> _Residual:
    starts, ends = group_by(np.concatenate((tails, heads)), len(excess))
    arcs = np.where(ends < len(tails), ends, ~(ends - len(tails)))
    return _Residual(starts, np.concatenate((heads, tails))[ends], arcs, flows, excess)


@kernel
def _distances(graph: _Residual, slacks: Ints) -> Ints:
    """Return the least slack between each node and one that lacks flow (Dial, 1969).

    No distance is greater than that of the farthest node with excess.
    """
    count = len(graph.excess)
    distances = np.zeros(count, np.int64)
    # Each bucket is a linked list of records, numbered from 1: a node, and the next record.
    buckets = np.zeros(_FARTHEST_MOVE, np.int64)
    records = np.zeros((count + len(graph.arcs) + 1, 2), np.int64)
    used = waiting = reached = 0
    for node in range(count):
        waiting += int(graph.excess[node] > 0)
        if graph.excess[node] < 0:
            used += 1
            records[used, 0], records[used, 1], buckets[0] = node, buckets[0], used
        else:
            distances[node] = _FARTHEST_MOVE
    while waiting and reached < _FARTHEST_MOVE:
        if buckets[reached] == 0:
            reached += 1
            continue
        node, buckets[reached] = records[buckets[reached], 0], records[buckets[reached], 1]
        if distances[node] < reached:
            continue
        waiting -= int(graph.excess[node] > 0)
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            other, arc = graph.others[entry], graph.arcs[entry]
            if distances[other] > reached and (arc < 0 or graph.flows[arc] > 0):
                far = reached + (slacks[~arc] if arc < 0 else 0)
                if far < distances[other]:
                    distances[other] = far
                    used += 1
                    records[used, 0], records[used, 1], buckets[far] = other, buckets[far], used
    for node in range(count):
        distances[node] = min(distances[node], reached)
    return distances


@kernel
def _send_flow(graph: _Residual, stop: Ints, work: int) -> int:
    """Push and relabel (Goldberg, Tarjan, 1988) until no excess can get on. Return the work left.

    A label is at most the number of arcs to a node that lacks flow, or the node count if none does.
    """
    count, excess = len(graph.excess), graph.excess
    labels, queue = np.zeros(count, np.int64), np.zeros(count, np.int64)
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
            node = queue[first % count]
            first += 1
            end = _discharge(graph, labels, node, queue, end)
            spent += 4 + graph.starts[node + 1] - graph.starts[node]
        work -= spent + period
        if first == end:
            break
    return work


@inner
def _label_exactly(graph: _Residual, labels: Ints, queue: Ints) -> None:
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


@inner
def _discharge(graph: _Residual, labels: Ints, node: int, queue: Ints, end: int) -> int:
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
            queue[end % count] = other
            end += 1
        excess[other] += amount
        excess[node] -= amount
        if excess[node] == 0:
            return end
    labels[node] = min(lowest + 1, count)
    if labels[node] < count:
        queue[end % count] = node
        end += 1
    return end
