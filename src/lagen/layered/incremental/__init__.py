"""Layouts that start from an earlier drawing of the graph."""
