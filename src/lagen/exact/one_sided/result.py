"""The result of one-sided crossing minimization."""

import json
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from lagen.errors import InputError
from lagen.formats.writing import write_atomically


@dataclass(frozen=True)
class OneSidedOrder:
    """The free layer's node ids from left to right, and the bounds on its crossings."""

    order: list[str]
    bounds: dict[str, Any]
    #: The long edges of a layout that pass through the free layer, with their places in it.
    passing: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        """Return the result's JSON."""
        return {**asdict(self), "metrics": {"crossings": self.bounds["upper"]}}

    def save(self, path: str | PathLike[str]) -> None:
        """Write JSON, or PACE's ``.sol`` with one id a line, as the file's extension says."""
        extension = Path(path).suffix.lower()
        if extension == ".json":
            text = json.dumps(self.to_dict(), ensure_ascii=False) + "\n"
        elif extension != ".sol":
            raise InputError("an order can be written as json or sol only", str(path))
        elif all(name.splitlines() == [name] for name in self.order):
            text = "".join(f"{name}\n" for name in self.order)
        else:
            raise InputError("sol cannot hold an empty id or one of several lines", str(path))
        write_atomically(path, text.encode())
