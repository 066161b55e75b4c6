"""The layered layout."""

import time
from collections.abc import Mapping
from typing import Any

from lagen.drawing import Drawing
from lagen.formats.objects import as_graph
from lagen.layered.options import LayeredOptions
from lagen.layered.pipeline import run
from lagen.model.control import Control


def layout(
    graph: Any, previous: Drawing | Mapping[str, Any] | None = None, **options: Any
) -> Drawing:
    """Lay a Lagen or networkx graph out in layers.

    The options are those of ``lagen layout``, such as ``effort``, ``direction`` and ``node_size``.
    Given a ``previous`` drawing or its JSON, the new one stays close to it; with ``improve`` the
    search goes on from it instead.

    >>> import networkx
    >>> layout(networkx.path_graph(3, networkx.DiGraph)).metrics["layers"]
    3
    """
    began = time.monotonic()
    if previous is not None:
        options = {"stable": not options.get("improve"), **options}
        previous = previous.to_dict() if isinstance(previous, Drawing) else previous
    checked, chosen = as_graph(graph), LayeredOptions.from_dict(options)
    return run(checked, chosen, Control(previous=previous), began=began)
