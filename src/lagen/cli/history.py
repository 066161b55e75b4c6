"""``lagen history``, and the commands on stored layouts."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from typing import Any

import click

from lagen.cli import flags
from lagen.cli.files import PICTURE_FORMATS, RESULT_FORMATS, output_format, write_bytes, write_json
from lagen.cli.listing import Columns, created, print_fields, print_items, print_pages
from lagen.cli.messages import say
from lagen.cli.storage import current_store
from lagen.cli.view_flags import view_flags
from lagen.kinds import KINDS
from lagen.models.history import METRICS
from lagen.worker import service
from lagen.worker.records import Difference, EdgeEnds

_MOST_NAMED = 10
_PLACE: Columns = {name: name for name in ("layer", "order", "x", "y")}
_LAYOUT: Columns = {
    "layout": "id",
    "created": created,
    "revision": "revision",
    "kind": "kind",
    "crossings": lambda item: item["metrics"].get("crossings"),
    "width": lambda item: item["metrics"].get("width"),
    "height": lambda item: item["metrics"].get("height"),
    "pinned": "pinned",
    "options": "options",
}
_TIME: dict[str, Any] = {"type": flags.moment, "metavar": "TIME"}


@click.command()
@click.argument("name", metavar="GRAPH")
@click.option("--kind", type=click.Choice(list(KINDS)), help="Only layouts of this kind")
@flags.revision_flag
@click.option("--since", **_TIME, help="Only layouts from this time on")
@click.option("--until", **_TIME, help="Only layouts up to this time")
@click.option("--pinned", is_flag=True, help="Only pinned layouts")
@click.option("--metric", type=click.Choice(METRICS), help="The metric meant [default: crossings]")
@click.option("--least", type=float, metavar="N", help="Only layouts whose metric is at least N")
@click.option("--most", type=float, metavar="N", help="Only layouts whose metric is at most N")
@click.option("--sort", type=click.Choice(["time", *METRICS]), default="time", help="The order")
@click.option("--as-of", **_TIME, help="Just the layout that was the latest at this time")
@click.option("--best", is_flag=True, help="Just the revision's layout with the lowest metric")
@click.option("--node", metavar="ID", help="List this node's layer, order and position")
@click.option("--chart", metavar="OUT", help="Chart the metrics over time as .svg, .png or .pdf")
@view_flags
@flags.listing_flags
def history(
    name: str,
    view: dict[str, Any],
    sort: str,
    as_of: datetime | None,
    best: bool,
    node: str | None,
    chart: str | None,
    limit: int | None,
    as_json: bool,
    pinned: bool,
    **filters: Any,
) -> None:
    """List a GRAPH's layouts, the newest first, or with a view's flags those of that view.

    Times without a zone are local.
    """
    given = {key: value for key, value in filters.items() if value is not None}
    given |= {"pinned": True} if pinned else {}
    given["view"] = service.view_digest(view)
    if best + sum(mode is not None for mode in (as_of, node, chart)) + (sort != "time") > 1:
        raise click.UsageError("give only one of --sort, --as-of, --best, --node and --chart")
    store, where = current_store(), service.LayoutFilter(**given)
    if as_of is not None:
        _allow_only(given, "--as-of", "kind")
        print_items([service.layout_as_of(store, name, as_of, **given)], _LAYOUT, as_json)
    elif best:
        _allow_only(given, "--best", "kind", "revision", "metric")
        print_items([service.best_layout(store, name, **given)], _LAYOUT, as_json)
    elif node is not None:
        columns = {"layout": "layout_id", "created": created, "revision": "revision", **_PLACE}
        print_pages(
            partial(service.node_history, store, name, node, where), columns, limit, as_json
        )
    elif chart is not None:
        format = output_format(chart, None, PICTURE_FORMATS, "svg")
        metrics = [given["metric"]] if "metric" in given else []
        write_bytes(service.metrics_chart(store, name, format, metrics=metrics, where=where), chart)
    else:
        fetch = partial(service.list_layouts, store, name, where, sort=sort)
        print_pages(fetch, _LAYOUT, limit, as_json)
        if not (view or as_json) and service.list_views(store, name):
            say(f"Views have histories of their own: `lagen graph views {name}` lists them.")


@click.command()
@click.argument("layout", type=int)
@flags.output_flags(RESULT_FORMATS)
@click.option("--layer", type=int, metavar="N", help="List the nodes of this layer instead")
@click.option(
    "--viewport",
    type=(float, float, float, float),
    metavar="LEFT TOP RIGHT BOTTOM",
    help="List the nodes that touch this rectangle instead",
)
@flags.json_flag
def show(layout: int, output: str | None, to: str | None, as_json: bool, **part: Any) -> None:
    """Write a stored LAYOUT in any format, or list the nodes of a layer or a viewport."""
    if all(value is None for value in part.values()):
        format = output_format(output, to, RESULT_FORMATS)
        write_bytes(service.layout_bytes(current_store(), layout, format), output)
    elif output or to:
        raise click.UsageError("--layer and --viewport print a list, and go without -o and --to")
    else:
        nodes = service.layout_nodes(current_store(), layout, **part)
        print_items(nodes, {"node": "id", **_PLACE, "width": "width", "height": "height"}, as_json)


@click.command()
@click.argument("before", type=int, metavar="LAYOUT")
@click.argument("after", type=int, metavar="LAYOUT")
@flags.output_flags(("json", *PICTURE_FORMATS), "a summary")
@flags.json_flag
def diff(before: int, after: int, output: str | None, to: str | None, as_json: bool) -> None:
    """Show what changed from one LAYOUT to another: as a summary, as JSON or as a picture."""
    format = output_format(output, to, ("json", *PICTURE_FORMATS), "json" if as_json else "")
    if format in PICTURE_FORMATS:
        write_bytes(service.diff_picture(current_store(), before, after, format), output)
    elif format == "json":
        write_json(service.diff_layouts(current_store(), before, after), output)
    else:
        _print_summary(service.diff_layouts(current_store(), before, after))


@click.command()
@click.argument("layout", type=int)
def pin(layout: int) -> None:
    """Keep a LAYOUT whatever its graph's retention rules say."""
    service.pin_layout(current_store(), layout, True)


