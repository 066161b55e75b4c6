"""Declared options as query parameters, under the names that they have in a job."""

import json
from collections.abc import Container
from dataclasses import Field, fields
from inspect import Parameter, Signature
from typing import Annotated, Any, get_origin

from fastapi import Depends, Query

from lagen.api.routing import choice
from lagen.errors import InputError
from lagen.kinds import KINDS, VIEW_KINDS
from lagen.model.options import Size
from lagen.views.options import VIEW_OPTIONS, ViewOptions
from lagen.worker.jobs.option_types import choices_of, option_types
from lagen.worker.service.queries import SELECTING

_ONLY_FOR_JOBS = ("stable", "improve", "threads")


class _Parameters:
    """A dependency with a parameter for each option, which returns those that were given."""

    def __init__(
        self, *declarations: type[Any], only: Container[str] | None = None, but: Container[str] = ()
    ) -> None:
        declared: dict[str, tuple[Field[Any], Any]] = {}
        for declaration in declarations:
            hints = option_types(declaration)
            for field in fields(declaration):
                if (only is None or field.name in only) and field.name not in but:
                    declared.setdefault(field.name, (field, hints[field.name]))
        self._in_json = {name for name, (_, hint) in declared.items() if _wire_type(hint) is None}
        self.__signature__ = Signature([_parameter(*entry) for entry in declared.values()])

    async def __call__(self, **values: Any) -> dict[str, Any]:
        return {
            name: _parsed(name, value) if name in self._in_json else value
            for name, value in values.items()
            if value is not None
        }


def _wire_type(hint: Any) -> Any:
    """Return the type of an option's parameter, or None if its value is written as JSON."""
    if hint in (bool, int, float, str):
        return hint
    if choices_of(hint) or hint == Size:
        return str
    return list[str] if get_origin(hint) is tuple else None


def _parameter(field: Field[Any], hint: Any) -> Parameter:
    text, choices = field.metadata["help"], choices_of(hint)
    query = choice(choices, text) if choices else Query(description=text)
    annotation = Annotated[(_wire_type(hint) or str) | None, query]  # type: ignore[valid-type]
    return Parameter(field.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _parsed(name: str, text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{name} must be JSON") from None


_DRAWING = _Parameters(*(KINDS[kind].options for kind in VIEW_KINDS), but=_ONLY_FOR_JOBS)
DrawingOptions = Annotated[dict[str, Any], Depends(_DRAWING)]
View = Annotated[dict[str, Any], Depends(_Parameters(ViewOptions, only=VIEW_OPTIONS))]
Selection = Annotated[dict[str, Any], Depends(_Parameters(ViewOptions, only=SELECTING))]
