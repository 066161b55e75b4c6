"""Which format a file has: by its content first, since extensions are often wrong or missing."""

import re
from pathlib import PurePath
from typing import Literal, TypeAlias

from lagen.errors import InputError, quoted
from lagen.formats.common.source import Source

Reader: TypeAlias = Literal[
    "dot",
    "graphml",
    "gml",
    "node_link",
    "mermaid",
    "delimited",
    "xlsx",
    "pace",
    "gexf",
    "matrix_market",
    "pajek",
    "tgf",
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
    "gexf",
    "jsonl",
    "ndjson",
    "matrix",
    "md",
    "mtx",
    "net",
    "pajek",
    "tgf",
    "tree",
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
    "gexf": "gexf",
    "jsonl": "node_link",
    "ndjson": "node_link",
    "tree": "node_link",
    "matrix": "delimited",
    "md": "delimited",
    "mtx": "matrix_market",
    "net": "pajek",
    "pajek": "pajek",
    "tgf": "tgf",
}

_PREAMBLE = r"(?:\s+|%%\{(?s:.*?)(?:\}%%|\Z)|(?://|#|%%)[^\n]*|/\*(?s:.*?)\*/)*+"
_SIGNATURES: dict[Reader, str] = {
    "dot": rf'(?i)(?:strict\s+)?(?:di)?graph\b{_PREAMBLE}(?:[\w.-]++|"[^"]*+")?{_PREAMBLE}\{{'
    r"|(?:strict\s+)?digraph(?: |\n|$)",
    "graphml": r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml\b|(?i:html|svg)\b)",
    "node_link": r'\{\s*["}]|\[\s*[\[{\]]',
    "gml": r'(?i:\w+\s++(?:"[^"]*+"|[\d.]++)\s++){0,9}graph\s*\[',
    "mermaid": rf"(?>---\n(?s:.*?)\n---{_PREAMBLE})?"
    r"(?:flowchart(?:-elk)?(?=[ \n;])|graph(?: +(?:T[BD]|BT|LR|RL)\b| *[\n;]))"
    r"|(?:[a-z]+Diagram(?:-v2)?|gantt|mindmap|gitGraph) *\n",
    "pace": r"(?:c\b[^\n]*\n\s*)*+p\s+ocr\s",
}
# These are tried first, since the others take their openings for comments or for GraphML.
_OPENINGS: dict[Reader, str] = {
    "matrix_market": r"(?i)\s*+%%?MatrixMarket\s",
    "pajek": r"(?i)(?:\s|%[^\n]*+)*+\*(?:vertices|network)\b",
    "gexf": r"(?s)(?:\s|<[?!][^>]*+>)*+<(?:\w++:)?gexf\b",
}
_HEAD = 2**16


def reader_for(source: Source) -> Reader:
    """Return the name of the module that reads the source."""
    named = source.options.format
    if named is not None and named.lower() not in READERS:
        raise InputError(f"unknown format {quoted(named)}; choose from {', '.join(READERS)}")
    if source.data.startswith(b"PK\x03\x04"):
        return "xlsx"
    if not source.text or source.text.isspace():
        raise InputError("the file is empty")
    if named is not None and named.lower() in ("matrix", "edgelist"):
        return "node_link" if re.match(r"\s*+\[\s*+\[", source.text) else "delimited"
    if named is not None:
        return READERS[named.lower()]
    extension = PurePath(source.name.lower().removesuffix(".gz")).suffix[1:]
    return _by_content(source.text, READERS.get(extension, "delimited"))


def _by_content(text: str, expected: Reader) -> Reader:
    for reader, opening in _OPENINGS.items():
        if re.match(opening, text[:_HEAD]):
            return reader
    preamble = re.match(_PREAMBLE, text)
    start = preamble.end() if preamble else 0
    for reader in sorted(_SIGNATURES, key=lambda reader: reader != expected):
        if re.compile(_SIGNATURES[reader]).match(text, start):
            return reader
    if re.search(r"(?m)^ {0,3}(?:```|~~~)+ *mermaid\b", text):
        return "mermaid"
    if _is_tgf(text) or (expected == "tgf" and not re.match(r"[^\s,;]*+[,;]", text)):
        return "tgf"
    # A damaged file is best explained by the reader that its extension names.
    if expected in (*_SIGNATURES, *_OPENINGS) and not _looks_tabular(text[start : start + 4096]):
        return expected
    return "delimited"


def _is_tgf(text: str) -> bool:
    """Whether a lone ``#`` parts distinct nodes from lines that join them."""
    divide = re.search(r"\n[ \t]*#[ \t]*(?:\n|\Z)", text) if "#" in text else None
    if divide is None or text.lstrip().startswith("#"):
        return False
    names = re.findall(r"(?m)^[ \t]*(\S+)", text[: divide.start()])
    edges = [line.split() for line in text[divide.end() :][:_HEAD].split("\n")[:20] if line.strip()]
    known = set(names)
    is_joined = all(len(words) > 1 and known.issuperset(words[:2]) for words in edges)
    return len(known) == len(names) and bool(edges) and is_joined


def _looks_tabular(sample: str) -> bool:
    if re.search(r"[{}\[\]<>]|--", sample):
        return False
    rows = [line for line in sample.split("\n")[:20] if line.strip()]
    split = [row for row in rows if re.search(r"\S *[,;\t|] *\S", row)]
    pairs = [row for row in rows if len(row.split()) == 2]
    return len(rows) > 1 and (len(split) > len(rows) / 2 or len(pairs) == len(rows))
