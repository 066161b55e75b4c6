"""The flags that name a view or a selection, for commands that draw nothing."""

from collections.abc import Container
from dataclasses import field, fields, make_dataclass
from typing import get_type_hints

from lagen.cli.flags import Decorator, option_flags
from lagen.views.options import VIEW_OPTIONS, ViewOptions
from lagen.worker.service.queries import SELECTING


def _flags(names: Container[str], into: str) -> Decorator:
    hints = get_type_hints(ViewOptions)
    chosen = [
        (option.name, hints[option.name], field(default=option.default, metadata=option.metadata))
        for option in fields(ViewOptions)
        if option.name in names
    ]
    return option_flags(make_dataclass("Chosen", chosen), into=into)


selection_flags = _flags(SELECTING, "selection")
view_flags = _flags(VIEW_OPTIONS, "view")
