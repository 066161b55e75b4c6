"""Turning a problem into the plain digraph that cycle removal and layering work on."""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints, filled
from lagen.algorithms.digraph import Digraph, from_zero
from lagen.layered.model.problem import Problem


def demand_graph(problem: Problem) -> tuple[Digraph, Ints, Bools]:
    """Merge the nodes that share a layer, and keep the edges that constrain the rest.

    Return the digraph, the edge behind each arc, and which arcs are turned around already because
    they enter the first layer or leave the last. The digraph may share the problem's arrays.
    """
    rank_sets, tails, heads = problem.rank_sets, problem.sources, problem.targets
    widths = filled(problem.node_count, 1)
    if rank_sets:
        widths, tails, heads = (
            np.bincount(rank_sets.sets),
            rank_sets.sets[tails],
            rank_sets.sets[heads],
        )
    edges = (problem.constraining & (tails != heads)).nonzero()[0]
    graph = Digraph(widths, tails, heads, problem.weights, problem.lengths)
    if len(edges) < len(tails):
        graph = Digraph(widths, *(field[edges] for field in graph[1:]))
    if not rank_sets:
        return graph, edges, np.zeros(len(edges), np.bool_)
    forced = (graph.heads == rank_sets.first) | (graph.tails == rank_sets.last)
    return graph.reversing(forced), edges, forced


def demand_dag(problem: Problem, reversed_edges: Bools) -> Digraph:
    """Return the acyclic digraph, with weightless arcs that hold the first and the last layer."""
    graph, edges, forced = demand_graph(problem)
    dag = graph.reversing(reversed_edges[edges] != forced)
    rank_sets = problem.rank_sets
    if rank_sets and rank_sets.first >= 0:
        others = np.delete(np.arange(dag.node_count), rank_sets.first)
        dag = dag.extended(
            0, np.full_like(others, rank_sets.first), others, 0, rank_sets.first_distance
        )
    if rank_sets and rank_sets.last >= 0:
        others = np.delete(np.arange(dag.node_count), rank_sets.last)
        dag = dag.extended(
            0, others, np.full_like(others, rank_sets.last), 0, rank_sets.last_distance
        )
    return dag


def with_tight_clusters(problem: Problem, dag: Digraph) -> Digraph:
    """Add a top and a bottom node for each cluster, and an arc that pulls them together."""
    clusters = problem.clusters
    if clusters is None:
        return dag
    tops = dag.node_count + 2 * (np.arange(len(clusters)) - 1)
    nodes, nested = clusters.homes.nonzero()[0], clusters.parents.nonzero()[0]
    members = problem.rank_sets.sets[nodes] if problem.rank_sets else nodes
    above = tops[np.concatenate((clusters.homes[nodes], clusters.parents[nested]))]
    dag = dag.extended(2 * (len(clusters) - 1), tops[1:], tops[1:] + 1, 2, 0)
    dag = dag.extended(0, above, np.concatenate((members, tops[nested])), 0, 0)
    return dag.extended(0, np.concatenate((members, tops[nested] + 1)), above + 1, 0, 0)


def node_layers(problem: Problem, layers: Ints) -> Ints:
    """Give each node its set's layer, counted from 0 in each component."""
    own = layers[problem.rank_sets.sets] if problem.rank_sets else layers[: problem.node_count]
    return from_zero(own, problem.components)
