"""Databases and archives as earlier versions wrote them, which every later version must open.

``python -m tests.worker.released`` adds a database of the present schema. None is ever changed.
"""
