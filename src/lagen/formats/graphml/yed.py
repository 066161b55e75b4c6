"""The labels, sizes and styles that yEd keeps inside GraphML's data elements."""

from collections.abc import Iterable

from lagen.formats.common.xml_events import Element

#: yEd's names, in GraphML and in GML, and Graphviz's.
SHAPES = {
    "rectangle": "box",
    "roundrectangle": "box",
    "rectangle3d": "box3d",
    "trapezoid": "invtrapezium",
    "trapezoid2": "trapezium",
    "oval": "ellipse",
    **{name: name for name in ("ellipse", "diamond", "hexagon", "octagon", "triangle")},
    "parallelogram": "parallelogram",
}
_ARROWS = {
    "standard": "vee",
    "delta": "normal",
    "white_delta": "onormal",
    "diamond": "diamond",
    "white_diamond": "odiamond",
    "circle": "dot",
    "transparent_circle": "odot",
    "t_shape": "tee",
    "crows_foot_many": "crow",
}
_LINES = {"dashed": "dashed", "dotted": "dotted", "dashed_dotted": "dashed"}
_DIRECTIONS = {(False, False): "none", (False, True): "forward", (True, False): "back"}


def graphics(data: Element) -> dict[str, str]:
    """Return what a data element's children say, as data with Graphviz's names."""
    elements = list(data.descendants())
    # A group has one description for its open state and one for its closed state.
    states = [element for element in elements if element.tag == "GroupNode"]
    if states:
        elements = list(states[0].descendants())
    first = {element.tag: element.attrs for element in reversed(elements)}
    fill = first.get("Fill", {})
    line = first.get("BorderStyle") or first.get("LineStyle") or {}
    shape = first.get("Shape", {}).get("type", "rectangle" if "Geometry" in first else "")
    found = {
        "shape": "" if states else SHAPES.get(shape, ""),
        "fillcolor": fill.get("color", "") if fill.get("transparent") != "true" else "",
        "color": line.get("color", ""),
        "penwidth": line.get("width", ""),
        **{side: first.get("Geometry", {}).get(side, "") for side in ("width", "height")},
        **(_arrows(first["Arrows"]) if "Arrows" in first else {}),
    }
    found["style"] = style(bool(found["fillcolor"]), shape, line.get("type", ""))
    return {name: value for name, value in found.items() if value} | _label(elements)


def style(filled: bool, shape: str, line: str) -> str:
    """Return the ``style`` attribute for yEd's shape and line type."""
    parts = ("filled" * filled, "rounded" * (shape == "roundrectangle"), _LINES.get(line))
    return ",".join(filter(None, parts))


def _label(elements: Iterable[Element]) -> dict[str, str]:
    labels = [e for e in elements if e.tag in ("NodeLabel", "EdgeLabel", "Label", "Label.Text")]
    texts = [text for e in labels if (text := e.text.strip() or e.attrs.get("Text", ""))]
    if not labels:
        return {}
    styles = {"fontsize": "fontSize", "fontcolor": "textColor"}
    found = {
        ours: labels[0].attrs[theirs]
        for ours, theirs in styles.items()
        if theirs in labels[0].attrs
    }
    return found | {"label": "\n".join(texts)}


def _arrows(arrows: dict[str, str]) -> dict[str, str]:
    tail, head = arrows.get("source", "none"), arrows.get("target", "none")
    return {
        "dir": _DIRECTIONS.get((tail != "none", head != "none"), "both"),
        "arrowtail": _ARROWS.get(tail, ""),
        "arrowhead": _ARROWS.get(head, ""),
    }
