"""Databases as earlier schema revisions wrote them, which every later version must open.

``python -m tests.worker.released`` adds one for the present revision. None is ever changed.
"""
