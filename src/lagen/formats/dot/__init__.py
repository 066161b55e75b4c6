"""Graphviz's DOT language, and dot's output formats."""
