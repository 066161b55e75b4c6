"""What a drawing of a view knows about the graph that it does not show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

Reason: TypeAlias = Literal["implied", "hub"]

# Dark enough for white letters. Colours repeat, so the letters tell hubs apart.
_HUB_COLOURS = (
    *("#1f6fb4", "#c8500a", "#23803c", "#b92d5d", "#7449a8"),
    *("#0b7f8a", "#8a5a2b", "#6b7510", "#555f6e"),
)


class OmittedEdge(NamedTuple):
    """An edge between drawn nodes that is not drawn, and how many of the input's it stands for."""

    source: str
    target: str
    reason: Reason
    edge_count: int = 1


class Hub(NamedTuple):
    """A node whose incoming edges are replaced by its mark on each of its ``users``."""

    id: str
    mark: str
    colour: str
    users: int


class EdgeTally(NamedTuple):
    """What became of the input's edges. Each is counted once."""

    drawn: int
    grouped: int
    implied: int
    hub: int
    outside: int


@dataclass(frozen=True)
class ViewData:
    """Nodes go by the ids of the drawn graph."""

    #: The numbers of nodes and edges of the whole graph.
    whole: tuple[int, int]
    #: The nodes that the selection names.
    focus: Sequence[str]
    #: The nodes that each group stands for, its main member first.
    members: Mapping[str, Sequence[str]]
    #: For the nodes at the border, how many predecessors and successors are not selected.
    hidden: Mapping[str, tuple[int, int]]
    #: How many of the input's edges each drawn edge stands for.
    edge_counts: Sequence[int]
    omitted: Sequence[OmittedEdge]
    #: How many of the input's nodes are selected, and how many of its edges lie inside groups.
    selected_nodes: int
    grouped_edges: int

    @cached_property
    def hub_users(self) -> dict[str, list[str]]:
        """The users of each hub, the most used hub first."""
        users: dict[str, dict[str, None]] = {}
        for edge in self.omitted:
            if edge.reason == "hub":
                users.setdefault(edge.target, {})[edge.source] = None
        ranked = sorted(users, key=lambda hub: (-len(users[hub]), hub))
        return {hub: list(users[hub]) for hub in ranked}

    @cached_property
    def hubs(self) -> list[Hub]:
        return [
            Hub(hub, _letters(rank), _HUB_COLOURS[rank % len(_HUB_COLOURS)], len(users))
            for rank, (hub, users) in enumerate(self.hub_users.items())
        ]

    @cached_property
    def hubs_of(self) -> dict[str, list[Hub]]:
        """The hubs whose marks each node bears."""
        marks: dict[str, list[Hub]] = {}
        for hub in self.hubs:
            for user in self.hub_users[hub.id]:
                marks.setdefault(user, []).append(hub)
        return marks

    @cached_property
    def tally(self) -> EdgeTally:
        drawn = sum(self.edge_counts)
        hub = sum(edge.edge_count for edge in self.omitted if edge.reason == "hub")
        implied = sum(edge.edge_count for edge in self.omitted) - hub
        outside = self.whole[1] - drawn - self.grouped_edges - implied - hub
        return EdgeTally(drawn, self.grouped_edges, implied, hub, outside)

    @property
    def note(self) -> str:
        """The line that says what is not drawn. Empty if everything is."""
        nodes, edges = self.whole
        if self.selected_nodes == nodes and self.tally.drawn == edges and not self.members:
            return ""
        shown = f"{self.selected_nodes:,} of " if self.selected_nodes < nodes else ""
        shown += _counted(nodes, "node")
        if self.members:
            grouped = sum(map(len, self.members.values()))
            shown += f", {grouped:,} in {_counted(len(self.members), 'group')}"
        fates = ("drawn", "inside groups", "implied by others", "to hubs", "outside the view")
        parts = [f"{n:,} {fate}" for n, fate in zip(self.tally, fates, strict=True) if n]
        return f"{shown}. {_counted(edges, 'edge')}: {', '.join(parts)}." if parts else f"{shown}."


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _letters(rank: int) -> str:
    """Count as spreadsheets name their columns: A to Z, then AA."""
    letters = ""
    while rank >= 0:
        letters = chr(ord("A") + rank % 26) + letters
        rank = rank // 26 - 1
    return letters
