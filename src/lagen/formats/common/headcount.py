"""Refuses a file that plainly holds too many nodes or edges, before any of them is made.

A scan by one regular expression is many times faster than a reader and takes no memory. It counts
only the usual spellings, and ends at what it does not understand, so the readers count as well.
"""

import re
from itertools import chain
from typing import NamedTuple

from lagen.formats.common.source import Source
from lagen.model.limits import enforce, limit


class Sign(NamedTuple):
    """How to recognise one node or edge in a format."""

    limit: str
    pattern: str
    #: A piece of other text. Strings and comments are one piece, and do not match if unclosed.
    other: str
    #: Whether the pattern's groups are nodes' names, of which only the different ones count.
    #: ``other`` must then not match where the pattern does.
    names: bool = False


_STRING = r'"(?:[^"\\]++|\\.)*+"'
_DOT = (
    rf'[^"</#}}-]++|{_STRING}|(?://|#)[^\n]*+|/\*.*?\*/|<(?:[^<>]++|<[^<>]*+>)*+>'
    r"|\}(?:\s*+-[->])?|-[->]?"  # An edge to or from a subgraph may stand for none.
)
_XML = r"[^<]++|<!--.*?-->|<!\[CDATA\[.*?\]\]>|<(?!!--|!\[)"
_GML = r'[\s\[\]]++|[^\s\[\]"#]++|"[^"]*+"|#[^\n]*+'
_JSON_EDGE = rf'"source"\s*+:\s*+(?:{_STRING}|\d++)\s*+,\s*+"target"'

_JSON_NAMES = r'"source"\s*+:\s*+"?+([^"\\,]*+)"?+\s*+,\s*+"target"\s*+:\s*+"?+([^"\\,}]*+)"?+'
_JSON_OTHER = rf'[^"]++|{_STRING}'
_JSON_ITEM = rf'\{{(?:[^{{}}"]++|{_STRING})*+\}}|\[(?:[^\[\]"]++|{_STRING})*+\]|{_STRING}|\d++'
# Where a JSON list starts whose every item is a node, or an edge.
_JSON_LISTS = {
    "nodes": r'"nodes"\s*+:\s*+\[',
    "edges": r'"(?:edges|links)"\s*+:\s*+\[',
}
_DOT_ID = rf"(?:[\w.]++|{_STRING})"
_DOT_NAME = r'"?+((?<=")[^"\\]*+(?=")|[A-Za-z_]\w*+|\d++(?![\w.]))"?+(?!\s*+[=+{])'
# Everything but the names of nodes, with those of ports, attributes and graphs.
_DOT_NAMELESS = (
    rf'[\s;,{{}}>-]++|\[(?:[^\]"<]++|{_STRING})*+\]|[:=]\s*+{_DOT_ID}|(?://|#)[^\n]*+|/\*.*?\*/'
    rf"|{_DOT_ID}(?=\s*+[={{])"
)
_MERMAID_START, _MERMAID_END = r"(?:\n|-->)[ \t]*+", r"(?=[ \t]*+(?:[\n\[(]|-->))"
_MERMAID_NAME = rf"{_MERMAID_START}(\w++){_MERMAID_END}"
_MERMAID_NAMELESS = rf'[^"\n%-]++|%%[^\n]*+|"[^"]*+"|(?!{_MERMAID_START}\w++{_MERMAID_END})[\n%-]'
# What the scans take for names, and may be none.
_NO_NAMES = {"", "node", "edge", "graph", "digraph", "subgraph", "strict", "end"}

_SIGNS = {
    "dot": [
        Sign("edges", r"-[->](?!\s*+(?:[{/#]|(?i:subgraph)))", _DOT),
        Sign("nodes", _DOT_NAME, _DOT_NAMELESS, names=True),
    ],
    "graphml": [Sign("nodes", r"<node\s", _XML), Sign("edges", r"<edge\s", _XML)],
    "gml": [
        Sign("nodes", r"node\s*+\[\s*+id\s", _GML),
        Sign("edges", r"edge\s*+\[\s*+source\s", _GML),
    ],
    "node_link": [
        Sign("edges", _JSON_EDGE, _JSON_OTHER),
        Sign("nodes", _JSON_NAMES, rf'[^"]++|(?!{_JSON_EDGE}){_STRING}', names=True),
    ],
    "mermaid": [
        Sign("edges", r"\n[ \t]*+\w++[ \t]*+-->", r'[^"\n]++|\n|"[^"]*+"'),
        Sign("nodes", _MERMAID_NAME, _MERMAID_NAMELESS, names=True),
    ],
}


def count_ahead(source: Source, reader: str) -> None:
    """Count the nodes and edges that can be told without the named reader."""
    if reader == "node_link":
        _refuse_long_lists(source)
    for sign in _SIGNS.get(reader, ()):
        refuse_excess(source, source.text, sign)


def refuse_excess(source: Source, text: str, sign: Sign, start: int = 0) -> None:
    """Refuse the file if the sign occurs too often in a text that has the source's lines."""
    most = limit(sign.limit)
    if len(text) <= most:
        return
    if sign.names:
        pattern = f"(?s)(?:{sign.other})*+(?:{sign.pattern}|.*)"
        found = re.compile(pattern).findall(text, start)
        if len(found) > most // 2:
            names = set(chain.from_iterable(found) if isinstance(found[0], tuple) else found)
            enforce(sign.limit, len(names - _NO_NAMES))
        return
    pattern = f"(?s)(?:(?:(?!{sign.pattern})(?:{sign.other}))*+(?:{sign.pattern})){{{most + 1}}}+"
    if excess := re.compile(pattern).match(text, start):
        enforce(sign.limit, most + 1, line=text.count("\n", 0, excess.end() - 1) + 1)


def _refuse_long_lists(source: Source) -> None:
    text = source.text
    for name, opening in _JSON_LISTS.items():
        most = limit(name)
        if len(text) <= most or text.count(",") < most:
            continue
        found = re.search(opening, text)
        if name == "edges" and not found:
            found = re.match(r"\s*+\[(?=\s*+\[)", text)
        items = re.compile(rf"(?s)(?:\s*+(?:{_JSON_ITEM})\s*+,){{{most}}}+")
        if found and (excess := items.match(text, found.end())):
            enforce(name, most + 1, line=source.place(excess.end())[0])
