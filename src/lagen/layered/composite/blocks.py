"""The box of a block, with its title and the places where edges cross its border."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lagen.algorithms.digraph import strong_components
from lagen.appearance.geometry import Rect
from lagen.appearance.measures import Port
from lagen.layered.composite.parts import Part
from lagen.layered.composite.plan import Plan
from lagen.layered.composite.subproblem import Outside
from lagen.layered.model.clusters import box_around, label_is_below, title_box
from lagen.model.drawing import Box

# Edges that go on inside a block need room along its border.
_CROSSED_MARGIN = 18.0
_PORT_GAP, _LOOP_SPAN, _TITLE_GAP = 10.0, 24.0, 8.0


class Entry(NamedTuple):
    """An end of an edge of the outer part at a block."""

    edge: int
    end: int
    #: The node or negated cluster that it goes on to, if it does.
    inside: int | None
    is_loop: bool
    #: 1 if it meets the block's far side, -1 for the near side, and 0 if that is not known yet.
    side: int


class Frame(NamedTuple):
    """A block's box and title in the coordinates of its own part, and how it looks from outside."""

    boxes: list[Box]
    outside: Outside
    #: The middle of what the outer part sees, which may reach beyond the box.
    centre: complex


def entries_of(part: Part) -> dict[int, list[Entry]]:
    """Return for each block of a part the ends of the edges that meet it."""
    numbers = {item: number for number, item in enumerate(part.items)}
    arcs = np.array([[numbers[end.item] for end in ends] for ends in part.edges.values()], np.int64)
    tails, heads = arcs.reshape(-1, 2).T.copy()
    cycles = strong_components(len(numbers), tails, heads)
    on_a_cycle = np.bincount(cycles)[cycles] > 1
    entries = defaultdict(list)
    for edge, ends in part.edges.items():
        is_loop = ends[0].item == ends[1].item
        for end, (item, cluster, inside) in enumerate(ends):
            if item < 0 and not cluster:
                side = 0 if on_a_cycle[numbers[item]] else 1 - 2 * end
                entries[-item].append(Entry(edge, end, inside, is_loop, side))
    return entries


def make_frame(
    plan: Plan,
    block: int,
    content: Rect,
    entries: list[Entry],
    locate: Callable[[int], complex],
    is_box: bool = False,
) -> Frame:
    """Edges cross the border in line with their ends inside, and the title stands aside.

    If the content ``is_box`` already, it gets no margin and no title.
    """
    graph, clusters = plan.problem.graph, plan.problem.clusters
    assert clusters
    subgraph = int(clusters.subgraphs[block])
    direction = plan.directions[plan.parts[clusters.parents[block]]]
    is_upright = direction in ("TB", "BT")
    aims = {entry: locate(entry.inside) for entry in entries if entry.inside is not None}
    size = None if is_box else plan.problem.measures.cluster_labels.get(subgraph)
    margin = max(float(clusters.paddings[block].min()), _CROSSED_MARGIN if aims else 0)
    box = content if is_box else box_around(graph, subgraph, content, margin, size or (0, 0))

    across = {e: aim.real if is_upright else aim.imag for e, aim in aims.items() if not e.is_loop}
    if across:
        middle = box.centre.real if is_upright else box.centre.imag
        across |= {e: middle for e in entries if e.inside is None and not e.is_loop}
    limits = (box.left, box.right) if is_upright else (box.top, box.bottom)
    for side in (-1, 0, 1):
        across |= _spread({e: at for e, at in across.items() if e.side == side}, *limits)
    titles = []
    if size:
        title = title_box(graph, Box("cluster", subgraph, *_place(box)), size)
        opposite = -1 if label_is_below(graph, subgraph) == (direction == "TB") else 1
        struck = [at for e, at in across.items() if is_upright and e in aims and e.side != opposite]
        box, x = _clear_of(struck, box, title)
        titles = [title._replace(x=x)]

    centre = box.centre
    ports = {
        entry[:2]: Port(at - centre.real, 0, None, (0, box.height))
        if is_upright
        else Port(0, at - centre.imag, None, (box.width, 0))
        for entry, at in across.items()
    }
    ports |= _loop_ports(box, {e: aim for e, aim in aims.items() if e.is_loop}, is_upright)
    boxes = [Box("cluster", subgraph, *_place(box)), *titles]
    return Frame(boxes, Outside((box.width, box.height), ports), centre)


def _place(box: Rect) -> tuple[float, float, float, float]:
    return box.centre.real, box.centre.imag, box.width, box.height


def _spread(wished: dict[Entry, float], low: float, high: float) -> dict[Entry, float]:
    """Keep places apart and between the limits, each near the one wished for."""
    if not wished:
        return {}
    entries = sorted(wished, key=wished.__getitem__)
    gap = min(_PORT_GAP, (high - low) / (len(entries) + 1))
    steps = gap * np.arange(len(entries))
    packed = np.array([wished[entry] for entry in entries]) - steps
    later, earlier = np.maximum.accumulate(packed), np.minimum.accumulate(packed[::-1])[::-1]
    # Runs that are too close open out about their middle.
    runs = np.concatenate(((0,), (later[:-1] <= earlier[1:]).cumsum()))
    means = (np.bincount(runs, packed) / np.bincount(runs))[runs]
    places = means.clip(low + gap, max(high - gap - steps[-1], low + gap)) + steps
    return dict(zip(entries, places.tolist(), strict=True))


def _clear_of(xs: list[float], box: Rect, title: Box) -> tuple[Rect, float]:
    """Return the box, widened if need be, and the nearest x at which no edge strikes the title."""
    reach = title.width / 2 + _TITLE_GAP
    choices = [title.x, *(x + way * reach for x in xs for way in (-1, 1))]
    free = [c for c in choices if all(abs(c - x) > reach - 0.01 for x in xs)]

    def widening(x: float) -> float:
        return round(max(box.left + reach - x, x + reach - box.right, 0.0), 2)

    x = min(free, key=lambda x: (widening(x), round(abs(x - title.x), 2)))
    left, right = min(box.left, x - reach), max(box.right, x + reach)
    return box._replace(left=left, width=right - left), x


def _loop_ports(
    box: Rect, aims: dict[Entry, complex], is_upright: bool
) -> Iterator[tuple[tuple[int, int], Port]]:
    """An edge between a block and its own inside leaves it sideways and turns back."""
    half = (box.height if is_upright else box.width) / 2
    wished = {}
    for entry, aim in aims.items():
        wished[entry] = at = (aim - box.centre).imag if is_upright else (aim - box.centre).real
        other = entry._replace(end=1 - entry.end, inside=None)
        wished[other] = at - _LOOP_SPAN if at > 0 else at + _LOOP_SPAN
    for entry, at in _spread(wished, -half, half).items():
        yield (
            entry[:2],
            Port(box.width / 2, at, (1, 0)) if is_upright else Port(at, box.height / 2, (0, 1)),
        )
