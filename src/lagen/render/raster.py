"""PNG and JPEG, painted by matplotlib's Agg renderer without a figure around it."""

import io
import struct
import warnings
import zlib

import numpy as np
import PIL.Image
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from lagen.algorithms.deflating import deflated
from lagen.appearance.geometry import bounds
from lagen.appearance.marks import Oval, Path, Pen, Text
from lagen.appearance.values import POINTS_PER_INCH
from lagen.errors import LagenWarning
from lagen.model.drawing import DrawingData
from lagen.render.outlines import THINNEST, outline_of, rgba
from lagen.render.page import LONGEST_PNG_SIDE, Page, pixel_page
from lagen.render.primitives import Bitmap, primitives
from lagen.render.scene import DrawingScene, Scene
from lagen.render.typesetting import PAINTING, Typesetter, text_outline

# Text smaller than this many pixels would only be a haze.
_LEAST_TEXT = 1.0
# A larger picture of lines is stored with 16 greys or 256 colours, at a fraction of the bytes.
_MANY_PIXELS = 4_000_000
# Beyond this, 4 greys.
_VERY_MANY_PIXELS = 50_000_000
_JPEG_QUALITY = 90
# So many rows of pixels fit in the processor's cache.
_ROWS_AT_ONCE = 16
_GREY, _TRUE_COLOUR, _WITH_OPACITY = 0, 2, 6


def to_png(drawing: DrawingData) -> bytes:
    """Return a PNG picture, scaled down if it would have more pixels than the limit."""
    return scene_to_png(DrawingScene(drawing))


def scene_to_png(scene: Scene) -> bytes:
    canvas = _painted(scene)
    pixels, dpi = canvas.pixels, canvas.dpi
    height, width, _ = pixels.shape
    is_large = width * height > _MANY_PIXELS and not canvas.has_images
    if not canvas.is_opaque:
        return _png(pixels.reshape(height, -1), width, 8, _WITH_OPACITY, dpi)
    if canvas.is_grey and is_large:
        depth = 2 if width * height > _VERY_MANY_PIXELS else 4
        return _png(_packed(pixels, depth), width, depth, _GREY, dpi)
    if canvas.is_grey:
        return _png(pixels[:, :, 0], width, 8, _GREY, dpi)
    image = PIL.Image.fromarray(pixels).convert("RGB")
    if is_large:
        return _saved(_with_palette(image, canvas.colours), "PNG", dpi, compress_level=3)
    return _png(np.asarray(image).reshape(height, -1), width, 8, _TRUE_COLOUR, dpi)


def to_jpeg(drawing: DrawingData) -> bytes:
    """Return a JPEG picture of the same size as the PNG, on white where that is transparent."""
    canvas = _painted(DrawingScene(drawing))
    picture = PIL.Image.fromarray(canvas.pixels)
    ground = PIL.Image.new("RGB", picture.size, "white")
    ground.paste(picture, mask=picture)
    return _saved(ground, "JPEG", canvas.dpi, quality=_JPEG_QUALITY, subsampling=0)


def _painted(scene: Scene) -> "_Canvas":
    page, is_reduced = pixel_page(scene)
    if is_reduced:
        message = (
            f"the picture is scaled down to {page.width:,} x {page.height:,} pixels (at most "
            f"LAGEN_MAX_PIXELS, and {LONGEST_PNG_SIDE:,} a side); SVG and PDF keep every detail"
        )
        warnings.warn(message, LagenWarning, stacklevel=3)
    canvas = _Canvas(page, POINTS_PER_INCH * abs(page.turn) / scene.zoom)
    with PAINTING:
        for mark in primitives(scene.groups()):
            canvas.paint(mark)
    canvas.typesetter.warn_of_missing_glyphs()
    return canvas


