"""Flags that several commands share. Those of options are made from the options' declarations."""

import functools
import re
from collections.abc import Callable, Iterable
from dataclasses import Field, fields
from datetime import datetime
from typing import Any, TypeAlias, get_args, get_origin

import click
from click.core import ParameterSource

from lagen.cli.files import read_json
from lagen.formats.options import ReadOptions
from lagen.formats.writing import FORMATS
from lagen.model.options import Size, Texts
from lagen.worker.jobs.option_types import choices_of, option_types

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]

_SECONDS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}
_PARSED = "lagen.parsed_flags"
_METAVARS = {int: "N", float: "NUMBER", str: "TEXT"}


class ManyFlagsCommand(click.Command):
    """Passes over the flags of options that are not given, a tenth of a small run."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        written = {word.partition("=")[0] for word in args if word.startswith("--")}
        given = [p for p in self.params if not written.isdisjoint(p.opts + p.secondary_opts)]
        # A mistyped flag is compared with all others.
        if len(given) == len(written) and not ctx.resilient_parsing:
            ctx.meta[_PARSED] = [p for p in self.params if type(p) is not _Flag or p in given]
        try:
            return super().parse_args(ctx, args)
        finally:
            ctx.meta.pop(_PARSED, None)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        if _PARSED not in ctx.meta:
            return super().get_params(ctx)
        return [*ctx.meta[_PARSED], *filter(None, [self.get_help_option(ctx)])]

    def get_help(self, ctx: click.Context) -> str:
        ctx.meta.pop(_PARSED, None)
        return super().get_help(ctx)


class _Flag(click.Option):
    """The flag of an option, which means nothing unless it is given."""


def together(*decorators: Decorator) -> Decorator:
    return lambda function: functools.reduce(lambda f, add: add(f), reversed(decorators), function)


def option_flags(*declarations: type[Any], into: str = "options") -> Decorator:
    """Add a flag for each option of the dataclasses, and pass those given as one dict."""
    declared: dict[str, tuple[Field[Any], Any]] = {}
    for declaration in declarations:
        hints = option_types(declaration)
        for field in fields(declaration):
            declared.setdefault(field.name, (field, hints[field.name]))
    flags = together(*(_flag(field, hint, into) for field, hint in declared.values()))

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def gather(**values: Any) -> Any:
            source_of = click.get_current_context().get_parameter_source
            every = {name: values.pop(f"{into}_{name}", None) for name in declared}
            given = {
                name: value
                for name, value in every.items()
                if source_of(f"{into}_{name}") is ParameterSource.COMMANDLINE
            }
            return function(**values, **{into: given})

        return flags(gather)

    return decorate


def _flag(field: Field[Any], hint: Any, prefix: str) -> Decorator:
    flag = "--" + field.name.replace("_", "-")
    description = field.metadata["help"]
    settings: dict[str, Any]
    if hint is bool:
        flag, settings = f"{flag}/--no-{flag[2:]}", {}
    elif choices := choices_of(hint):
        # The options check the value, so that its message is the same everywhere.
        settings = {"metavar": "NAME"}
        description = f"{description}. One of: {', '.join(choices)}"
    elif hint == Size:
        settings = {"metavar": "WxH"}
    elif hint == Texts:
        settings = {"multiple": True}
    elif hint in _METAVARS:
        settings = {"type": hint, "metavar": _METAVARS[hint]}
    elif get_origin(hint) is tuple and all(part in _METAVARS for part in get_args(hint)):
        settings = {"type": get_args(hint)}
    else:
        settings = {
            "callback": lambda _, __, path: path and read_json(path),
            "metavar": "FILE.json",
        }
    if metavar := field.metadata["metavar"]:
        settings["metavar"] = metavar
    if field.default not in (None, ()) and hint is not bool:
        description = f"{description} [default: {field.default}]"
    return click.option(flag, f"{prefix}_{field.name}", cls=_Flag, help=description, **settings)


def output_flags(formats: Iterable[str] = FORMATS, default: str = "json") -> Decorator:
    return together(
        click.option("-o", "--output", metavar="OUT", help="The file to write [default: stdout]"),
        click.option(
            "--to",
            type=click.Choice(list(formats)),
            help=f"The format [default: by OUT's extension, or {default}]",
        ),
    )


def moment(text: str) -> datetime:
    """Read an ISO 8601 date or time. Without a zone it is local time."""
    try:
        return datetime.fromisoformat(text).astimezone()
    except (ValueError, OverflowError):
        raise ValueError(f"{text!r} is not a time like 2030-01-31 or 2030-01-31T12:00Z") from None


def duration(text: str) -> float:
    if not (match := re.fullmatch(r"(\d+(?:\.\d+)?) ?([smhd]?)", text)):
        raise ValueError(f"{text!r} is not a duration like 90s, 15m, 6h or 1d")
    return float(match[1]) * _SECONDS[match[2]]


reader_flags = option_flags(ReadOptions, into="reading")
json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON")
name_flag = click.option("--name", metavar="GRAPH", help="The graph's name [default: the file's]")
fresh_flag = click.option(
    "--fresh", is_flag=True, help="Compute even if an identical request has a stored result"
)
from_layout_flag = click.option(
    "--from-layout", type=int, metavar="LAYOUT", help="Stay close to this layout, or improve it"
)
revision_flag = click.option("--revision", type=int, metavar="N", help="The graph's revision")
listing_flags = together(
    click.option(
        "--limit",
        type=click.IntRange(1),
        metavar="N",
        help="The most entries [default: 50 in a table, all in JSON]",
    ),
    json_flag,
)
