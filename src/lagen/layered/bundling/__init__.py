"""Edges with a common end, joined into trunks."""
