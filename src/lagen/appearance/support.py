"""What Lagen draws, and the one warning about the rest. docs/diagrams.md has the same table."""

import warnings
from collections.abc import Iterator, Mapping

from lagen.appearance.arrows import DIRECTIONS, parse_arrow
from lagen.appearance.colours import parse_colour
from lagen.appearance.fonts import DEFAULT_FONT
from lagen.appearance.images import Illustration
from lagen.appearance.labels import names_of
from lagen.appearance.links import address_of, is_safe
from lagen.appearance.markup import TABLE_TAGS, TEXT_TAGS, Context, image_names, parse_markup
from lagen.appearance.nodes import NodeAppearance
from lagen.appearance.ports import split_port
from lagen.appearance.records import is_record, parse_record
from lagen.appearance.shapes import SHAPES, shape_name
from lagen.appearance.tables import content_of
from lagen.appearance.text import MalformedLabelError
from lagen.appearance.values import parse_style, words
from lagen.errors import LagenWarning
from lagen.model.graph import Edge, Graph, Html, Node, Subgraph

_EVERYWHERE = words(
    "label fontname fontsize fontcolor colorscheme tooltip href URL target id class"
)
_LINES = words("color penwidth style")
#: The attributes that take effect, by what they are set on.
DRAWN = {
    "graph": _EVERYWHERE
    | words(
        "rankdir nodesep ranksep ordering splines newrank compound labelloc labeljust bgcolor "
        "gradientangle size dpi resolution pad outputorder charset forcelabels "
        "ratio rotate landscape orientation imagepath concentrate layout inputscale"
    ),
    "subgraph": _EVERYWHERE
    | _LINES
    | words(
        "rank cluster margin fillcolor pencolor bgcolor gradientangle peripheries "
        "labelloc labeljust direction"
    ),
    "node": _EVERYWHERE
    | _LINES
    | words(
        "shape width height fixedsize margin regular peripheries sides orientation distortion skew "
        "fillcolor gradientangle labelloc xlabel ordering image imagescale imagepos "
        "group pos pin x y"
    ),
    "edge": _EVERYWHERE
    | _LINES
    | words(
        "constraint minlen weight tailport headport ltail lhead dir arrowhead arrowtail arrowsize "
        "xlabel headlabel taillabel labelfontname labelfontsize labelfontcolor labelangle "
        "labeldistance fillcolor samehead sametail headclip tailclip"
    )
    | {
        part + link
        for part in ("label", "head", "tail", "edge")
        for link in ("href", "URL", "tooltip", "target")
    },
}
STYLES = words(
    "solid dashed dotted bold invis invisible filled rounded diagonals radial striped wedged "
    "tapered setlinewidth"
)
_CHOICES = {
    "dir": frozenset(DIRECTIONS),
    "layout": words("dot"),
    "rankdir": words("tb bt lr rl"),
    "rank": words("same min max source sink"),
    "ordering": words("in out"),
    "splines": words("true yes 1 spline false no 0 line polyline ortho"),
}
# Of the attributes that are not in ``DRAWN``, these would change dot's picture. Any other is the
# user's own data, is meant for another of Graphviz's engines, or only tunes dot's search.
_DRAWN_BY_DOT = {
    "graph": words(
        "margin center page pagedir layers layerselect viewport stylesheet nojustify "
        "clusterrank pack packmode quantum TBbalance _background"
    ),
    "subgraph": words("layer nojustify"),
    "node": words("shapefile layer nojustify"),
    "edge": words("decorate layer nojustify"),
}
_COLOURS = words("color fillcolor fontcolor bgcolor pencolor labelfontcolor")
_LABELS = words("label xlabel headlabel taillabel")
_MOST_NAMED = 30


def warn_unsupported(graph: Graph) -> None:
    """Name, in one ``LagenWarning``, everything in a graph that is kept but not drawn."""
    if found := unsupported(graph):
        more = f" and {len(found) - _MOST_NAMED} more" if len(found) > _MOST_NAMED else ""
        message = f"kept but not drawn: {', '.join(found[:_MOST_NAMED])}{more}"
        warnings.warn(message, LagenWarning, stacklevel=3)


