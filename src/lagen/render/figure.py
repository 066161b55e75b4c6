"""Drawing onto a matplotlib axis, and figures as files. No pyplot state is touched for a file."""

import io
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from lagen.model.drawing import DrawingData
from lagen.render.artists import add_groups
from lagen.render.scene import DrawingScene
from lagen.render.typesetting import PAINTING

_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": "Lagen"},
    "pdf": {"Creator": "Lagen", "CreationDate": None},
    "svg": {"Creator": "Lagen", "Date": None},
}


def draw_on_axes(drawing: DrawingData, ax: Axes | None = None) -> Axes:
    """Draw onto an axis, by default pyplot's current one, in the coordinates of ``drawing.pos``."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    scene, bottom = DrawingScene(drawing), drawing.extent[3]
    has_ground = "bgcolor" in drawing.graph.attrs
    groups = (group for group in scene.groups() if has_ground or group.kind != "background")
    add_groups(ax, groups, Affine2D().scale(1, -1).translate(0, bottom) + ax.transData)
    viewport = scene.viewport
    corners = [(viewport.left, bottom - viewport.bottom), (viewport.right, bottom - viewport.top)]
    ax.update_datalim(corners)
    ax.margins(0)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def figure_bytes(figure: Figure, format: str) -> bytes:
    """Return a whole figure as a file's content, the same bytes every time."""
    stream = io.BytesIO()
    options: dict[str, Any] = {"format": format, "dpi": "figure", "metadata": _METADATA[format]}
    # A chart's SVG has its text as text, and ids that are not random.
    with PAINTING, rc_context({"svg.fonttype": "none", "svg.hashsalt": "lagen"}):
        figure.savefig(stream, bbox_inches=figure.bbox_inches, **options)
    return stream.getvalue()
