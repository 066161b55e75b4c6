"""Where the free nodes would like to be: as in the layered drawing, pulled along by the pins."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.layered.model.problem import Problem
from lagen.layered.pinning.pins import Pins

# What no edge ties to a pin follows the mean of all moves.
_DRIFT = 1e-9


def wished_centres(
    problem: Problem, pins: Pins, layered: Floats, bodies: Ints, earlier: Floats
) -> Floats:
    """Move each body by the mean of its neighbours' moves, which is Tutte's method on the moves.

    The nodes of a body move together. Pins, and nodes with an ``earlier`` centre, are held.
    """
    given = earlier.copy()
    if not pins.are_absolute and not np.isnan(earlier[pins.nodes]).all():
        given += np.nanmedian(pins.centres - earlier[pins.nodes], axis=0)
    given[pins.nodes] = pins.centres
    held = ~np.isnan(given[:, 0])
    counts = np.bincount(bodies[held], minlength=bodies.max() + 1)
    moves = np.zeros((len(counts), 2))
    np.add.at(moves, bodies[held], (given - layered)[held] / counts[bodies[held], None])
    free = (counts == 0).nonzero()[0]
    if len(free):
        from scipy.sparse import coo_array, csgraph, eye_array
        from scipy.sparse.linalg import spsolve

        ends = bodies[problem.sources], bodies[problem.targets]
        links = coo_array((np.ones(len(problem.sources)), ends), shape=(len(counts),) * 2)
        rows = csgraph.laplacian((links + links.T).tocsr()).tocsr()[free]
        pulls = _DRIFT * moves[counts > 0].mean(axis=0) - rows @ moves
        moves[free] = spsolve((rows[:, free] + _DRIFT * eye_array(len(free))).tocsc(), pulls)
    wished: Floats = layered + moves[bodies].round(3)
    wished[pins.nodes] = pins.centres
    return wished