class _Canvas:
    """Paints, and notes which colours it has used."""

    def __init__(self, page: Page, dpi: float) -> None:
        self._page, self._scale, self.dpi = page, abs(page.turn), dpi
        agg = RendererAgg(page.width, page.height, POINTS_PER_INCH)  # type: ignore[no-untyped-call]
        self._renderer: RendererBase = agg
        self._transform = Affine2D.from_values(*page.upward_matrix())
        self._contexts: dict[Pen, GraphicsContextBase] = {}
        self.typesetter = Typesetter()
        self.has_images = self.is_opaque = False
        self.pixels: NDArray[np.uint8] = np.asarray(agg.buffer_rgba())  # type: ignore[no-untyped-call]

    @property
    def colours(self) -> list[tuple[float, ...]]:
        used = (paint for pen in self._contexts for paint in (pen.fill, pen.stroke) if paint)
        return list(dict.fromkeys(rgba(paint)[:3] for paint in used))

    @property
    def is_grey(self) -> bool:
        return not self.has_images and all(len(set(colour)) == 1 for colour in self.colours)

    def paint(self, mark: Oval | Path | Text | Bitmap) -> None:
        if isinstance(mark, Text):
            self._text(mark)
        elif isinstance(mark, Bitmap):
            self._bitmap(mark)
        elif not self._contexts and self._covers_page(mark):
            self._context(mark.pen)
            colour = bytes(round(255 * channel) for channel in rgba(mark.pen.fill))
            self.pixels.view(np.uint32).fill(np.frombuffer(colour, np.uint32)[0])
            self.is_opaque = colour[3] == 255
        else:
            fill = rgba(mark.pen.fill) if mark.pen.fill else None
            context = self._context(mark.pen)
            self._renderer.draw_path(context, outline_of(mark), self._transform, fill)

    def _covers_page(self, figure: Oval | Path) -> bool:
        """The ground is set directly, which is many times quicker than filling its outline."""
        if isinstance(figure, Oval) or len(figure.points) != 4 or figure.pen.stroke:
            return False
        box = bounds([self._page.point(point) for point in figure.points])
        gaps = box.left, box.top, self._page.width - box.right, self._page.height - box.bottom
        return max(gaps) < 1

    def _context(self, pen: Pen) -> GraphicsContextBase:
        if pen not in self._contexts:
            context = self._contexts[pen] = self._renderer.new_gc()
            context.set_snap(False)
            context.set_joinstyle("round")
            context.set_foreground(rgba(pen.stroke), isRGBA=True)
            is_stroked = pen.stroke and pen.width
            context.set_linewidth(max(pen.width * self._scale, THINNEST) if is_stroked else 0)
            if is_stroked and pen.dashes:
                context.set_dashes(0, [max(dash * self._scale, 1.0) for dash in pen.dashes])
        return self._contexts[pen]

    def _text(self, text: Text) -> None:
        if self._scale * text.font.size < _LEAST_TEXT:
            return
        context, colour = self._context(Pen(None, text.font.colour)), rgba(text.font.colour)
        for run in self.typesetter.runs(text):
            turn, at = self._page.turn * run.size, self._page.point(text.at + run.start)
            place = Affine2D.from_values(
                turn.real, -turn.imag, turn.imag, turn.real, at.real, self._page.height - at.imag
            )
            self._renderer.draw_path(context, text_outline(run.file, run.text), place, colour)

    def _bitmap(self, bitmap: Bitmap) -> None:
        self.has_images = True
        box = bounds([self._page.point(corner) for corner in bitmap.rect.corners])
        image = bitmap.pixels.rotate(90, expand=True) if self._page.turn.imag else bitmap.pixels
        size = max(round(box.width), 1), max(round(box.height), 1)
        rows = np.asarray(image.resize(size, PIL.Image.Resampling.LANCZOS))[::-1].copy()
        left, bottom = round(box.left), round(self._page.height - box.bottom)
        self._renderer.draw_image(self._renderer.new_gc(), left, bottom, rows)


def _packed(pixels: NDArray[np.uint8], depth: int) -> NDArray[np.uint8]:
    """Keep the highest bits of each pixel's red, several pixels a byte."""
    count, (height, width, _) = 8 // depth, pixels.shape
    packed = np.empty((height, -(-width // count)), np.uint8)
    greys = np.zeros((_ROWS_AT_ONCE, count * packed.shape[1]), np.uint8)
    # A byte's pixels are read as one number, whose product with this has their bits at the top.
    gather = sum(1 << (8 + depth) * place for place in range(count))
    for top in range(0, height, _ROWS_AT_ONCE):
        rows = pixels[top : top + _ROWS_AT_ONCE].view("<u4")[:, :, 0]
        greys[: len(rows), :width] = rows
        words = greys[: len(rows)].view(f"<u{count}") >> (8 - depth)
        words &= int.from_bytes(bytes([2**depth - 1] * count))
        words *= gather
        packed[top : top + _ROWS_AT_ONCE] = words >> 8 * (count - 1)
    return packed


def _with_palette(image: PIL.Image.Image, colours: list[tuple[float, ...]]) -> PIL.Image.Image:
    """Reduce a picture to 256 colours, among which those that were painted with stay exact."""
    reduced = image.quantize(256, PIL.Image.Quantize.FASTOCTREE)
    palette = np.array(reduced.getpalette(), float).reshape(-1, 3)
    for colour in 255 * np.array(colours[255::-1]):
        palette[abs(palette - colour).sum(axis=1).argmin()] = colour
    reduced.putpalette(palette.round().astype(np.uint8).tobytes())
    return reduced


def _saved(image: PIL.Image.Image, format: str, dpi: float, **options: int) -> bytes:
    stream = io.BytesIO()
    image.save(stream, format, dpi=(max(round(dpi), 1),) * 2, **options)
    return stream.getvalue()


def _png(rows: NDArray[np.uint8], width: int, depth: int, kind: int, dpi: float) -> bytes:
    """Write rows unfiltered. Line art gains little from filters, and choosing them takes long."""
    lines = np.zeros((len(rows), rows.shape[1] + 1), np.uint8)
    lines[:, 1:] = rows
    per_metre = max(round(dpi / 0.0254), 1)
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, len(rows), depth, kind, 0, 0, 0),
        b"pHYs" + struct.pack(">2IB", per_metre, per_metre, 1),
        b"tEXtSoftware\0Lagen",
        b"".join([b"IDAT", *deflated([lines.ravel().data], 3)]),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
