"""Mermaid's shapes, links, styles and text, in Graphviz's terms."""

import html
import re

#: By opening bracket, longest first: each closing bracket, and the shape's name in Mermaid.
BRACKETS = {
    "(((": {")))": "dbl-circ"},
    "((": {"))": "circle"},
    "([": {"])": "stadium"},
    "[[": {"]]": "subroutine"},
    "[(": {")]": "cyl"},
    "[/": {"/]": "lean-r", "\\]": "trap-b"},
    "[\\": {"\\]": "lean-l", "/]": "trap-t"},
    "{{": {"}}": "hex"},
    "(": {")": "rounded"},
    "[": {"]": "rect"},
    "{": {"}": "diam"},
    ">": {"]": "odd"},
}

_SHAPE_NAMES = {
    "rect rectangle proc process": {"shape": "box"},
    "rounded event stadium pill terminal": {"shape": "box", "style": "rounded"},
    "subroutine fr-rect subproc subprocess framed-rectangle": {"shape": "box", "peripheries": "2"},
    "cyl cylinder db database lin-cyl disk h-cyl das": {"shape": "cylinder"},
    "circle circ": {"shape": "circle"},
    "dbl-circ double-circle fr-circ stop framed-circle": {"shape": "doublecircle"},
    "sm-circ start small-circle f-circ junction filled-circle": {"shape": "point"},
    "diam diamond decision question": {"shape": "diamond"},
    "hex hexagon prepare": {"shape": "hexagon"},
    "lean-r lean-right in-out": {"shape": "parallelogram"},
    "lean-l lean-left out-in": {"shape": "polygon", "sides": "4", "skew": "-0.6"},
    "trap-b trapezoid priority trapezoid-bottom": {"shape": "trapezium"},
    "trap-t inv-trapezoid manual trapezoid-top": {"shape": "invtrapezium"},
    "tri triangle extract": {"shape": "triangle"},
    "flip-tri flipped-triangle manual-file": {"shape": "invtriangle"},
    "doc document docs documents lin-doc notch-rect card": {"shape": "note"},
    "odd": {"shape": "cds"},
    "text": {"shape": "plaintext"},
}
_SHAPES = {name: attrs for names, attrs in _SHAPE_NAMES.items() for name in names.split()}
_HEADS = {">": "normal", "<": "normal", "o": "dot", "x": "tee"}
_CSS = {
    "fill": "fillcolor",
    "stroke": "color",
    "color": "fontcolor",
    "stroke-width": "penwidth",
    "font-size": "fontsize",
    "font-family": "fontname",
}
_DECLARATION = re.compile(r"(?<![\w-])([\w-]++)\s*:((?:\\,|\([^()]*\)|[^,;])*+)")
_RGB = re.compile(r"rgba?\((\d{1,3})[, ]+(\d{1,3})[, ]+(\d{1,3})[^)]*\)")
_BREAK = re.compile(r"(?i:<br\s*/?>)|\\n")
_DECORATION = re.compile(
    r"(?i)</?(?:[abiu]|em|strong|code|span|div|p|small|su[bp]|font|center|img|h\d)(?:\s[^<>]*)?/?>"
    r"|\bfa[bklrs]?:fa-[\w-]+"
)
_EMPHASIS = re.compile(r"\*\*([^*]+)\*\*|\*([^*]+)\*|\b_([^_]+)_\b")
_ENTITY = re.compile(r"&#?\w{1,31};|#(\w{1,31});")


def shape(name: str) -> dict[str, str]:
    """Return a shape's attributes. One with no counterpart is a box that remembers its name."""
    return dict(_SHAPES.get(name) or {"shape": "box", "mermaid_shape": name})


def link(start: str, end: str) -> dict[str, str]:
    """Return the attributes of a link, given its marks before and after any text in it."""
    tail, head = _HEADS.get(start[0]), _HEADS.get(end[-1])
    body = end.lstrip("<xo")
    length = end.count(".") if "." in end else len(body) - 2
    attrs = {"minlen": str(length)} if length > 1 else {}
    if "~" in end:
        return attrs | {"style": "invis"}
    if "." in end:
        attrs["style"] = "dashed"
    elif "=" in end:
        attrs["penwidth"] = "2.5"
    if tail or not head:
        attrs["dir"] = ("both" if head else "back") if tail else "none"
    ends = {"arrowtail": tail, "arrowhead": head}
    return attrs | {name: arrow for name, arrow in ends.items() if arrow and arrow != "normal"}


def css(declarations: str) -> dict[str, str]:
    """Convert "fill:#f9f,stroke-width:2px". What has no counterpart is kept as ``css.NAME``."""
    attrs = {}
    for name, written in _DECLARATION.findall(declarations):
        value = written.replace("!important", "").strip()
        if name == "stroke-dasharray":
            attrs["style"] = "dashed" if value.strip("0 ") not in ("", "none") else ""
        elif name in ("stroke-width", "font-size"):
            attrs[_CSS[name]] = value.removesuffix("px").removesuffix("pt")
        else:
            attrs[_CSS.get(name, f"css.{name}")] = _colour(value)
    return attrs


def _colour(value: str) -> str:
    if rgb := _RGB.fullmatch(value):
        return "#" + "".join(f"{min(int(part), 255):02x}" for part in rgb.groups())
    if re.fullmatch("#[0-9a-fA-F]{3,4}", value):
        return "#" + "".join(2 * digit for digit in value[1:])
    return value


def restyle(attrs: dict[str, str], changes: dict[str, str]) -> None:
    """Update attributes; the words of ``style`` add up."""
    filled = "filled" if "fillcolor" in changes else ""
    words = f"{attrs.get('style', '')},{changes.get('style', '')},{filled}".split(",")
    attrs.update(changes)
    if any(words):
        attrs["style"] = ",".join(dict.fromkeys(filter(None, words)))


def plain_text(written: str) -> str:
    """Return what a label shows: without quotes, emphasis, tags and icons, with entities read."""
    text = written.strip()
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1]
    if len(text) > 1 and text[0] == text[-1] == "`":
        text = _EMPHASIS.sub(lambda match: match[match.lastindex or 0], text[1:-1])
    lines = _DECORATION.sub("", _BREAK.sub("\n", text)).strip().split("\n")
    return _ENTITY.sub(_entity, "\n".join(line.strip() for line in lines))


def _entity(match: re.Match[str]) -> str:
    name = match[1]
    entity = match[0] if name is None else f"&#{name};" if name.isdecimal() else f"&{name};"
    decoded = html.unescape(entity)
    return decoded if len(decoded) <= 2 else match[0]
