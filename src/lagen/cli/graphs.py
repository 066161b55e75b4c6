"""``lagen graphs`` and ``lagen graph``."""

import gzip
import sys
import zlib
from functools import partial
from pathlib import Path
from typing import Any, get_args

import click

from lagen.cli import flags
from lagen.cli.files import graph_name, opened, read_graph, read_json
from lagen.cli.listing import Columns, created, print_items, print_pages
from lagen.cli.messages import say
from lagen.cli.queries import answer_flags, print_answer
from lagen.cli.storage import current_store
from lagen.errors import InputError
from lagen.formats.writing import check_destination
from lagen.worker import service
from lagen.worker.records import Relation
from lagen.worker.service.spreadsheets import records_csv

_GZIP_MAGIC = b"\x1f\x8b"
_SIZE: Columns = {"revision": "revision", "nodes": "nodes", "edges": "edges"}


@click.command()
@flags.listing_flags
def graphs(limit: int | None, as_json: bool) -> None:
    """List the stored graphs, the newest first."""
    columns = {"graph": "name", **_SIZE, "layouts": "layouts", "keeps": _rules, "created": created}
    print_pages(partial(service.list_graphs, current_store()), columns, limit, as_json)


@click.group()
def graph() -> None:
    """Add, patch, query, export or delete a stored graph."""


@graph.command()
@click.argument("file")
@flags.name_flag
@flags.reader_flags
def add(file: str, name: str | None, reading: dict[str, Any]) -> None:
    """Store FILE as the graph's current revision, and print its number."""
    content = read_graph(file, reading)
    name = graph_name(file) if name is None else name
    print(service.add_revision(current_store(), name, content)["revision"])


@graph.command()
@click.argument("name", metavar="GRAPH")
@click.argument("file", metavar="PATCH.json")
def patch(name: str, file: str) -> None:
    """Change a GRAPH, and print the new revision's number.

    \b
    {"base": 3, "remove_edges": [{"source": "a", "target": "b"}], "remove_nodes": ["c"],
     "add_nodes": [{"id": "d", "attrs": {}}], "add_edges": [{"source": "a", "target": "d"}],
     "change_nodes": [{"id": "a", "attrs": {"color": "red", "shape": null}, "cluster": null}]}
    """
    changes = read_json(file)
    print(service.patch_graph(current_store(), name, changes)["revision"])


@graph.command()
@click.argument("name", metavar="GRAPH")
@flags.listing_flags
def revisions(name: str, limit: int | None, as_json: bool) -> None:
    """List a GRAPH's revisions."""
    columns = {**_SIZE, "digest": lambda item: item["digest"][:12], "created": created}
    print_pages(partial(service.list_revisions, current_store(), name), columns, limit, as_json)


@graph.command()
@click.argument("name", metavar="GRAPH")
@click.argument("node")
@click.argument("relation", type=click.Choice(get_args(Relation)), default="neighbours")
@click.option("--depth", type=int, metavar="N", help="The most edges between the two nodes")
@answer_flags
def related(
    name: str, node: str, relation: Relation, depth: int | None, revision: int | None, **form: bool
) -> None:
    """List a NODE's neighbours, ancestors or descendants."""
    found = service.related_nodes(current_store(), name, node, relation, revision, depth)
    to_csv = partial(records_csv, ("id", "distance"), found)
    print_answer(found, found, {"node": "id", "distance": "distance"}, to_csv, **form)


@graph.command()
@click.argument("name", metavar="GRAPH")
@flags.json_flag
def views(name: str, as_json: bool) -> None:
    """List the views of a GRAPH that have a history."""
    columns = {"layouts": "layouts", "latest": "latest_id", "view": "view"}
    print_items(service.list_views(current_store(), name), columns, as_json)


@graph.command()
@click.argument("name", metavar="GRAPH")
@click.option("--last", type=int, metavar="N", help="Keep the newest N layouts")
@click.option("--days", type=float, metavar="N", help="Keep the layouts of the last N days")
@click.option("--daily", type=int, metavar="N", help="Keep the last layout of each of N days")
@click.option("--weekly", type=int, metavar="N", help="Keep the last layout of each of N weeks")
@click.option("--monthly", type=int, metavar="N", help="Keep the last layout of each of N months")
@click.option("--best", is_flag=True, default=None, help="Keep the layout with fewest crossings")
@click.option("--all", "everything", is_flag=True, help="Keep every layout")
def keep(name: str, everything: bool, **given: Any) -> None:
    """Set a GRAPH's retention rules, and delete the layouts, revisions and jobs that none keeps.

    The rules hold for each view by itself. Pinned layouts and the latest one always stay.
    """
    rules = {f"keep_{rule}": value for rule, value in given.items() if value is not None}
    if everything == bool(rules):
        raise click.UsageError("give rules such as --last or --days, or else --all")
    before = service.get_graph(current_store(), name)["layouts"]
    after = service.set_retention(current_store(), name, **rules)["layouts"]
    say(f"{name}: kept {after} of {before} layouts")


@graph.command()
@click.argument("name", metavar="GRAPH")
def delete(name: str) -> None:
    """Delete a GRAPH with its revisions, layouts, schedules and jobs."""
    service.delete_graph(current_store(), name)


@graph.command()
@click.argument("name", metavar="GRAPH")
@click.option("-o", "--output", metavar="OUT", help="The file to write; .gz compresses it")
@click.option("--schedules", is_flag=True, help="Include its schedules, which an import starts")
def export(name: str, output: str | None, schedules: bool) -> None:
    """Write a GRAPH with all its revisions and layouts, as JSON Lines."""
    lines = service.export_graph(current_store(), name, schedules)
    if output is None or output == "-":
        sys.stdout.buffer.writelines(lines)
        return
    check_destination(output)
    target = Path(output).resolve()
    # An archive can be larger than memory, and a failure must leave an older one whole.
    is_special = target.exists() and not target.is_file()
    draft = target if is_special else target.with_name(f".{target.name}.part")
    try:
        with gzip.open(draft, "wb", 6) if output.endswith(".gz") else draft.open("wb") as file:
            file.writelines(lines)
        draft.replace(target)
    finally:
        if not is_special:
            draft.unlink(missing_ok=True)


@graph.command("import")
@click.argument("file")
@click.option("--name", metavar="GRAPH", help="The graph's name [default: the archive's]")
def import_(file: str, name: str | None) -> None:
    """Store the graph and history that `lagen graph export` wrote to FILE."""
    with opened(file) as raw:
        is_compressed = raw.peek(2).startswith(_GZIP_MAGIC)  # type: ignore[attr-defined]
        try:
            lines = gzip.open(raw) if is_compressed else raw  # noqa: SIM115
            stored = service.import_graph(current_store(), lines, name, source=file)
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"cannot decompress it: {error}", file) from None
    say(f"{stored['name']}: imported with {stored['layouts']} layouts")


def _rules(item: dict[str, Any]) -> str:
    rules = {rule.removeprefix("keep_"): n for rule, n in item["retention"].items() if n}
    phrases = {"last": "last {}", "days": "{:g} days", "best": "best"}
    return " or ".join(phrases.get(r, f"{{}} {r}").format(n) for r, n in rules.items()) or "all"
