"""Smooth edges that avoid the nodes and add no crossing."""
