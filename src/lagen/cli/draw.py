"""``lagen draw``."""

from typing import Any

import click

from lagen.cli import flags
from lagen.cli.files import output_format, write_result
from lagen.cli.running import run_job, suggest_view
from lagen.kinds import DEFAULT_KIND, KINDS, VIEW_KINDS


@click.command()
@click.argument("name", metavar="GRAPH")
@flags.output_flags()
@flags.revision_flag
@click.option(
    "--kind",
    type=click.Choice(VIEW_KINDS),
    default=DEFAULT_KIND,
    help=f"How to draw it [default: {DEFAULT_KIND}]",
)
@flags.option_flags(*(KINDS[kind].options for kind in VIEW_KINDS))
@flags.from_layout_flag
@flags.fresh_flag
def draw(
    name: str,
    output: str | None,
    to: str | None,
    kind: str,
    options: dict[str, Any],
    fresh: bool,
    **start: Any,
) -> None:
    """Draw a stored GRAPH or a view of it, and store the layout in that view's history."""
    format = output_format(output, to)
    result = run_job(None, kind, options, name, reuse=not fresh, **start)
    write_result(result, output, format)
    suggest_view(result)
