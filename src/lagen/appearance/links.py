"""Links and tooltips. A link is kept only if following it cannot run code or open a local file."""

import re
from collections.abc import Mapping

from lagen.appearance.marks import Link
from lagen.appearance.text import decode_entities, split_lines, substitute

SAFE_SCHEMES = ("http", "https", "mailto", "ftp")
NO_LINK = Link()

# Browsers skip these characters when they look for the scheme.
_IGNORED = re.compile(r"[\x00-\x20\x7f]")
# No scheme holds a backslash or a dollar sign, as Doxygen's "\ref a::b" and "tag$a::b" do.
_SCHEME = re.compile(r"([^/\\?#:$]*):")


def is_safe(href: str) -> bool:
    """Return whether a link is relative or has one of the safe schemes."""
    packed = _IGNORED.sub("", href)
    if scheme := _SCHEME.match(packed):
        return scheme[1].lower() in SAFE_SCHEMES
    # Seen from a saved picture, these name a file share.
    return not packed.replace("\\", "/").startswith("//")


def address_of(attrs: Mapping[str, str], names: Mapping[str, str], prefix: str = "") -> str:
    """Return the address that the attributes give, safe or not."""
    text = attrs.get(f"{prefix}href") or attrs.get(f"{prefix}URL", "")
    return decode_entities(substitute(text, names)).strip()


def link_of(attrs: Mapping[str, str], names: Mapping[str, str], prefix: str = "") -> Link:
    """Return ``href`` or ``URL``, ``target`` and ``tooltip``, with a prefix such as "head"."""
    href, tooltip = address_of(attrs, names, prefix), attrs.get(f"{prefix}tooltip", "")
    if not href and not tooltip:
        return NO_LINK
    lines = split_lines(substitute(tooltip, names))
    target = substitute(attrs.get(f"{prefix}target", ""), names)
    return Link(href if is_safe(href) else "", target, "\n".join(line for line, _ in lines))
