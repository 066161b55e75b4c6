"""Refuses a file that plainly holds too many nodes or edges, before any of them is made.

A scan by one regular expression is many times faster than a reader and takes no memory. It counts
only the usual spellings, and ends at what it does not understand, so the readers count as well.
"""

import re
from itertools import islice
from typing import NamedTuple

from lagen.formats.common.source import Source
from lagen.model.limits import enforce, limit


class Sign(NamedTuple):
    """How to recognise one node or edge in a format."""

    limit: str
    pattern: str
    #: A piece of other text. Strings and comments are one piece, and do not match if unclosed.
    other: str


_STRING = r'"(?:[^"\\]++|\\.)*+"'
_DOT = (
    rf'[^"</#}}-]++|{_STRING}|(?://|#)[^\n]*+|/\*.*?\*/|<(?:[^<>]++|<[^<>]*+>)*+>'
    r"|\}(?:\s*+-[->])?|-[->]?"  # An edge to or from a subgraph may stand for none.
)
_XML = r"[^<]++|<!--.*?-->|<!\[CDATA\[.*?\]\]>|<(?!!--|!\[)"
_GML = r'[\s\[\]]++|[^\s\[\]"#]++|"[^"]*+"|#[^\n]*+'
_JSON_EDGE = rf'"source"\s*+:\s*+(?:{_STRING}|\d++)\s*+,\s*+"target"'

_SIGNS = {
    "dot": [Sign("edges", r"-[->](?!\s*+(?:[{/#]|(?i:subgraph)))", _DOT)],
    "graphml": [Sign("nodes", r"<node\s", _XML), Sign("edges", r"<edge\s", _XML)],
    "gml": [
        Sign("nodes", r"node\s*+\[\s*+id\s", _GML),
        Sign("edges", r"edge\s*+\[\s*+source\s", _GML),
    ],
    "node_link": [Sign("edges", _JSON_EDGE, rf'[^"]++|{_STRING}')],
    "mermaid": [Sign("edges", r"\n[ \t]*+\w++[ \t]*+-->", r'[^"\n]++|\n|"[^"]*+"')],
}


def count_ahead(source: Source, reader: str) -> None:
    """Count the nodes and edges that can be told without the named reader."""
    for sign in _SIGNS.get(reader, ()):
        refuse_excess(source, sign)


def refuse_excess(source: Source, sign: Sign, start: int = 0, spare: int = 0) -> None:
    """Refuse the file if the sign occurs too often. ``spare`` occurrences may be something else."""
    most = limit(sign.limit) + spare
    if len(source.text) <= most:
        return
    pattern = f"(?s)(?:(?!{sign.pattern})(?:{sign.other}))*+(?:({sign.pattern})|.*)"
    excess = next(islice(re.compile(pattern).finditer(source.text, start), most, None), None)
    if excess and excess[1]:
        enforce(sign.limit, most + 1, line=source.place(excess.end() - 1)[0])
