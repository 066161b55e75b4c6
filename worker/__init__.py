"""The service behind the commands and the API. ``celery -A lagen.worker`` finds its app here."""

from typing import Any


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return import_module("lagen.worker.processes.celery_worker").app
