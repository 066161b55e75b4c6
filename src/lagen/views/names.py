"""Looking names up: exactly, by glob, and the nearest ones for an error."""

import difflib
import fnmatch
import heapq
import re
from collections.abc import Callable, Collection, Iterable

import numpy as np

from lagen.errors import InputError, listed, quoted
from lagen.views.source import Source

_COMPARED, _OFFERED, _LONGEST = 100, 5, 40


def node_named(source: Source, name: str) -> int:
    """Return a node's position, or raise an error with the nearest ids."""
    if (node := source.find(name)) is None:
        raise unknown("node", name, source.ids(np.arange(source.size()[0])))
    return node


def unknown(what: str, name: str, known: Collection[str]) -> InputError:
    """Return the error for a name that is not among the known ones."""
    if near := nearest(name, known):
        advice = f"the nearest names are {listed(near)}"
    else:
        advice = f"there are {listed(list(known)[:9])}" if known else "there are none"
    return InputError(f"there is no {what} {quoted(name)}; {advice}")


def nearest(name: str, known: Iterable[str]) -> list[str]:
    """Return the few most similar names. Shared letter pairs pick those that are compared."""
    wanted = name.casefold()[:_LONGEST]
    pairs = {wanted[at : at + 2] for at in range(max(1, len(wanted) - 1))}

    def shared(other: str) -> float:
        return sum(map(other.casefold().__contains__, pairs)) / (len(wanted) + len(other) + 1)

    def similarity(other: str) -> float:
        folded = other.casefold()
        ratio = difflib.SequenceMatcher(None, folded[: 2 * _LONGEST], wanted).ratio()
        return ratio + (0.3 if wanted in folded else 0)

    scores = {other: similarity(other) for other in heapq.nlargest(_COMPARED, known, shared)}
    best = heapq.nlargest(_OFFERED, scores, scores.__getitem__)
    return [other for other in best if scores[other] >= 0.5]


def matcher(patterns: Collection[str]) -> Callable[[str], bool]:
    """Return the test whether a text is one of the patterns, or matches one as a glob."""
    glob = re.compile("|".join(map(fnmatch.translate, patterns)) or "(?!)")
    return lambda text: text in patterns or glob.match(text) is not None
