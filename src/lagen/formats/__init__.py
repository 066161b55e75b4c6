"""Graph files in and out, one module a format. A format is imported when it is first needed."""

from lagen.formats.common.source import Defaults
from lagen.formats.reading import parse, parse_one, read_all

__all__ = ["Defaults", "parse", "parse_one", "read_all"]
