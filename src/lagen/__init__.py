"""Lagen lays out graphs.

The names in ``__all__`` and ``lagen.client`` are the public interface. Every other module is
internal and may change.
"""

TYPE_CHECKING = False  # Importing typing would be a tenth of a command that is handed over.

if TYPE_CHECKING:
    from lagen.drawing import Drawing, DrawnEdge, DrawnNode
    from lagen.errors import InputError, LagenError, LagenWarning, LimitError
    from lagen.functions.counting import count_crossings, list_crossings
    from lagen.functions.exact import crossing_number, exact_ordering, feedback_arcs, one_sided
    from lagen.functions.layered import layout
    from lagen.functions.planar import insert_edge, planarity, planarize, spqr_tree
    from lagen.functions.queries import cycles, search, select, shortest_path
    from lagen.functions.reading import read
    from lagen.model.drawing import Bounds
    from lagen.model.graph import Edge, Graph, Html, Node, Subgraph
    from lagen.model.view import OmittedEdge

__all__ = [
    "Bounds",
    "Drawing",
    "DrawnEdge",
    "DrawnNode",
    "Edge",
    "Graph",
    "Html",
    "InputError",
    "LagenError",
    "LagenWarning",
    "LimitError",
    "Node",
    "OmittedEdge",
    "Subgraph",
    "count_crossings",
    "crossing_number",
    "cycles",
    "exact_ordering",
    "feedback_arcs",
    "insert_edge",
    "layout",
    "list_crossings",
    "one_sided",
    "planarity",
    "planarize",
    "read",
    "search",
    "select",
    "shortest_path",
    "spqr_tree",
]

# Resolved on first use, so that the command line starts without NumPy, Numba or a solver.
_HOMES = {
    "Bounds": "lagen.model.drawing",
    "Drawing": "lagen.drawing",
    "DrawnEdge": "lagen.drawing",
    "DrawnNode": "lagen.drawing",
    "Edge": "lagen.model.graph",
    "Graph": "lagen.model.graph",
    "Html": "lagen.model.graph",
    "InputError": "lagen.errors",
    "LagenError": "lagen.errors",
    "LagenWarning": "lagen.errors",
    "LimitError": "lagen.errors",
    "Node": "lagen.model.graph",
    "OmittedEdge": "lagen.model.view",
    "Subgraph": "lagen.model.graph",
    "count_crossings": "lagen.functions.counting",
    "crossing_number": "lagen.functions.exact",
    "cycles": "lagen.functions.queries",
    "exact_ordering": "lagen.functions.exact",
    "feedback_arcs": "lagen.functions.exact",
    "insert_edge": "lagen.functions.planar",
    "layout": "lagen.functions.layered",
    "list_crossings": "lagen.functions.counting",
    "one_sided": "lagen.functions.exact",
    "planarity": "lagen.functions.planar",
    "planarize": "lagen.functions.planar",
    "read": "lagen.functions.reading",
    "search": "lagen.functions.queries",
    "select": "lagen.functions.queries",
    "shortest_path": "lagen.functions.queries",
    "spqr_tree": "lagen.functions.planar",
}


# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _HOMES:
            raise AttributeError(f"module 'lagen' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(_HOMES[name]), name)
        return value


def __dir__() -> list[str]:
    return __all__
