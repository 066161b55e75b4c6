"""The output formats of the dot command: Lagen's own, and those that only dot's clients ask for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lagen.errors import InputError
from lagen.formats.writing import FORMATS, to_bytes
from lagen.model.graph import Graph

if TYPE_CHECKING:
    from lagen.model.drawing import DrawingData

_OWN = "canon cmap cmapx dot_json eps imap jpg json0 plain-ext ps xdot xdot_json"
_OTHER_NAMES = {
    "gv": "dot",
    "svg_inline": "svg",
    "jpe": "jpg",
    "jpeg": "jpg",
    "ps2": "ps",
    "imap_np": "imap",
    "cmapx_np": "cmapx",
    "xdot1.2": "xdot",
    "xdot1.4": "xdot",
}
DOT_FORMATS = sorted({*FORMATS, *_OWN.split(), *_OTHER_NAMES})
# Where Lagen's format of a name is not dot's.
_AS_GRAPHVIZ = {"svg": "dot's svg", "json": "xdot_json", "dot": "dot's dot"}
# Formats whose readers take one graph after another.
_CHAINED = ("dot", "dot's dot", "xdot", "canon", "plain", "plain-ext", "cmapx", "ps")
_SIDE_BY_SIDE = {"svg": "svg", "dot's svg": "svg", "png": "png", "pdf": "pdf"}


def format_named(name: str, graphviz: bool) -> str:
    """Return the format that one of ``DOT_FORMATS`` means to Lagen, or to Graphviz."""
    format = _OTHER_NAMES.get(name, name)
    return _AS_GRAPHVIZ.get(format, format) if graphviz else format


def dot_bytes(results: "Sequence[Graph | DrawingData]", format: str) -> bytes:
    """Return one valid file of all graphs. For ``canon`` they need not be laid out."""
    if len(results) == 1 or format in _CHAINED:
        contents = [_content(result, format) for result in results]
        return b"".join(part.encode() if isinstance(part, str) else part for part in contents)
    if format not in _SIDE_BY_SIDE:
        raise InputError(
            f"{len(results)} graphs do not fit in one {format} file; -O writes one each"
        )
    from lagen.render.sheet import sheet_bytes

    panels = [(result.graph.name, result) for result in results if not isinstance(result, Graph)]
    return sheet_bytes(panels, _SIDE_BY_SIDE[format])


def _content(result: "Graph | DrawingData", format: str) -> str | bytes:
    from lagen.formats.dot import json_writer, placement, plain_writer, svg_writer, writer, xdot
    from lagen.render import image_map

    if isinstance(result, Graph) or format == "canon":
        graph = result if isinstance(result, Graph) else result.graph
        return writer.write_dot(graph, placement.Placement())
    match format:
        case "dot's dot":
            return writer.write_dot(result.graph, placement.geometry(result))
        case "dot's svg":
            return svg_writer.to_dot_svg(result)
        case "xdot":
            return xdot.to_xdot(result)
        case "xdot_json" | "json0":
            return json_writer.to_dot_json(result, drawn=format == "xdot_json")
        case "dot_json":
            return json_writer.to_dot_json(result.graph)
        case "plain-ext":
            return plain_writer.to_plain(result, ports=True)
        case "cmapx" | "cmap":
            return image_map.to_cmapx(result, wrapped=format == "cmapx")
        case "imap":
            return image_map.to_imap(result)
        case "jpg":
            from lagen.render.raster import to_jpeg

            return to_jpeg(result)
        case "ps" | "eps":
            from lagen.render.postscript import to_postscript

            return to_postscript(result, encapsulated=format == "eps")
    return to_bytes(result, format)