def unsupported(graph: Graph) -> list[str]:
    """Return a short name for each attribute, value or piece of a label that only dot draws."""
    owners: list[tuple[str, Graph | Subgraph | Node | Edge]]
    owners = [("graph", graph)] if graph.attrs else []
    owners += [("subgraph", part) for part in graph.subgraphs if part.attrs]
    owners += [("node", node) for node in graph.nodes if node.attrs]
    owners += [("edge", edge) for edge in graph.edges if edge.attrs]
    if not owners:
        return []
    # A graph may set what only its clusters use, and they inherit what only it uses.
    either = DRAWN["graph"] | DRAWN["subgraph"]
    drawn = {**DRAWN, "graph": either if graph.subgraphs else DRAWN["graph"], "subgraph": either}
    found: list[str] = []
    seen: set[tuple[str, ...]] = set()
    for kind, owner in owners:
        attrs = owner.attrs
        context = attrs.get("colorscheme", ""), attrs.get("shape", "")
        for name, value in attrs.items():
            if not value:
                continue
            if name not in drawn[kind]:
                found += [name] * (name in _DRAWN_BY_DOT[kind])
            elif name.endswith(("href", "URL")):
                found += _unsafe_link(name, value, names_of(graph, owner))
            elif (key := (name, value, *context)) not in seen:
                seen.add(key)
                found += _bad_values(name, value, attrs)
                found += _missing_images(name, value, graph)
    found += _unknown_ports(graph)
    return [_one_line(name) for name in dict.fromkeys(found)]


def _bad_values(name: str, value: str, attrs: Mapping[str, str]) -> Iterator[str]:
    if name in _COLOURS:
        colours = (item.partition(";")[0] for item in value.split(":"))
        scheme = attrs.get("colorscheme", "")
        yield from (f"{name}={c}" for c in colours if c.strip() and not parse_colour(c, scheme))
    elif name == "style":
        yield from (f"style={word}" for word in sorted(parse_style(value).words - STYLES))
    elif name in _LABELS:
        yield from _label_faults(name, value, attrs)
    elif (
        (name == "shape" and shape_name(attrs) not in SHAPES)
        or (name in ("arrowhead", "arrowtail") and not parse_arrow(value))
        or (name in _CHOICES and value.lower() not in _CHOICES[name])
    ):
        yield f"{name}={value}"


def _missing_images(name: str, value: str, graph: Graph) -> Iterator[str]:
    for image in image_names(value) if isinstance(value, Html) else [value] * (name == "image"):
        if Illustration.of(image, graph.attrs).file is None:
            yield f"image={image}"


def _unsafe_link(name: str, value: str, names: Mapping[str, str]) -> Iterator[str]:
    if not is_safe(address := address_of({"href": value}, names)):
        yield f"{name}={address.partition(':')[0][:20]}..."


def _label_faults(name: str, text: str, attrs: Mapping[str, str]) -> Iterator[str]:
    try:
        if isinstance(text, Html):
            root = parse_markup(text)
            content_of(root, Context(DEFAULT_FONT, {}))
            for tag, tag_attrs, _ in root.descendants():
                if tag not in TEXT_TAGS and tag not in TABLE_TAGS:
                    yield f"<{tag}>"
                yield from _unsafe_link("href", tag_attrs.get("href", ""), {})
                for key in sorted(tag_attrs.keys() & {"color", "bgcolor"}):
                    yield from _bad_values(key, tag_attrs[key], attrs)
        if name == "label" and is_record(attrs):
            parse_record(attrs, DEFAULT_FONT, {}, (0.0, 0.0), horizontal=True)
    except MalformedLabelError as error:
        yield f"markup ({error.cause})"


def _unknown_ports(graph: Graph) -> Iterator[str]:
    wanted: dict[str, dict[str, None]] = {}
    for edge in graph.edges:
        for end, name in ((edge.source, "tailport"), (edge.target, "headport")):
            if name in edge.attrs:
                wanted.setdefault(end, {})[edge.attrs[name]] = None
    for node in graph.nodes if wanted else ():
        if node.id in wanted:
            appearance = NodeAppearance.of(graph, node, "TB")
            fields = appearance.fields(appearance.size())
            names = (split_port(port, fields)[0] for port in wanted[node.id])
            yield from (f"port {node.id}:{name}" for name in names if name and name not in fields)


def _one_line(text: str) -> str:
    text = text if len(text) <= 80 else text[:77] + "..."
    return text if text.isprintable() else repr(text)
