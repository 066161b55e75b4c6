"""A drawing as users get it."""

from os import PathLike
from typing import TYPE_CHECKING, Any

from lagen.model.drawing import DrawingData

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Drawing(DrawingData):
    """A drawn graph."""

    @property
    def pos(self) -> dict[Any, tuple[float, float]]:
        """Node positions for networkx and matplotlib, where y grows upward."""
        bottom = self.extent[3]
        pairs = zip(self.graph.nodes, self.centres.tolist(), strict=True)
        return {n.id if n.key is None else n.key: (x, bottom - y) for n, (x, y) in pairs}

    def to_dict(self) -> dict[str, Any]:
        """Return the layout JSON."""
        from lagen.formats.json.layout_json import to_layout_json

        return to_layout_json(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the drawing in the format that the file's extension names."""
        from lagen.formats.writing import save

        save(self, path)

    def draw(self, ax: "Axes | None" = None) -> "Axes":
        """Draw onto a matplotlib axis, by default the current one."""
        from lagen.render.figure import draw_on_axes

        return draw_on_axes(self, ax)

    def _repr_svg_(self) -> str:
        from lagen.render.svg import to_svg

        return to_svg(self)
