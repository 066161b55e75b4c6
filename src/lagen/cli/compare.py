"""``lagen compare``."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, cast

import click

from lagen.cli import flags
from lagen.cli.files import PICTURE_FORMATS, output_format, read_graph, write_bytes
from lagen.cli.listing import print_items
from lagen.cli.messages import say
from lagen.cli.running import run_job
from lagen.layered.options import WIDTH_KEEPERS, LayeredOptions
from lagen.model.options import Options
from lagen.worker.jobs.option_types import choices_of, option_types

if TYPE_CHECKING:
    from lagen.drawing import Drawing

_COMPARED = ("effort", "direction", "cycles", "layering", "ordering", "positioning", "routing")
_METRICS = ("crossings", "reversed_edges", "layers", "edge_length", "width", "height", "area")
_MOST_DRAWINGS = 64
# Without a limit an exact method runs until it has a proof.
_EXACT_SECONDS = 10


def _choices(name: str) -> Sequence[str]:
    return choices_of(option_types(LayeredOptions)[name])


def _list_flag(name: str) -> flags.Decorator:
    description = f"Any of: {', '.join(_choices(name))}; or all"
    return click.option(f"--{name}", multiple=True, metavar="NAME,...", help=description)


@click.command()
@click.argument("file")
@flags.output_flags(PICTURE_FORMATS, "svg")
@flags.together(*map(_list_flag, _COMPARED))
@click.option("--max-width", type=int, metavar="N", help="For the layerings that keep such a bound")
@click.option("--width-bound", type=float, metavar="NUMBER", help="For quadratic positioning")
@flags.option_flags(Options)
@click.option("--columns", type=click.IntRange(1), metavar="N", help="The drawings in each row")
@click.option("--json", "as_json", is_flag=True, help="Print the metrics as JSON")
@flags.reader_flags
def compare(
    file: str,
    output: str | None,
    to: str | None,
    options: dict[str, Any],
    columns: int | None,
    as_json: bool,
    reading: dict[str, Any],
    **chosen: Any,
) -> None:
    """Draw FILE by every combination of the named methods, side by side with their metrics.

    With no method named, it compares the ordering heuristics. With -o the metrics are printed too.
    Exact methods get 10 seconds each unless --time-limit says otherwise. Nothing is stored.
    """
    format = output_format(output, to, PICTURE_FORMATS, "svg")
    bounds = {name: chosen[name] for name in WIDTH_KEEPERS if chosen[name] is not None}
    variants = list(_variants(chosen, bounds))
    requests = [LayeredOptions.from_dict(_limited(options | each)).to_dict() for each in variants]
    graph, rows = read_graph(file, reading), []
    panels: list[tuple[str, Drawing]] = []
    for variant, request in zip(variants, requests, strict=True):
        title = ", ".join(f"{name} {value}" for name, value in variant.items())
        say(f"{len(panels) + 1}/{len(variants)} {title}")
        drawing = cast("Drawing", run_job(graph, "layered", request, source=file))
        rows.append({"options": variant, "metrics": drawing.metrics})
        panels.append((f"{title}\n{_summary(rows[-1]['metrics'])}", drawing))
    is_to_file = output not in (None, "-")
    if is_to_file or not as_json:
        from lagen.render.sheet import sheet_bytes

        write_bytes(sheet_bytes(panels, format, columns), output)
    if is_to_file or as_json:
        flat = [{"options": row["options"], **row["metrics"]} for row in rows]
        headings = {name.replace("_", " "): name for name in ("options", *_METRICS)}
        print_items(rows if as_json else flat, headings, as_json)


def _variants(chosen: Mapping[str, Any], bounds: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Combine the lists. A bound goes to the methods that keep it, and must have one."""
    lists = {name: _names(name, chosen[name]) for name in _COMPARED if chosen[name]}
    lists = lists or {"ordering": [name for name in _choices("ordering") if "exact" not in name]}
    if (count := math.prod(map(len, lists.values()))) > _MOST_DRAWINGS:
        raise click.UsageError(f"that makes {count} drawings; a sheet holds {_MOST_DRAWINGS}")
    for names in product(*lists.values()):
        variant: dict[str, Any] = dict(zip(lists, names, strict=True))
        for bound, value in bounds.items():
            phase, keepers = WIDTH_KEEPERS[bound]
            if variant.get(phase) in keepers or set(keepers).isdisjoint(lists.get(phase, ())):
                variant[bound] = value
        yield variant


def _names(option: str, values: Sequence[str]) -> list[str]:
    names = [name.strip() for value in values for name in value.split(",")]
    return list(dict.fromkeys(_choices(option) if "all" in names else names))


def _limited(options: dict[str, Any]) -> dict[str, Any]:
    is_exact = any("exact" in options.get(phase, "") for phase in ("cycles", "ordering"))
    return {"time_limit": _EXACT_SECONDS} | options if is_exact else options


def _summary(metrics: Mapping[str, float]) -> str:
    return (
        "crossings {crossings:,}, reversed {reversed_edges:,}, layers {layers:,}\n"
        "edge length {edge_length:,}, size {width:,.0f} x {height:,.0f}"
    ).format_map(metrics)
