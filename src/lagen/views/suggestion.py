"""The line that suggests a view, for a drawing that nobody can read."""

import shlex
from collections import Counter

from lagen.model.drawing import DrawingData

_SCREEN = (1920, 1080)
# Fitted to the screen at less than this, the usual text is under four pixels high.
_LEAST_SCALE = 0.27
_FEWEST_NODES, _FEWEST_CROSSINGS, _CROSSINGS_PER_EDGE = 30, 200, 1.0
# With more nodes than this, even a simplified drawing is too large for a screen.
_MOST_SIMPLIFIED = 400


def suggest(drawing: DrawingData) -> str | None:
    """Return the flags that would help, with the reason, or None if the drawing can be read."""
    graph = drawing.graph
    if len(graph.nodes) < _FEWEST_NODES:
        return None
    left, top, right, bottom = drawing.extent
    # Counting crossings from the geometry may take longer than the layout did.
    crossings = drawing.known_metrics.get("crossings", 0)
    is_tangled = crossings >= max(_FEWEST_CROSSINGS, _CROSSINGS_PER_EDGE * len(graph.edges))
    is_large = _LEAST_SCALE * max((right - left) / _SCREEN[0], (bottom - top) / _SCREEN[1]) > 1
    if not (is_tangled or is_large):
        return None
    # Simplifying takes out crossings and wide layers, but no layers.
    is_wide = (right - left > bottom - top) == (drawing.direction in ("TB", "BT"))
    may_simplify = len(graph.nodes) <= _MOST_SIMPLIFIED and not (
        drawing.view and drawing.view.omitted
    )
    if may_simplify and (is_tangled or is_wide):
        advice = "--simplify"
    else:
        advice = f"--overview {min(40, len(graph.nodes) // 2)}"
    if drawing.view is None and graph.edges:
        ((busiest, _),) = Counter(edge.source for edge in graph.edges).most_common(1)
        advice += f", or a part such as --around {shlex.quote(busiest)}"
    reason = f" with {crossings:,.0f} crossings" if is_tangled else " on a screen"
    return f"{len(graph.nodes):,} nodes{reason} are hard to read; try {advice}"
