"""The commands ``planarize``, ``insert`` and ``planarity``."""

from typing import Any

import click

from lagen.cli import flags
from lagen.cli.files import output_format, read_graph, read_json, write_json, write_result
from lagen.cli.messages import say
from lagen.cli.running import job_command

planarize = job_command("planarize", "Draw each FILE orthogonally, with few crossings.")
insert = job_command(
    "insert", "Add the edge U V to the planar graph in FILE, with the fewest crossings possible."
)


@click.command()
@click.argument("file")
@flags.output_flags()
@click.option("--constraints", metavar="FILE.json", help="How edges must lie around nodes, as JSON")
@flags.reader_flags
def planarity(
    file: str, output: str | None, to: str | None, constraints: str | None, reading: dict[str, Any]
) -> None:
    """Test whether FILE can be drawn without crossings.

    The result is an embedding, a Kuratowski subdivision or the nodes whose constraints conflict,
    as JSON or drawn. The exit status is 0 for either answer. Nothing is stored.
    """
    from lagen.planar.planarity import check_planarity

    format = output_format(output, to)
    result = check_planarity(read_graph(file, reading), constraints and read_json(constraints))
    say(str(result))
    if format == "json":
        write_json(result.to_dict(), output)
    else:
        write_result(result.draw(), output, format)
