"""Which format a file has: by its content first, since extensions are often wrong or missing."""

import re
from pathlib import PurePath
from typing import Literal, TypeAlias

from lagen.errors import InputError, quoted
from lagen.formats.common.source import Source

Reader: TypeAlias = Literal[
    "dot", "graphml", "gml", "node_link", "mermaid", "delimited", "xlsx", "pace"
]

InputFormat: TypeAlias = Literal[
    "dot",
    "gv",
    "graphml",
    "xml",
    "gml",
    "json",
    "elk",
    "mermaid",
    "mmd",
    "csv",
    "tsv",
    "txt",
    "edgelist",
    "xlsx",
    "pace",
    "gr",
]
# Every name of a format, as an extension or as an option, and the module that reads it.
READERS: dict[str, Reader] = {
    "dot": "dot",
    "gv": "dot",
    "graphml": "graphml",
    "xml": "graphml",
    "gml": "gml",
    "json": "node_link",
    "elk": "node_link",
    "mermaid": "mermaid",
    "mmd": "mermaid",
    "csv": "delimited",
    "tsv": "delimited",
    "txt": "delimited",
    "edgelist": "delimited",
    "xlsx": "xlsx",
    "pace": "pace",
    "gr": "pace",
}

_PREAMBLE = r"(?:\s+|%%\{(?s:.*?)(?:\}%%|\Z)|(?://|#|%%)[^\n]*|/\*(?s:.*?)\*/)*+"
_SIGNATURES: dict[Reader, str] = {
    "dot": rf'(?i)(?:strict\s+)?(?:di)?graph\b{_PREAMBLE}(?:[\w.-]++|"[^"]*+")?{_PREAMBLE}\{{'
    r"|(?:strict\s+)?digraph(?: |\n|$)",
    "graphml": r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml\b|(?i:html|svg|gexf)\b)",
    "node_link": r'\{\s*["}]|\[\s*[\[{\]]',
    "gml": r'(?i:\w+\s++(?:"[^"]*+"|[\d.]++)\s++){0,9}graph\s*\[',
    "mermaid": rf"(?>---\n(?s:.*?)\n---{_PREAMBLE})?"
    r"(?:flowchart(?:-elk)?(?=[ \n;])|graph(?: +(?:T[BD]|BT|LR|RL)\b| *[\n;]))"
    r"|(?:[a-z]+Diagram(?:-v2)?|gantt|mindmap|gitGraph) *\n",
    "pace": r"(?:c\b[^\n]*\n\s*)*+p\s+ocr\s",
}


def reader_for(source: Source) -> Reader:
    """Return the name of the module that reads the source."""
    named = source.options.format
    if named is not None and named.lower() not in READERS:
        raise InputError(f"unknown format {quoted(named)}; choose from {', '.join(READERS)}")
    if source.data.startswith(b"PK\x03\x04"):
        return "xlsx"
    if not source.text or source.text.isspace():
        raise InputError("the file is empty")
    if named is not None:
        return READERS[named.lower()]
    extension = PurePath(source.name.lower().removesuffix(".gz")).suffix[1:]
    return _by_content(source.text, READERS.get(extension, "delimited"))


def _by_content(text: str, expected: Reader) -> Reader:
    preamble = re.match(_PREAMBLE, text)
    start = preamble.end() if preamble else 0
    for reader in sorted(_SIGNATURES, key=lambda reader: reader != expected):
        if re.compile(_SIGNATURES[reader]).match(text, start):
            return reader
    if re.search(r"(?m)^ {0,3}(?:```|~~~)+ *mermaid\b", text):
        return "mermaid"
    # A damaged file is best explained by the reader that its extension names.
    if expected in _SIGNATURES and not _looks_tabular(text[start : start + 4096]):
        return expected
    return "delimited"


def _looks_tabular(sample: str) -> bool:
    if re.search(r"[{}\[\]<>]|--", sample):
        return False
    rows = [line for line in sample.split("\n")[:20] if line.strip()]
    split = [row for row in rows if re.search(r"\S *[,;\t|] *\S", row)]
    pairs = [row for row in rows if len(row.split()) == 2]
    return len(rows) > 1 and (len(split) > len(rows) / 2 or len(pairs) == len(rows))
