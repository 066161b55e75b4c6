"""``lagen query``: questions about a stored graph's nodes and edges."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from lagen.cli import flags
from lagen.cli.files import write_bytes, write_json
from lagen.cli.listing import Columns, print_fields, print_items
from lagen.cli.messages import say
from lagen.cli.storage import current_store
from lagen.cli.view_flags import selection_flags
from lagen.worker import service
from lagen.worker.service import spreadsheets

_NEIGHBOURS_SHOWN = 10
_graph_argument = click.argument("name", metavar="GRAPH")
answer_flags = flags.together(
    flags.revision_flag,
    flags.json_flag,
    click.option("--csv", "as_csv", is_flag=True, help="Print CSV that is safe in a spreadsheet"),
)


def print_answer(
    data: object,
    rows: Sequence[Any],
    columns: Columns,
    to_csv: Callable[[], bytes],
    *,
    as_json: bool,
    as_csv: bool,
) -> None:
    """Print ``data`` as JSON, ``rows`` as a table, or the CSV."""
    if as_json and as_csv:
        raise click.UsageError("give either --json or --csv")
    if as_json:
        write_json(data)
    elif as_csv:
        write_bytes(to_csv(), None)
    else:
        print_items(rows, columns)


@click.group()
def query() -> None:
    """Ask about a stored graph's nodes and edges."""


@query.command()
@_graph_argument
@selection_flags
@click.option("--edges", is_flag=True, help="List the edges between the nodes instead")
@answer_flags
def select(
    name: str, selection: dict[str, Any], edges: bool, revision: int | None, **form: bool
) -> None:
    """List a neighbourhood, ancestors, descendants, what lies between two nodes, or a filter's."""
    part = service.select_part(current_store(), name, selection, revision)
    if edges:
        columns: Columns = {"source": "source", "target": "target", "attributes": "attrs"}
        print_answer(part, part["edges"], columns, lambda: spreadsheets.edges_csv(part), **form)
    else:
        columns = {"node": "id", "hidden": "hidden", "attributes": "attrs"}
        print_answer(part, part["nodes"], columns, lambda: spreadsheets.nodes_csv(part), **form)


@query.command()
@_graph_argument
@click.argument("source")
@click.argument("target")
@click.option("--undirected", is_flag=True, help="Follow edges either way")
@answer_flags
def path(
    name: str, source: str, target: str, undirected: bool, revision: int | None, **form: bool
) -> None:
    """List the nodes along a shortest path from SOURCE to TARGET."""
    store = current_store()
    found = service.shortest_path(store, name, source, target, revision, directed=not undirected)
    if not found:
        say(f"lagen: no path leads from {source!r} to {target!r}")
    print_answer(found, found, {"node": str}, lambda: spreadsheets.path_csv(found), **form)


@query.command()
@_graph_argument
@selection_flags
@answer_flags
def cycles(name: str, selection: dict[str, Any], revision: int | None, **form: bool) -> None:
    """List the groups of nodes that all lead to each other, the largest first."""
    found = service.find_cycles(current_store(), name, selection, revision)
    columns: Columns = {"size": len, "nodes": list}
    print_answer(found, found, columns, lambda: spreadsheets.cycles_csv(found), **form)


@query.command()
@_graph_argument
@click.argument("text")
@click.option("--limit", type=click.IntRange(1), metavar="N", help="The most nodes [default: all]")
@answer_flags
def search(name: str, text: str, limit: int | None, revision: int | None, **form: bool) -> None:
    """List the nodes whose id or label holds TEXT in any case, the best match first."""
    found = service.search_nodes(current_store(), name, text, revision, limit)
    columns = {"node": "id", "label": "label"}
    print_answer(
        found, found, columns, lambda: spreadsheets.records_csv(("id", "label"), found), **form
    )


@query.command()
@_graph_argument
@click.argument("node")
@flags.revision_flag
@flags.json_flag
def node(name: str, node: str, revision: int | None, as_json: bool) -> None:
    """Show a NODE's attributes, clusters and first neighbours. JSON has all of those."""
    limit = None if as_json else _NEIGHBOURS_SHOWN
    found = service.describe_node(current_store(), name, node, revision, limit)
    if as_json:
        write_json(found)
    else:
        print_fields({key.replace("_", " "): value for key, value in found.items()})
