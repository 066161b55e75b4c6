"""Seeded graphs of any size."""

import random

import lagen


def graph_of(count, pairs):
    nodes = [lagen.Node(f"n{number}") for number in range(count)]
    return lagen.Graph(nodes, [lagen.Edge(nodes[a].id, nodes[b].id) for a, b in pairs])


def dependencies(count, least=1, most=2):
    """Each package needs from ``least`` to ``most`` older ones.

    Half of the picks go by popularity, which makes a few libraries that very many need.
    """
    chance, needed, pairs = random.Random(0), [0], []
    for package in range(1, count):
        picks = set()
        while len(picks) < min(package, least + package % (most - least + 1)):
            picks.add(chance.choice(needed) if chance.random() < 0.5 else chance.randrange(package))
        needed += sorted(picks)
        pairs += [(package, library) for library in sorted(picks)]
    return graph_of(count, pairs)


def chain(count):
    return graph_of(count, [(node - 1, node) for node in range(1, count)])


def star(count):
    return graph_of(count, [(0, node) for node in range(1, count)])


def long_edges(count):
    """A chain in which every tenth node also skips up to a thousand layers."""
    chance = random.Random(0)
    skips = [(node, node + chance.randint(2, 1000)) for node in range(0, count, 10)]
    steps = [(node - 1, node) for node in range(1, count)]
    return graph_of(count, steps + [pair for pair in skips if pair[1] < count])


def random_edges(count):
    """A chain with half as many edges again, each between any two of its nodes."""
    chance = random.Random(0)
    skips = [sorted(chance.sample(range(count), 2)) for _ in range(count // 2)]
    return graph_of(count, [(node - 1, node) for node in range(1, count)] + skips)
