"""Reads the image files that a graph names. Only local commands and the library may call this."""

import os
from collections.abc import Iterator
from pathlib import Path

from lagen.model.checks import LABELS
from lagen.model.graph import Graph, Html
from lagen.model.limits import limit


def embed_images(graph: Graph, folder: Path | None = None) -> Graph:
    """Add each image to the graph's attributes, so that it can be drawn and stored anywhere.

    A name is looked up in the folders of ``imagepath``, in the working directory, and then in
    ``folder``. What is not found, or is no image, is left for the drawing to report.
    """
    for name in dict.fromkeys(_image_names(graph)):
        from lagen.appearance.images import EMBEDDED, image_file

        if name.startswith("data:") or EMBEDDED + name in graph.attrs:
            continue
        folders = [*graph.attrs.get("imagepath", "").split(os.pathsep), "", folder or ""]
        found = filter(None, (image_file(_content(Path(place, name))) for place in folders))
        if image := next(found, None):
            graph.attrs[EMBEDDED + name] = image.address
    return graph


def _image_names(graph: Graph) -> Iterator[str]:
    yield from (node.attrs["image"] for node in graph.nodes if node.attrs.get("image"))
    for owners in ([graph], graph.subgraphs, graph.nodes, graph.edges):
        for attrs in [owner.attrs for owner in owners if owner.attrs]:
            for label in map(attrs.get, sorted(LABELS & attrs.keys())):
                if isinstance(label, Html) and "<img" in label.lower():
                    from lagen.appearance.markup import image_names

                    yield from image_names(label)


def _content(path: Path) -> bytes:
    try:
        return (
            path.read_bytes() if path.is_file() and path.stat().st_size <= limit("bytes") else b""
        )
    except (OSError, ValueError):
        return b""
