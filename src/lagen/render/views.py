"""What a picture of a view adds: marks on its nodes, and beneath it a legend and a note."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lagen.appearance.fonts import Font
from lagen.appearance.geometry import Rect
from lagen.appearance.marks import Link, Linked, Mark, Oval, Path, Pen, Text, moved
from lagen.appearance.nodes import NodeAppearance
from lagen.model.drawing import DrawingData
from lagen.model.view import Hub, ViewData

_WHITE, _GREY, _PALE, _FOCUS = "#ffffff", "#4a5260", "#e9ecf1", "#ffd75e"
_LETTERS = Font(size=9.0, colour=_WHITE, bold=True)
_COUNT = Font(size=10.0, colour=_GREY)
_CAPTION = Font(size=13.0, colour=_GREY)
_BADGE_HEIGHT, _HALO = 13.0, 5.0
_LINE_HEIGHT, _ITEM_GAP, _NARROWEST_LEGEND = 19.0, 16.0, 340.0
# The legend grows with a picture that is larger than this, so that it stays legible on a screen.
_SCREEN = (1900.0, 1000.0)
#: The arrows that point to a node's predecessors and to its successors.
_ARROWS = {"TB": "↑↓", "BT": "↓↑", "LR": "←→", "RL": "→←"}


class _Badge(NamedTuple):
    """A short text in a pill."""

    text: str
    font: Font
    fill: str
    tooltip: str = ""

    @classmethod
    def of_hub(cls, hub: Hub) -> "_Badge":
        return cls(hub.mark, _LETTERS, hub.colour, hub.id)

    @property
    def width(self) -> float:
        return max(_BADGE_HEIGHT, self.font.width_of(self.text) + 4)

    def mark(self, centre: complex) -> Mark:
        straight = self.width - _BADGE_HEIGHT
        ends = [centre - straight / 2, centre + straight / 2]
        shape: list[Mark] = [
            Oval(end, _BADGE_HEIGHT, _BADGE_HEIGHT, Pen(None, self.fill))
            for end in dict.fromkeys(ends)
        ]
        if straight:
            middle = Rect.around(centre, straight, _BADGE_HEIGHT)
            shape.append(Path(middle.corners, Pen(None, self.fill), closed=True))
        return Linked(
            Link(tooltip=self.tooltip), [*shape, _text(centre, self.text, self.font, 0.5)]
        )


class Legend(NamedTuple):
    marks: list[Mark]
    room: Rect


def with_view_marks(
    drawing: DrawingData, node: str, appearance: NodeAppearance, box: Rect, marks: list[Mark]
) -> list[Mark]:
    """Add to a node's marks: its hubs, its hidden neighbours, and a halo if the view names it."""
    if (view := drawing.view) is None:
        return marks
    is_oval = appearance.style.name in ("ellipse", "oval", "circle", "doublecircle")
    halo: list[Mark] = []
    if node in view.focus:
        pen, wider = Pen(_FOCUS, None, _HALO), box.inset(-_HALO / 2, -_HALO / 2)
        oval = Oval(wider.centre, wider.width, wider.height, pen)
        halo = [oval if is_oval else Path(wider.corners, pen, closed=True)]

    def on_outline(badge: _Badge, x: float, way: int) -> Mark:
        share = min(abs(x - box.centre.real) / (box.width / 2), 0.75) if is_oval else 0.0
        depth = box.height / 2 * math.sqrt(1 - share**2) + 2
        return badge.mark(complex(x, box.centre.imag + way * depth))

    badges, left = [], box.left - 4
    for way, badge in _hidden_badges(drawing, view, node):
        # It keeps off the middle, where edges arrive.
        end = min(box.left - 4 + badge.width, box.centre.real - 8)
        badges.append(on_outline(badge, end - badge.width / 2, way))
        left += badge.width if way == 1 else 0
    right = box.right + 2
    for badge in reversed(_hub_badges(view, node, right - left)):
        badges.append(on_outline(badge, right - badge.width / 2, 1))
        right -= badge.width + 0.5
    if node in view.hub_users:
        own = _Badge.of_hub(next(hub for hub in view.hubs if hub.id == node))
        badges += moved([own.mark(0j)], 1.4, complex(box.right - 6, box.top + 2))
    return halo + marks + badges


def _hidden_badges(drawing: DrawingData, view: ViewData, node: str) -> Iterator[tuple[int, _Badge]]:
    """Yield the badge for the top of a node with -1, and that for its bottom with 1."""
    before, after = view.hidden.get(node, (0, 0))
    arrows, way = _ARROWS[drawing.direction], 1 if drawing.direction == "BT" else -1
    if before:
        yield way, _Badge(f"{arrows[0]}{before:,}", _COUNT, _PALE, "predecessors not shown")
    if after:
        yield -way, _Badge(f"{arrows[1]}{after:,}", _COUNT, _PALE, "successors not shown")


def _hub_badges(view: ViewData, node: str, room: float) -> list[_Badge]:
    """Return the marks of a node's hubs. One last badge counts those that do not fit."""
    hubs = view.hubs_of.get(node, [])
    badges = [_Badge.of_hub(hub) for hub in hubs]
    shown = len(badges)
    while shown > 1 and sum(badge.width + 0.5 for badge in badges) > room:
        shown -= 1
        rest = ", ".join(hub.id for hub in hubs[shown:])
        badges[shown:] = [_Badge(f"+{len(hubs) - shown}", _COUNT, _PALE, rest)]
    return badges


def legend_of(drawing: DrawingData) -> Legend | None:
    """Set the legend and the note in lines beneath a drawing, if it leaves anything out."""
    if (view := drawing.view) is None or not view.note:
        return None
    left, top, right, bottom = drawing.extent
    scale = max(1.0, (right - left) / _SCREEN[0], (bottom - top) / _SCREEN[1])
    room = max((right - left) / scale, _NARROWEST_LEGEND)
    keys: list[tuple[_Badge | None, str]] = [
        (_Badge.of_hub(hub), f"edge to {_title(view, hub.id)} ({hub.users:,})") for hub in view.hubs
    ]
    if view.hidden:
        keys.append((_Badge(_ARROWS[drawing.direction], _COUNT, _PALE), "neighbours not shown"))
    marks: list[Mark] = []
    y, widest = _LINE_HEIGHT / 2, 0.0
    for paragraph in (keys, [(None, line) for line in _lines(view.note, room)]):
        x = math.inf
        for badge, text in paragraph:
            indent = badge.width + 4 if badge else 0.0
            width = indent + _CAPTION.width_of(text)
            if x + width > room:
                x, y = 0.0, y + _LINE_HEIGHT
            marks += [badge.mark(complex(x + badge.width / 2, y))] if badge else []
            marks.append(_text(complex(x + indent, y), text, _CAPTION, 0.0))
            widest, x = max(widest, x + width), x + width + _ITEM_GAP
    taken = Rect(left, bottom, scale * widest, scale * (y + _LINE_HEIGHT / 2))
    return Legend(moved(marks, scale, complex(left, bottom)), taken)


def _title(view: ViewData, node: str) -> str:
    name = f"the group of {view.members[node][0]}" if node in view.members else node
    return name if len(name) <= 48 else name[:47] + "…"


def _lines(text: str, room: float) -> list[str]:
    first, *words = text.split()
    lines = [first]
    for word in words:
        if _CAPTION.width_of(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _text(middle: complex, text: str, font: Font, align: float) -> Text:
    return Text(middle + 0.36j * font.size, text, font, font.width_of(text), align)
