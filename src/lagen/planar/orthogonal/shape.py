"""The shape of an orthogonal drawing: where each edge heads and how it bends."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from lagen.algorithms.arrays import Ints
from lagen.planar.embedding import Embedding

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


def shape_with_fewest_bends(embedding: Embedding) -> Shape:
    """Give an embedding the fewest bends that its outer faces allow, by one minimum-cost flow.

    This is Tamassia's network (1987): each node hands out four right angles to its faces, and a
    unit that passes from one face to the next bends the edge between them. A hub uses all four
    headings; each further edge costs it one bend of its fan, wherever its right angles go. That is
    the simple Kandinsky model of Bertolazzi, Di Battista and Didimo (2000).
    """
    rotations = embedding.rotations()
    components, order = _explore(embedding, rotations)
    if not order:
        return Shape(embedding.origin, embedding.origin, components)
    angles, turns = _angles_and_turns(embedding, rotations, components)
    headings = _headings(embedding, order, angles, turns)
    return Shape(_turned_downward(headings, components[embedding.origin]), turns, components)


def _explore(embedding: Embedding, rotations: list[list[int]]) -> tuple[Ints, list[int]]:
    """Return each node's component, and for each node with edges the dart back to its finder."""
    origin = embedding.origin.tolist()
    components, order, count = [-1] * embedding.node_count, [], 0
    for root, around in enumerate(rotations):
        if components[root] >= 0:
            continue
        components[root], found = count, around[:1]
        for entry in found:
            for dart in rotations[origin[entry]]:
                if components[origin[dart ^ 1]] < 0:
                    components[origin[dart ^ 1]] = count
                    found.append(dart ^ 1)
        order += found
        count += 1
    return np.array(components, np.int64), order


def _angles_and_turns(
    embedding: Embedding, rotations: list[list[int]], components: Ints
) -> tuple[Ints, Ints]:
    """Return the angle from each dart to the next one clockwise, and the turns along each."""
    node_count, origin, clockwise = embedding
    darts = np.arange(len(origin))
    left = _positions(embedding.faces())[0]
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
    off_pattern = (degree > 4) & (2 * _positions(rotations)[1] % degree >= 4)
    room, bend_cost, unbounded = most - least, 2 * len(darts), np.abs(supplies).sum()
    first_unit, further_units, bends = _cheapest_flow(
        supplies,
        np.concatenate([origin, origin, node_count + left[darts ^ 1]]),
        node_count + np.concatenate([corner_face, corner_face, left]),
        np.concatenate([room > 0, np.maximum(room - 1, 0), np.full_like(darts, unbounded)]),
        np.concatenate([off_pattern, np.ones_like(darts), np.full_like(darts, bend_cost)]),
    ).reshape(3, -1)
    return least + first_unit + further_units, bends - bends[darts ^ 1]


def _cheapest_flow(supplies: Ints, tails: Ints, heads: Ints, capacities: Ints, costs: Ints) -> Ints:
    """Return the flow on each arc that meets the supplies at the least cost."""
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(
        tails.astype(np.int32), heads.astype(np.int32), capacities, costs
    )
    solver.set_nodes_supplies(np.arange(len(supplies), dtype=np.int32), supplies)
    status = solver.solve()
    if status != solver.OPTIMAL:
        raise RuntimeError(f"the flow of an orthogonal drawing failed: {status}")
    return np.asarray(solver.flows(arcs), np.int64)


def _positions(cycles: list[list[int]]) -> tuple[Ints, Ints]:
    """Return the cycle that each dart lies in, and its position there."""
    lengths = np.array([len(cycle) for cycle in cycles])
    places = np.argsort(np.fromiter(chain.from_iterable(cycles), np.int64))
    owners = np.repeat(np.arange(len(cycles)), lengths)[places]
    return owners, places - (np.cumsum(lengths) - lengths)[owners]


def _outer_faces(corner_face: Ints, widest_angle: Ints, corner_component: Ints) -> Ints:
    """Choose for each component the face whose corners can open widest: it needs fewest bends."""
    openness = np.bincount(corner_face, widest_angle)
    corners = np.argsort(-openness[corner_face], kind="stable")
    return corner_face[corners[np.unique(corner_component[corners], return_index=True)[1]]]


def _headings(embedding: Embedding, order: list[int], angles: Ints, turns: Ints) -> Ints:
    clockwise, angle, turn = embedding.clockwise.tolist(), angles.tolist(), turns.tolist()
    headings = [-1] * len(clockwise)
    for dart in order:
        heading = headings[dart ^ 1] + turn[dart ^ 1] + 2
        while headings[dart] < 0:
            headings[dart] = heading % 4
            heading += angle[dart]
            dart = clockwise[dart]
    return np.array(headings, np.int64)


def _turned_downward(headings: Ints, component: Ints) -> Ints:
    """Turn each component so that as many edges as possible set out downward."""
    votes = np.zeros((component.max() + 1, 4), np.int64)
    np.add.at(votes, (component[::2], headings[::2]), 1)
    turned: Ints = (headings + SOUTH - votes.argmax(axis=1)[component]) % 4
    return turned
