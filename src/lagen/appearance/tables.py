"""HTML-like tables: cells that may span rows and columns, and hold text or another table."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from lagen.appearance.colours import BLACK, WHITE, first_colour
from lagen.appearance.geometry import Rect, round_corners
from lagen.appearance.images import Illustration
from lagen.appearance.links import NO_LINK, link_of
from lagen.appearance.marks import Linked, Mark, Path, Pen
from lagen.appearance.markup import ALIGNMENTS, Context, Element, styled_text
from lagen.appearance.pens import Fill, dashes_of
from lagen.appearance.text import CENTRE, MalformedLabelError, Paragraph
from lagen.appearance.values import flag, number, parse_style
from lagen.model.options import Size

MOST_COLUMNS = 1000

_BLOCKS = ("table", "tr", "td", "img")
_HEIGHTS = {"top": 0.0, "bottom": 1.0}
_CORNER_RADIUS = 8.0
_LARGEST = 65_535


class Enclosure(NamedTuple):
    """What a table and a cell have in common: border, background, least size, link and port."""

    attrs: Mapping[str, str]
    border: float
    context: Context

    @classmethod
    def of(cls, element: Element, border: float, context: Context) -> "Enclosure":
        attrs = element.attrs
        context = context._replace(colour=attrs.get("color", context.colour))
        return cls(attrs, number(attrs, "border", border, 0, 255), context)

    @property
    def pen(self) -> Pen:
        colour = first_colour(self.context.colour, self.context.scheme, BLACK)
        words = parse_style(self.attrs.get("style", "")).words
        return Pen(colour, None, self.border, dashes_of(words, self.border))

    def size_around(self, width: float, height: float, padding: float) -> Size:
        """A fixed size that is too small for the content grows, so that text always fits."""
        extra = 2 * (padding + self.border)
        least = (number(self.attrs, side, 0, 0, _LARGEST) for side in ("width", "height"))
        return max(width + extra, next(least)), max(height + extra, next(least))

    def taken(self, room: Rect, size: Size) -> Rect:
        """An enclosure fills its room unless its size is fixed."""
        return self.aligned(room, *size) if flag(self.attrs, "fixedsize") else room

    def aligned(self, room: Rect, width: float, height: float) -> Rect:
        across = ALIGNMENTS.get(self.attrs.get("align", "").lower(), CENTRE)
        down = _HEIGHTS.get(self.attrs.get("valign", "").lower(), CENTRE)
        return room.aligned(width, height, across, down)

    def around(self, rect: Rect, content: list[Mark]) -> list[Mark]:
        """Return the content between its background and its border."""
        attrs, style = self.attrs, parse_style(self.attrs.get("style", ""))
        if style.invisible:
            return []
        corners = rect.inset(self.border / 2, self.border / 2).corners
        rounded = "rounded" in style.words
        points = round_corners(corners, _CORNER_RADIUS) if rounded else corners
        outline = Path(points, self.pen, True, rounded)
        marks: list[Mark] = []
        if "bgcolor" in attrs:
            fill = Fill.of(attrs["bgcolor"], {**attrs, "colorscheme": self.context.scheme}, WHITE)
            marks += fill.applied(outline._replace(pen=Pen(None)))
        marks += content
        if self.border and (wanted := attrs.get("sides", "").lower()):
            lines = zip("trbl", pairwise([*corners, corners[0]]), strict=True)
            marks += [Path(line, self.pen) for side, line in lines if side in wanted]
        elif self.border:
            marks.append(outline)
        link = link_of({"tooltip": attrs.get("title", ""), **attrs}, self.context.names)
        return marks if link == NO_LINK else [Linked(link, marks)]

    def port(self, rect: Rect) -> dict[str, Rect]:
        return {self.attrs["port"].strip().lower(): rect} if "port" in self.attrs else {}


class Cell(NamedTuple):
    enclosure: Enclosure
    content: "Paragraph | Table | Illustration"
    padding: float
    size: Size
    rows: range
    columns: range

    def content_room(self, rect: Rect) -> Rect:
        inset = self.padding + self.enclosure.border
        room, content = rect.inset(inset, inset), self.content
        if isinstance(content, Table) or (isinstance(content, Illustration) and content.scaling):
            return room
        by_line = self.enclosure.attrs.get("align", "").lower() == "text"
        if isinstance(content, Illustration):
            size = min(content.width, room.width), min(content.height, room.height)
            return self.enclosure.aligned(room, *size)
        return self.enclosure.aligned(
            room, room.width if by_line else content.width, content.height
        )


class Table(NamedTuple):
    """A table label. Spare room is shared evenly by its columns and by its rows."""

    enclosure: Enclosure
    cells: Sequence[Cell]
    spacing: float
    column_widths: Sequence[float]
    row_heights: Sequence[float]
    width: float
    height: float
    #: The cells, by index, that have a rule below them, and those with one to their right.
    rules: tuple[frozenset[int], frozenset[int]]

    def marks(self, room: Rect) -> list[Mark]:
        whole = self.enclosure.taken(room, (self.width, self.height))
        marks: list[Mark] = []
        rules: list[Mark] = []
        pen = self.enclosure.pen._replace(width=1.0)
        for index, (cell, rect) in enumerate(self._placed(whole)):
            # Cells that touch share one line, where dot draws two side by side.
            reach = 0 if self.spacing else cell.enclosure.border / 2
            marks += cell.enclosure.around(
                rect.inset(-reach, -reach), cell.content.marks(cell.content_room(rect))
            )
            _, b, c, d = rect.inset(-self.spacing / 2, -self.spacing / 2).corners
            if index in self.rules[0] and cell.rows.stop < len(self.row_heights):
                rules.append(Path([d, c], pen))
            if index in self.rules[1] and cell.columns.stop < len(self.column_widths):
                rules.append(Path([b, c], pen))
        return self.enclosure.around(whole, marks + rules)

    def ports(self, room: Rect) -> dict[str, Rect]:
        whole = self.enclosure.taken(room, (self.width, self.height))
        ports: dict[str, Rect] = {}
        for cell, rect in reversed(list(self._placed(whole))):
            ports |= cell.content.ports(cell.content_room(rect)) | cell.enclosure.port(rect)
        return ports | self.enclosure.port(whole)

    def _placed(self, whole: Rect) -> Iterator[tuple[Cell, Rect]]:
        inner, gap = whole.inset(*[self.enclosure.border + self.spacing] * 2), self.spacing
        lefts = _starts(self.column_widths, inner.left, inner.width, gap)
        tops = _starts(self.row_heights, inner.top, inner.height, gap)
        for cell in self.cells:
            left, top = lefts[cell.columns.start], tops[cell.rows.start]
            right, bottom = lefts[cell.columns.stop] - gap, tops[cell.rows.stop] - gap
            yield cell, cell.enclosure.taken(Rect(left, top, right - left, bottom - top), cell.size)


def _starts(tracks: Sequence[float], start: float, room: float, gap: float) -> list[float]:
    """Return where each row or column starts, and where one more would."""
    step = (room + gap - sum(tracks)) / max(len(tracks), 1)
    return list(accumulate((track + step for track in tracks), initial=start))


def content_of(
    element: Element, context: Context, align: float = CENTRE
) -> Paragraph | Table | Illustration:
    """Return the table or image in an element, which font tags may enclose, or else its text."""
    inner, inner_context = element, context
    while len(children := inner.elements()) == 1:
        if any(isinstance(child, str) and child.strip() for child in inner.children):
            break
        inner, inner_context = children[0], inner_context.within(children[0])
        if inner.tag == "table":
            return _table(inner, inner_context)
        if inner.tag == "img":
            scaling = inner.attrs.get("scale", "")
            return Illustration.of(inner.attrs.get("src", ""), context.embedded, scaling)
    if any(descendant.tag in _BLOCKS for descendant in element.descendants()):
        raise MalformedLabelError("an HTML-like label has a table or an image beside other content")
    return styled_text(element, context, align)


def _table(element: Element, context: Context) -> Table:
    enclosure, attrs = Enclosure.of(element, 1, context), element.attrs
    spacing = number(attrs, "cellspacing", 2, 0, 127)
    cells: list[Cell] = []
    below, beside = set(), set()
    ruled_rows = {row for row, child in _numbered(element, "tr") if child.tag == "hr"}
    for td, rows, columns, ruled in _grid(element):
        if attrs.get("rows") == "*" or rows.stop in ruled_rows:
            below.add(len(cells))
        if attrs.get("columns") == "*" or ruled:
            beside.add(len(cells))
        cells.append(_cell(td, enclosure, rows, columns))
    widths = _tracks([(cell.columns, cell.size[0]) for cell in cells], spacing)
    heights = _tracks([(cell.rows, cell.size[1]) for cell in cells], spacing)
    inner = (sum(tracks) + spacing * (len(tracks) - 1) for tracks in (widths, heights))
    size = enclosure.size_around(next(inner), next(inner), spacing)
    return Table(
        enclosure, cells, spacing, widths, heights, *size, (frozenset(below), frozenset(beside))
    )


def _numbered(parent: Element, tag: str) -> Iterator[tuple[int, Element]]:
    """Yield each child with the number of children of one tag that come before it."""
    count = 0
    for child in parent.elements():
        yield count, child
        count += child.tag == tag


def _grid(table: Element) -> Iterator[tuple[Element, range, range, bool]]:
    """Yield each cell with its rows, its columns, and whether a ``<vr>`` follows it."""
    rows = [child for child in table.elements() if child.tag != "hr"]
    free_from: dict[int, int] = {}
    for row, tr in enumerate(rows):
        cells = [child for child in tr.elements() if child.tag != "vr"]
        if tr.tag != "tr" or any(cell.tag != "td" for cell in cells):
            raise MalformedLabelError("an HTML-like table may hold only <tr>, and those only <td>")
        ruled = {before for before, child in _numbered(tr, "td") if child.tag == "vr"}
        column = 0
        for count, td in enumerate(cells, 1):
            while free_from.get(column, 0) > row:
                column += 1
            bottom = row + int(number(td.attrs, "rowspan", 1, 1, len(rows) - row))
            right = column + int(number(td.attrs, "colspan", 1, 1, MOST_COLUMNS))
            if right > MOST_COLUMNS:
                raise MalformedLabelError(f"an HTML-like table has over {MOST_COLUMNS} columns")
            free_from |= dict.fromkeys(range(column, right), bottom)
            yield td, range(row, bottom), range(column, right), count in ruled
            column = right


def _cell(td: Element, table: Enclosure, rows: range, columns: range) -> Cell:
    enclosure = Enclosure.of(
        td, number(table.attrs, "cellborder", table.border, 0, 127), table.context
    )
    padding = number(td.attrs, "cellpadding", number(table.attrs, "cellpadding", 2, 0, 255), 0, 255)
    line_align = ALIGNMENTS.get(td.attrs.get("balign", "").lower(), CENTRE)
    content = content_of(td, enclosure.context, line_align)
    is_fixed = flag(td.attrs, "fixedsize") and "width" in td.attrs and "height" in td.attrs
    if is_fixed and isinstance(content, Illustration):
        size = enclosure.size_around(1.0, 1.0, padding)
    else:
        size = enclosure.size_around(content.width, content.height, padding)
    return Cell(enclosure, content, padding, size, rows, columns)


def _tracks(needs: list[tuple[range, float]], gap: float) -> list[float]:
    """Size rows or columns: narrow spans first, each sharing what it lacks among its tracks."""
    tracks = [0.0] * max((span.stop for span, _ in needs), default=0)
    for span, extent in sorted(needs, key=lambda need: len(need[0])):
        lack = extent - gap * (len(span) - 1) - sum(tracks[span.start : span.stop])
        for track in span if lack > 0 else ():
            tracks[track] += lack / len(span)
    return tracks
