"""PNG, PDF and drawing onto an axis, through matplotlib. No pyplot state is touched for a file."""

import io
import math
import threading
import warnings
from typing import Any, Literal

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from lagen.appearance.values import POINTS_PER_INCH
from lagen.errors import LagenWarning
from lagen.model.drawing import DrawingData
from lagen.model.limits import limit
from lagen.render.artists import add_groups
from lagen.render.scene import DrawingScene, Scene

# Browsers and most viewers open no longer picture, and PDF viewers no larger page (200 inches).
LONGEST_PNG_SIDE = 32_767
LONGEST_PDF_SIDE = 14_400
PIXELS_PER_POINT = 2.0
# To stay within this size, a large picture gives up sharpness, down to one pixel a point.
_COMFORTABLE_PIXELS = 25_000_000

_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": "Lagen"},
    "pdf": {"Creator": "Lagen", "CreationDate": None},
    "svg": {"Creator": "Lagen", "Date": None},
}
# matplotlib's fonts and caches are not made for two threads at once.
_PAINTING = threading.Lock()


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


def to_png(drawing: DrawingData) -> bytes:
    """Return a PNG picture, scaled down if it would have more pixels than the limit."""
    return scene_to_png(DrawingScene(drawing))


def to_pdf(drawing: DrawingData) -> bytes:
    """Return a PDF document of one page."""
    return scene_to_pdf(DrawingScene(drawing))


def scene_to_png(scene: Scene) -> bytes:
    width, height = scene.viewport.width, scene.viewport.height
    sharp = min(PIXELS_PER_POINT, math.sqrt(_COMFORTABLE_PIXELS / (width * height)) / scene.zoom)
    wanted, most = scene.zoom * (scene.resolution or max(sharp, 1.0)), max(limit("pixels"), 1)
    longest = min(LONGEST_PNG_SIDE, most)
    scale = min(wanted, math.sqrt(most / (width * height)), longest / max(width, height))
    pixels = max(int(width * scale), 1), max(int(height * scale), 1)
    if scale < (wanted if scene.resolution else min(wanted, 1.0)):
        message = (
            f"the picture is scaled down to {pixels[0]:,} x {pixels[1]:,} pixels (at most "
            f"LAGEN_MAX_PIXELS, and {LONGEST_PNG_SIDE:,} a side); SVG and PDF keep every detail"
        )
        warnings.warn(message, LagenWarning, stacklevel=3)
    dpi = POINTS_PER_INCH * PIXELS_PER_POINT
    return _paint(scene, "png", (pixels[0] + 1e-6, pixels[1] + 1e-6), dpi)


def scene_to_pdf(scene: Scene) -> bytes:
    width, height = scene.viewport.width, scene.viewport.height
    scale = min(scene.zoom, LONGEST_PDF_SIDE / max(width, height))
    return _paint(scene, "pdf", (width * scale, height * scale), POINTS_PER_INCH)


def _paint(
    scene: Scene, format: Literal["png", "pdf"], dots: tuple[float, float], dpi: float
) -> bytes:
    figure = Figure(figsize=(dots[0] / dpi, dots[1] / dpi), dpi=dpi, frameon=False)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1))
    viewport = scene.viewport
    axes.set(xlim=(viewport.left, viewport.right), ylim=(viewport.bottom, viewport.top))
    axes.set_axis_off()
    add_groups(axes, scene.groups(), axes.transData)
    return figure_bytes(figure, format)


def figure_bytes(figure: Figure, format: str) -> bytes:
    """Return a whole figure as a file's content, the same bytes every time."""
    stream = io.BytesIO()
    options: dict[str, Any] = {"format": format, "dpi": "figure", "metadata": _METADATA[format]}
    if format == "png" and figure.bbox.width * figure.bbox.height > _COMFORTABLE_PIXELS:
        # Otherwise compressing takes longer than drawing.
        options["pil_kwargs"] = {"compress_level": 2}
    # A chart's SVG has its text as text, and ids that are not random.
    with _PAINTING, rc_context({"svg.fonttype": "none", "svg.hashsalt": "lagen"}):
        figure.savefig(stream, bbox_inches=figure.bbox_inches, **options)
    return stream.getvalue()
