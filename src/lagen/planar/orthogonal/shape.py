"""The shape of an orthogonal drawing: where each edge heads and how it bends."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel
from lagen.planar.embedding import Embedding, packed_cycles
from lagen.planar.orthogonal.flow import cheapest_flow

# Headings count quarter turns clockwise, so that adding one turns right.
EAST, SOUTH, WEST, NORTH = range(4)
STEPS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


class Shape(NamedTuple):
    """An orthogonal representation. Several darts of a hub, of degree over 4, share a heading."""

    #: Where each dart heads as it leaves its node.
    headings: Ints
    #: The right turns along each dart; left turns count as negative.
    turns: Ints
    #: The connected component of each node.
    components: Ints


def shape_with_fewest_bends(
    embedding: Embedding, checkpoint: Callable[[], None] = lambda: None
) -> Shape:
    """Give an embedding the fewest bends that its outer faces allow, by one minimum-cost flow.

    This is Tamassia's network (1987): each node hands out four right angles to its faces, and a
    unit that passes from one face to the next bends the edge between them. A hub uses all four
    headings; each further edge costs it one bend of its fan, wherever its right angles go. That is
    the simple Kandinsky model of Bertolazzi, Di Battista and Didimo (2000).
    """
    node_count, origin, clockwise = embedding
    components, order = _explore(node_count, origin, clockwise)
    if not len(order):
        return Shape(origin, origin, components)
    angles, turns = _angles_and_turns(embedding, components, checkpoint)
    headings = _headings(clockwise, order, angles, turns)
    return Shape(_turned_downward(headings, components[embedding.origin]), turns, components)


@kernel
def _explore(node_count: int, origin: Ints, clockwise: Ints) -> tuple[Ints, Ints]:
    """Return each node's component, and for each node with edges the dart back to its finder."""
    lowest, components = np.full(node_count, -1, np.int64), np.full(node_count, -1, np.int64)
    for dart in range(len(origin) - 1, -1, -1):
        lowest[origin[dart]] = dart
    order, done, found, count = np.zeros(node_count, np.int64), 0, 0, 0
    for root in range(node_count):
        if components[root] >= 0:
            continue
        components[root] = count
        if lowest[root] >= 0:
            order[found], found = lowest[root], found + 1
        while done < found:
            dart = first = lowest[origin[order[done]]]
            done += 1
            while True:
                if components[origin[dart ^ 1]] < 0:
                    components[origin[dart ^ 1]] = count
                    order[found], found = dart ^ 1, found + 1
                dart = clockwise[dart]
                if dart == first:
                    break
        count += 1
    return components, order[:found]


def _angles_and_turns(
    embedding: Embedding, components: Ints, checkpoint: Callable[[], None]
) -> tuple[Ints, Ints]:
    """Return the angle from each dart to the next one clockwise, and the turns along each."""
    node_count, origin, clockwise = embedding
    darts = np.arange(len(origin))
    left = _positions(embedding.along_faces)[0]
    corner_face, degrees = left[clockwise], np.bincount(origin, minlength=node_count)
    degree = degrees[origin]
    least, most = (degree <= 4).astype(np.int64), np.maximum(5 - degree, 1)

    demands = 2 * np.bincount(left) - 4
    demands[_outer_faces(corner_face, most, components[origin])] += 8
    supplies = np.concatenate([4 * (degrees > 0), -demands])
    np.subtract.at(supplies, origin, least)
    np.add.at(supplies, node_count + corner_face, least)

    # Among shapes with equally few bends, paths run straight, and a hub's edges head two
    # opposite ways, which puts its neighbours in two rows.
    off_pattern = (degree > 4) & (2 * _positions(clockwise)[1] % degree >= 4)
    room, bend_cost, unbounded = most - least, 2 * len(darts), np.abs(supplies).sum()
    arcs = [
        np.concatenate([origin, origin, node_count + left[darts ^ 1]]),
        node_count + np.concatenate([corner_face, corner_face, left]),
        np.concatenate([room > 0, np.maximum(room - 1, 0), np.full_like(darts, unbounded)]),
        np.concatenate([off_pattern, np.ones_like(darts), np.full_like(darts, bend_cost)]),
    ]
    checkpoint()
    first_unit, further_units, bends = cheapest_flow(supplies, np.array(arcs), checkpoint).reshape(
        3, -1
    )
    return least + first_unit + further_units, bends - bends[darts ^ 1]


def _positions(permutation: Ints) -> tuple[Ints, Ints]:
    """Return the cycle that each dart lies in, and its position there."""
    starts, darts = packed_cycles(permutation)
    owners, places = np.empty((2, len(darts)), np.int64)
    owners[darts] = np.arange(len(starts) - 1).repeat(np.diff(starts))
    places[darts] = np.arange(len(darts))
    return owners, places - starts[owners]


def _outer_faces(corner_face: Ints, widest_angle: Ints, corner_component: Ints) -> Ints:
    """Choose for each component the face whose corners can open widest: it needs fewest bends."""
    openness = np.bincount(corner_face, widest_angle)
    corners = np.argsort(-openness[corner_face], kind="stable")
    return corner_face[corners[np.unique(corner_component[corners], return_index=True)[1]]]


@kernel
def _headings(clockwise: Ints, order: Ints, angles: Ints, turns: Ints) -> Ints:
    headings = np.full(len(clockwise), -1, np.int64)
    for dart in order:
        heading = headings[dart ^ 1] + turns[dart ^ 1] + 2
        while headings[dart] < 0:
            headings[dart] = heading % 4
            heading += angles[dart]
            dart = clockwise[dart]
    return headings


def _turned_downward(headings: Ints, component: Ints) -> Ints:
    """Turn each component so that as many edges as possible set out downward."""
    votes = np.zeros((component.max() + 1, 4), np.int64)
    np.add.at(votes, (component[::2], headings[::2]), 1)
    turned: Ints = (headings + SOUTH - votes.argmax(axis=1)[component]) % 4
    return turned
