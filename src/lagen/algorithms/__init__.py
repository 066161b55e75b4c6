"""Algorithms and data structures on arrays, which know nothing of drawings."""
