"""The options of a view, which the kinds of job that draw a graph share."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, NamedTuple

from lagen.errors import InputError, quoted
from lagen.model.options import Options, Texts, option

_WIDEST_ASPECT = 100


class Condition(NamedTuple):
    """One ``KEY=VALUE`` or ``KEY!=VALUE``, where the value may be a glob."""

    key: str
    pattern: str
    negated: bool


@dataclass(frozen=True, kw_only=True)
class ViewOptions(Options):
    """Selection comes first, then grouping, then simplification."""

    around: str | None = option(None, "Select this node and its neighbours", metavar="NODE")
    depth: int | None = option(
        None, "The most steps from that node [default: 1 around it, otherwise any number]"
    )
    ancestors_of: str | None = option(None, "Select all that leads to this node", metavar="NODE")
    descendants_of: str | None = option(None, "Select all that this node leads to", metavar="NODE")
    between: tuple[str, str] | None = option(
        None, "Select all that lies on a path between two nodes", metavar="A B"
    )
    where: Texts = option((), "Keep the nodes with this attribute value", metavar="KEY=VALUE")
    exclude: Texts = option((), "Leave out the nodes whose ids match", metavar="GLOB")
    collapse: Texts = option((), "Draw this cluster as one node", metavar="CLUSTER")
    group_by: str | None = option(None, "Draw a node for each value of this", metavar="ATTR")
    overview: int | None = option(None, "Find groups, so that at most N nodes remain", 2, 2000)
    open: Texts = option((), "Draw only this group's members; repeat to go deeper", metavar="GROUP")
    reduce: bool | None = option(None, "Leave out the edges that other paths imply")
    hubs: bool | None = option(None, "Replace the edges to the most used nodes by marks")
    bundle: bool | None = option(None, "Join edges with a common end into trunks")
    simplify: bool = option(False, "Reduce, mark hubs, bundle, and stack wide fans")
    aspect: str | None = option(None, "Fit a screen or page of this shape", metavar="W:H")

    def __post_init__(self) -> None:
        if isinstance(self.where, Mapping):
            object.__setattr__(self, "where", [f"{k}={v}" for k, v in self.where.items()])
        if isinstance(self.aspect, int | float):
            object.__setattr__(self, "aspect", str(self.aspect))
        super().__post_init__()
        for name in ("where", "exclude", "collapse"):
            if getattr(self, name):
                object.__setattr__(self, name, tuple(sorted({*getattr(self, name)})))
        _ = self.conditions, self.aspect_ratio
        starts = (self.around, self.ancestors_of, self.descendants_of)
        if self.depth is not None and starts == (None, None, None):
            raise InputError("depth needs around, ancestors_of or descendants_of")
        if self.open and not self.groups:
            raise InputError("open needs the groups of collapse, group_by or overview")

    @property
    def conditions(self) -> list[Condition]:
        return [_condition(text) for text in self.where]

    @property
    def aspect_ratio(self) -> float | None:
        """The wanted width divided by the height."""
        return None if self.aspect is None else _ratio(self.aspect)

    @property
    def focus(self) -> list[str]:
        """The nodes that the selection names."""
        named = (self.around, self.ancestors_of, self.descendants_of, *(self.between or ()))
        return list(dict.fromkeys(name for name in named if name is not None))

    @property
    def selects(self) -> bool:
        return bool(self.focus or self.where or self.exclude)

    @property
    def groups(self) -> bool:
        return bool(self.collapse) or self.group_by is not None or self.overview is not None

    def wants(self, simplification: Literal["reduce", "hubs", "bundle"]) -> bool:
        """Whether a simplification is asked for, by its own option or by ``simplify``."""
        own: bool | None = getattr(self, simplification)
        return self.simplify if own is None else own

    @property
    def view(self) -> dict[str, Any]:
        """The options of the view as JSON. Empty if the whole graph is drawn as it is."""
        view = {name: value for name, value in self.to_dict().items() if name in VIEW_OPTIONS}
        if self.depth == 1 and self.ancestors_of is None and self.descendants_of is None:
            del view["depth"]
        return view if any(value is not False for value in view.values()) else {}


VIEW_OPTIONS = tuple(field.name for field in fields(ViewOptions)[len(fields(Options)) :])


def view_key(options: Mapping[str, Any]) -> str:
    """Return the same text for all job options that ask for the same view, and "" for none."""
    view = ViewOptions(**{name: options[name] for name in VIEW_OPTIONS if name in options}).view
    return json.dumps(view, sort_keys=True, separators=(",", ":")) if view else ""


def _condition(text: str) -> Condition:
    if not (match := re.fullmatch(r"(?s)([^=]+?)(!?)=(.*)", text)):
        raise InputError(f"where must be KEY=VALUE or KEY!=VALUE, not {quoted(text)}")
    return Condition(match[1], match[3], bool(match[2]))


def _ratio(text: str) -> float:
    try:
        width, *heights = map(float, re.split("[:x/]", text, maxsplit=1))
        ratio = width / math.prod(heights)
    except (ValueError, ZeroDivisionError):
        ratio = math.nan
    if not 1 / _WIDEST_ASPECT <= ratio <= _WIDEST_ASPECT:
        raise InputError(
            f"aspect must be like 16:9, from 1:{_WIDEST_ASPECT} to {_WIDEST_ASPECT}:1, "
            f"not {quoted(text)}"
        )
    return ratio
