"""Crossings between two layers."""

from collections.abc import Iterable, Sequence

import numpy as np

from lagen.layered.counting.bilayer import make_bilayer
from lagen.layered.counting.methods import CountingMethod, counter


def count_crossings(
    edges: Iterable[Sequence[float]],
    weights: Iterable[int] | None = None,
    *,
    method: CountingMethod = "barth-juenger-mutzel",
) -> int:
    """Count the crossings of straight edges between two layers.

    Parameters
    ----------
    edges
        For each edge, the positions of its upper and its lower end.
    weights
        A whole number for each edge. A crossing counts as the product of its two edges' weights.
    method
        The algorithm. All give the same count.

    Returns
    -------
    int
        The weighted number of crossings. Edges with a common end do not cross.

    Raises
    ------
    InputError
        If an edge is no pair of finite numbers, or a weight or the method is wrong.

    Notes
    -----
    The default takes O(E log V), for the V nodes of the smaller layer.

    References
    ----------
    .. [1] Barth, Jünger and Mutzel, "Simple and efficient bilayer cross counting", Graph Drawing
       2002.

    Examples
    --------
    >>> import lagen
    >>> lagen.count_crossings([(0, 1), (1, 0), (2, 0)], [5, 1, 2])
    15
    """
    return counter(method)(make_bilayer(edges, weights)[0])


def list_crossings(edges: Iterable[Sequence[float]]) -> list[tuple[int, int]]:
    """List the pairs of straight edges between two layers that cross.

    Parameters
    ----------
    edges
        For each edge, the positions of its upper and its lower end.

    Returns
    -------
    list[tuple[int, int]]
        Sorted pairs of indices into ``edges``.

    Raises
    ------
    InputError
        If an edge is no pair of finite numbers.

    Notes
    -----
    The sweep takes O(E + C) for C crossings, besides sorting.

    References
    ----------
    .. [1] Sander, "Graph layout through the VCG tool", Graph Drawing 1994.

    Examples
    --------
    >>> import lagen
    >>> lagen.list_crossings([(0, 1), (1, 0), (2, 0)])
    [(0, 1), (0, 2)]
    """
    from lagen.layered.counting.sander import crossing_pairs

    bilayer, order = make_bilayer(edges)
    return sorted(map(tuple, np.sort(order[crossing_pairs(bilayer)], axis=1).tolist()))
