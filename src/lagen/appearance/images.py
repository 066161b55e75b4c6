"""The images of nodes and table cells. No file is opened here: an image is a ``data:`` address.

A local front reads image files beforehand, and adds each to the graph's attributes under
``EMBEDDED`` and its name as written.
"""

import base64
import io
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote_to_bytes

from lagen.appearance.geometry import Rect
from lagen.appearance.marks import Image, Mark, Path, Pen
from lagen.model.limits import limit
from lagen.model.options import LARGEST_SIZE, Size

if TYPE_CHECKING:
    import PIL.Image

EMBEDDED = "_image:"
SVG_TYPE = "image/svg+xml"

_RASTER_FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "BMP")
_POINTS_A_PIXEL = 0.75
_POINTS_IN = {"pt": 1.0, "pc": 12.0, "in": 72.0, "cm": 72 / 2.54, "mm": 72 / 25.4}
_SVG_ROOT = re.compile(rb"<svg\s[^<>]*>")
_NUMBER = r"([\d.]{1,20})"
_MISSING_SIZE = (24.0, 24.0)
_MISSING_PEN = Pen("#808080", None, 1.0, (3.0, 2.0))
_ACROSS, _DOWN = {"l": 0.0, "r": 1.0}, {"t": 0.0, "b": 1.0}


class ImageFile(NamedTuple):
    """An image that could be read, with its own size in points."""

    address: str
    size: Size


class Illustration(NamedTuple):
    """An image as a label. One that is missing is drawn as an empty box."""

    name: str
    file: ImageFile | None
    #: As ``imagescale`` and ``imagepos`` give them.
    scaling: str = ""
    position: str = ""

    @classmethod
    def of(
        cls, name: str, embedded: Mapping[str, str], scaling: str = "", position: str = ""
    ) -> "Illustration":
        address = name if name.startswith("data:") else embedded.get(EMBEDDED + name, "")
        file = _from_address(address, limit("pixels"))
        return cls(name, file, scaling.lower(), position.lower())

    @property
    def width(self) -> float:
        return (self.file.size if self.file else _MISSING_SIZE)[0]

    @property
    def height(self) -> float:
        return (self.file.size if self.file else _MISSING_SIZE)[1]

    def marks(self, room: Rect) -> list[Mark]:
        if self.file is None:
            return [Path(room.corners, _MISSING_PEN, closed=True)]
        fit = min(room.width / self.width, room.height / self.height)
        scale = fit if self.scaling in ("true", "yes", "1") else min(fit, 1.0)
        width = room.width if self.scaling in ("width", "both") else self.width * scale
        height = room.height if self.scaling in ("height", "both") else self.height * scale
        across, down = _ACROSS.get(self.position[1:], 0.5), _DOWN.get(self.position[:1], 0.5)
        return [Image(room.aligned(width, height, across, down), self.name, self.file.address)]

    def ports(self, room: Rect) -> dict[str, Rect]:
        return {}


def image_file(content: bytes) -> ImageFile | None:
    """Return the image in a file's content, whose own bytes decide its media type."""
    media_type, size = _raster_header(content) or (SVG_TYPE, _svg_size(content))
    if not all(0 < side <= LARGEST_SIZE for side in size):
        return None
    return ImageFile(f"data:{media_type};base64,{base64.b64encode(content).decode()}", size)


def pixels_of(address: str) -> "PIL.Image.Image | None":
    """Decode an image as RGBA. An SVG image, or a damaged one, gives None."""
    try:
        return _open(_content(address)).convert("RGBA")
    except Exception:  # Decoders fail in too many ways to list.
        return None


@lru_cache(maxsize=256)
def _from_address(address: str, most_pixels: int) -> ImageFile | None:
    """The answer depends on ``most_pixels``, which one process may see change."""
    try:
        return image_file(_content(address)) if address.startswith("data:") else None
    except ValueError:
        return None


def _content(address: str) -> bytes:
    header, _, payload = address.partition(",")
    content = unquote_to_bytes(payload)
    return base64.b64decode(content) if header.endswith(";base64") else content


def _open(content: bytes) -> "PIL.Image.Image":
    import PIL.Image

    return PIL.Image.open(io.BytesIO(content), formats=_RASTER_FORMATS)


def _raster_header(content: bytes) -> tuple[str, Size] | None:
    try:
        image = _open(content)
    except Exception:  # As above.
        return None
    if image.width * image.height > limit("pixels"):
        return None
    size = image.width * _POINTS_A_PIXEL, image.height * _POINTS_A_PIXEL
    return f"image/{(image.format or '').lower().replace('mpo', 'jpeg')}", size


def _svg_size(content: bytes) -> Size:
    """Return the size that an SVG document states, or else that of its view box, or nothing."""
    root = _SVG_ROOT.search(content, 0, 2**16)
    tag = root[0].decode(errors="replace") if root else ""
    width, height = (
        re.search(rf"""\s{side}\s*=\s*["']{_NUMBER}([a-z]*)["']""", tag)
        for side in ("width", "height")
    )
    box = re.search(rf"""viewBox\s*=\s*["'](?:[-\d.]++[\s,]++){{2}}{_NUMBER}[\s,]+{_NUMBER}""", tag)
    try:
        if width and height:
            across, down = (
                float(side[1]) * _POINTS_IN.get(side[2], _POINTS_A_PIXEL)
                for side in (width, height)
            )
            return across, down
        if box:
            return float(box[1]) * _POINTS_A_PIXEL, float(box[2]) * _POINTS_A_PIXEL
    except ValueError:
        pass
    return 0.0, 0.0
