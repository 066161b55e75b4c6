"""Any text as XML."""

_ESCAPES = {
    # XML has no way to write most control characters, so their Unicode pictures stand in.
    **{code: chr(0x2400 + code) for code in range(0x20)},
    **{ord(character): f"&#{ord(character)};" for character in "\t\n\r"},
    **dict.fromkeys((0xFFFE, 0xFFFF, *range(0xD800, 0xE000)), "\ufffd"),
    **str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}),
}


def escape(text: str) -> str:
    """Return text for an element's content or for an attribute in double quotes."""
    return text if text.isalnum() else text.translate(_ESCAPES)
