"""Random ordering graphs with ports, flat edges and constraints, and their crossings by pairs."""

import random
from itertools import combinations, pairwise

import numpy as np

from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.constraints import without_contradictions
from lagen.layered.ordering.model.ordering_graph import DOWN, UNRULED, UP, plain_ordering_graph
from lagen.layered.ordering.sweep import Plan, sweep
from tests.layered.random_inputs import context


def random_ruled(seed, widths=(2, 5), height=4, constrained=True):
    """Return a graph whose levels have that many slots, and a random order within its rules."""
    rng = random.Random(seed)
    levels = [level for level in range(height) for _ in range(rng.randint(*widths))]
    loads, links = np.bincount(levels), []
    for _ in range(2 * len(levels)):
        upper, lower = sorted(rng.sample(range(len(levels)), 2))
        passed = loads[levels[upper] + 1 : levels[lower]]
        if levels[upper] < levels[lower] and (passed < widths[1]).all():
            passed += 1
            links.append((upper, lower))
    graph = plain_ordering_graph(len(levels), *np.array(links or [(0, len(levels) - 1)]).T)

    def table(values):
        return np.array([[rng.choice(values) for _ in graph.weights] for _ in range(2)])

    flats = [
        (*rng.sample(pair, 2), rng.randint(0, 2), constrained and rng.random() < 0.3)
        for pair in combinations(range(len(levels)), 2)
        if levels[pair[0]] == levels[pair[1]] and rng.random() < 0.6 * (seed % 3 > 0)
    ]
    is_ruled = table([0, int(constrained and seed % 4 > 1)]) > 0
    ports = table([-9, 0, 0, 9]) * (seed % 2)
    for one, other in combinations(range(len(links)), 2):
        if links[one] == links[other]:
            # Else they would cross whatever the order, which the search does not count.
            ports[:, other] = ports[:, one]
    graph = graph._replace(
        weights=table([1, 1, 2])[0],
        ports=ports,
        precedences=np.where(is_ruled, np.arange(len(graph.weights)), UNRULED),
        flats=np.array(flats, np.int64).reshape(-1, 4).T.copy(),
    )
    tied = np.concatenate((graph.flats[:2], graph.flats[1::-1]), axis=1)
    graph.freedom[tied.ravel()] -= 1
    graph = graph._replace(ties=np.concatenate((tied, 0 * tied[:1])))
    levels = np.array(levels)
    graph = without_contradictions(graph, levels)
    keys = np.array([rng.random() for _ in graph.written_order(levels)])
    return graph, sweep(graph, Arrangement(levels, keys), Plan(), context())


def paths(graph, levels):
    """Return each slot's level, and each link's slots from the top."""
    levels, found = levels.tolist(), []
    for upper, lower in graph.ends.T.tolist():
        passed = range(levels[upper] + 1, levels[lower])
        found.append([upper, *range(len(levels), len(levels) + len(passed)), lower])
        levels += passed
    return levels, found


def crossings_at(graph, levels, x, level):
    """Count by pairs what crosses above a level, given the x of its slots and of those above."""
    levels, links = paths(graph, levels)
    segments = [
        ((x[a], ports[DOWN] * (a == path[0])), (x[b], ports[UP] * (b == path[-1])), weight)
        for path, ports, weight in zip(links, graph.ports.T, graph.weights, strict=True)
        for a, b in pairwise(path)
        if levels[b] == level
    ]
    arches = [(*sorted((x[a], x[b])), w) for a, b, w, _ in graph.flats.T if levels[a] == level]
    return int(
        sum(v * w for a, b, v in segments for c, d, w in segments if a < c and b > d)
        + sum(v * w for a, b, v in arches for _, (c, _), w in segments if a < c < b)
        + sum(v * w for a, b, v in arches for c, d, w in arches if a < c < b < d)
    )


def crossings(graph, arrangement):
    levels, keys = arrangement
    return sum(crossings_at(graph, levels, keys, level) for level in range(levels.max() + 1))


def demands(graph, levels):
    """List the pairs of slots of which the first must be on the left."""
    pairs, links = (
        [(a, b) for a, b, _, ordered in graph.flats.T if ordered],
        paths(graph, levels)[1],
    )
    for side, node, slot in ((DOWN, 0, 1), (UP, -1, -2)):
        ruled = [links[link] for link in (graph.precedences[side] > UNRULED).nonzero()[0]]
        pairs += [(a[slot], b[slot]) for a, b in combinations(ruled, 2) if a[node] == b[node]]
    return [(a, b) for a, b in pairs if a != b]


def is_lawful(graph, arrangement):
    levels, keys = arrangement
    above, below, distances = graph.ties
    return (levels[below] - levels[above] >= distances).all() and all(
        keys[a] < keys[b] for a, b in demands(graph, levels)
    )
