"""Views of a graph: a selection, then a grouping, then a simplification."""
