"""Graphs, drawings, options and limits: the values that all other parts exchange."""
