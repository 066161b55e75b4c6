"""Slow and plain counterparts of the planar algorithms, and random input for them."""

from itertools import permutations, product

import networkx as nx
import numpy as np

from lagen import Edge, Graph, Node
from lagen.model.control import Control


class Recorder(Control):
    def stage(self, name, data, seconds):
        self.stages[name] = data


def graph_of(pairs, node_count=None):
    pairs = list(pairs)
    node_count = max(map(max, pairs)) + 1 if node_count is None else node_count
    nodes = [Node(str(node)) for node in range(node_count)]
    return Graph(nodes, [Edge(str(tail), str(head)) for tail, head in pairs])


def arrays_of(pairs):
    ends = np.array(list(pairs), np.int64).reshape(-1, 2)
    return ends[:, 0].copy(), ends[:, 1].copy()


def glued_planar_graph(random, pieces):
    """A connected planar multigraph of rigid pieces, glued along edges or at nodes."""
    shapes = [nx.octahedral_graph(), nx.wheel_graph(5), nx.complete_graph(4), nx.cycle_graph(3)]
    pairs = list(random.choice(shapes[:2]).edges)
    for _ in range(pieces - 1):
        piece, fresh = list(random.choice(shapes).edges), max(map(max, pairs)) + 1
        at = random.randrange(len(pairs))
        poles = piece.pop(random.randrange(len(piece)))
        names = dict(zip(poles, pairs[at], strict=True))
        style = random.random()
        if style < 0.35:  # In series with an edge.
            names[poles[1]], pairs[at] = fresh, (fresh, pairs[at][1])
            fresh += 1
        elif style < 0.75:
            del pairs[at]
        elif style < 0.85:
            del names[poles[1]]
        for node in sorted({node for pair in piece for node in pair} - set(names)):
            names[node], fresh = fresh, fresh + 1
        pairs += [(names[tail], names[head]) for tail, head in piece]
    if random.random() < 0.2:
        pairs.append(random.choice(pairs))
    return [pair if random.random() < 0.5 else pair[::-1] for pair in pairs]


def faces_of(rotations):
    """Map each dart to the number of the face that holds the corner before it."""
    following = {darts[at - 1]: dart for darts in rotations for at, dart in enumerate(darts)}
    face_of = {}
    for first in following:
        dart = first
        while dart not in face_of:
            face_of[dart] = first
            dart = following[dart ^ 1]
    return face_of


def all_embeddings(pairs):
    """Every planar rotation system of a connected graph, built by adding edges in all ways."""
    rank = {node: at for at, node in enumerate(nx.bfs_tree(nx.Graph(pairs), pairs[0][0]))}
    order = sorted(enumerate(pairs), key=lambda e: sorted(map(rank.get, e[1]), reverse=True))
    found = [[()] * len(rank)]
    for edge, (tail, head) in order:
        extended = []
        for rotations in found:
            face_of, one, other = faces_of(rotations), rotations[tail], rotations[head]
            for i, j in product(range(len(one) or 1), range(len(other) or 1)):
                if not one or not other or face_of[one[i]] == face_of[other[j]]:
                    extended.append(new := list(rotations))
                    new[tail] = (*one[:i], 2 * edge, *one[i:])
                    new[head] = (*other[:j], 2 * edge + 1, *other[j:])
        found = extended
    return found


def dual_distances(rotations):
    """Return the function that gives the crossings between the corners before two darts."""
    face_of = faces_of(rotations)
    dual = nx.Graph((face, face_of[dart ^ 1]) for dart, face in face_of.items())
    return lambda start, goal: nx.shortest_path_length(dual, face_of[start], face_of[goal])


def leaves_of(tree):
    [(kind, children)] = tree.items()
    return [children] if kind == "edge" else [leaf for c in children for leaf in leaves_of(c)]


def linear_orders(tree):
    [(kind, children)] = tree.items()
    if kind == "edge":
        return [(children,)]
    arranged = {"oriented": [children], "mirror": [children, children[::-1]]}
    return [
        sum(parts, ())
        for order in arranged.get(kind, permutations(children))
        for parts in product(*map(linear_orders, order))
    ]


def obeys(tree, around, new_edge=None):
    """Whether the edges around a node, clockwise, are in an order that a tree allows."""
    named = set(leaves_of(tree))
    if set(around) - named == {new_edge}:
        [(kind, children)] = tree.items()
        widened = (
            [*children[:at], {"edge": new_edge}, *children[at:]] for at in range(len(children))
        )
        return any(obeys({kind: choice}, around) for choice in widened)
    turns = {tuple([*around, *around][at : at + len(named)]) for at in range(len(around))}
    return not turns.isdisjoint(linear_orders(tree))


def random_tree(random, edges):
    """A constraint tree that allows the edges in the given order."""
    children = [{"edge": edge} for edge in edges]
    while len(children) > 2 and random.random() < 0.4:
        start = random.randrange(len(children) - 1)
        part = slice(start, start + random.randint(2, 3))
        children[part] = [{random.choice(["grouping", "mirror", "oriented"]): children[part]}]
    return {random.choice(["grouping", "mirror", "oriented", "oriented", "oriented"]): children}


def edges_around(drawing):
    """The edges around each of a planarization's own nodes, without the loops."""
    edge_of, is_loop = drawing.segment_edges, drawing.tails == drawing.heads
    return [
        [int(edge_of[dart >> 1]) for dart in darts if not is_loop[edge_of[dart >> 1]]]
        for darts in drawing.embedding.rotations()[: drawing.node_count]
    ]


def assert_is_drawing(drawing, pairs):
    """Check a planarization by Euler's formula, and that its crossings are true ones."""
    assert list(zip(drawing.tails.tolist(), drawing.heads.tolist(), strict=True)) == list(pairs)
    _, origin, clockwise = embedding = drawing.embedding
    rotations = embedding.rotations()
    assert (origin[clockwise] == origin).all()
    assert sorted(dart for darts in rotations for dart in darts) == list(range(len(origin)))
    planarized = nx.MultiGraph(origin.reshape(-1, 2).tolist())
    faces = len(set(faces_of(rotations).values()))
    euler = len(planarized) - planarized.number_of_edges() + faces
    assert euler == 2 * nx.number_connected_components(planarized)
    edge_of = drawing.segment_edges
    for darts in rotations[drawing.node_count :]:
        first, second, third, fourth = (edge_of[dart >> 1] for dart in darts)
        assert first == third != second == fourth
    for edge in np.flatnonzero(drawing.tails == drawing.heads):
        dart = 2 * drawing.segment_starts[edge]
        assert dart + 1 == clockwise[dart] or dart == clockwise[dart + 1]