@click.command()
@click.argument("layout", type=int)
def unpin(layout: int) -> None:
    """Leave a pinned LAYOUT to the retention rules again."""
    service.pin_layout(current_store(), layout, False)


@click.command()
@click.argument("layout", type=int)
def forget(layout: int) -> None:
    """Delete a stored LAYOUT with its stages."""
    service.delete_layout(current_store(), layout)


def _allow_only(given: dict[str, Any], mode: str, *allowed: str) -> None:
    if others := given.keys() - {"view", *allowed}:
        raise click.UsageError(f"{mode} does not go with --{min(others)}")


def _print_summary(difference: Difference) -> None:
    print_fields(
        {
            "added nodes": _counted(difference["added_nodes"]),
            "removed nodes": _counted(difference["removed_nodes"]),
            "added edges": _counted(_arrows(difference["added_edges"])),
            "removed edges": _counted(_arrows(difference["removed_edges"])),
            **{what: _counted(names) for what, names in _changes(difference).items() if names},
            "moved nodes": _counted([move["id"] for move in difference["moved_nodes"]]),
            "unmoved nodes": difference["unmoved_nodes"],
            "median move": f"{difference['median_distance']:g} points",
            **{
                name.replace("_", " "): f"{round(change, 1):+.10g}"
                for name, change in difference["metrics"].items()
            },
        }
    )


def _changes(difference: Difference) -> dict[str, list[str]]:
    return {
        "changed nodes": [
            f"{node['id']} ({' '.join([*node['attrs'], *node.keys() & {'clusters'}])})"
            for node in difference["changed_nodes"]
        ],
        "changed edges": _arrows(difference["changed_edges"]),
        "changed clusters": [cluster["name"] for cluster in difference["changed_clusters"]],
        "changed attributes": list(difference["changed_attrs"]),
    }


def _arrows(edges: Sequence[EdgeEnds]) -> list[str]:
    return [f"{edge['source']} -> {edge['target']}" for edge in edges]


def _counted(names: list[str]) -> str:
    more = ", ..." if len(names) > _MOST_NAMED else ""
    return f"{len(names)}: {', '.join(names[:_MOST_NAMED])}{more}" if names else "0"
