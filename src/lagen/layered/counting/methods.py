"""The counting methods, by name."""

from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

from lagen.errors import InputError
from lagen.layered.counting.bilayer import Bilayer

CountingMethod: TypeAlias = Literal[
    "naive", "sander", "insertion-sort", "merge-sort", "waddle-malhotra", "barth-juenger-mutzel"
]


def counter(name: CountingMethod) -> Callable[[Bilayer], int]:
    """Return a method's ``count``, which gives the weighted crossings and changes nothing."""
    if name not in (names := get_args(CountingMethod)):
        raise InputError(f"method must be one of {', '.join(names)}, not {name!r}")
    match name:
        case "naive":
            from lagen.layered.counting.naive import count
        case "sander":
            from lagen.layered.counting.sander import count
        case "insertion-sort":
            from lagen.layered.counting.insertion_sort import count
        case "merge-sort":
            from lagen.layered.counting.merge_sort import count
        case "waddle-malhotra":
            from lagen.layered.counting.waddle_malhotra import count
        case "barth-juenger-mutzel":
            from lagen.layered.counting.barth_juenger_mutzel import count
    return count
