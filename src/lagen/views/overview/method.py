"""The overview: at most so many groups, none of which swallows the graph."""

import numpy as np

from lagen.algorithms.arrays import Ints


def summarize(
    given: Ints, tails: Ints, heads: Ints, ids: list[str], focus: list[int], most: int
) -> list[Ints]:
    """Return the members of at most ``most`` groups, each with its main member first."""
    degrees = np.bincount(np.concatenate([tails, heads]), minlength=len(ids))
    order = np.array([n for n in sorted(range(len(ids)), key=ids.__getitem__) if n not in focus])
    parts = np.array_split(order, max(1, most - len(focus)))
    return [part[np.argsort(-degrees[part], kind="stable")] for part in parts if len(part)]
