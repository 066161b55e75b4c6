"""A cache for values that are costly to make."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Cache(Generic[Value]):
    """Keeps the values used last, up to a total size. Threads that want one value make it once."""

    def __init__(self, capacity: int, size_of: Callable[[Value], int]) -> None:
        self._room, self._size_of = capacity, size_of
        self._lock = threading.Lock()
        self._values: OrderedDict[str, Value] = OrderedDict()
        self._pending: dict[str, Future[Value]] = {}

    def peek(self, key: str) -> Value | None:
        with self._lock:
            return self._values.get(key)

    def get(self, key: str, make: Callable[[], Value]) -> Value:
        own: Future[Value] = Future()
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
            future = self._pending.setdefault(key, own)
        if future is own:
            try:
                own.set_result(self._kept(key, make()))
            except BaseException as error:
                own.set_exception(error)
            finally:
                with self._lock:
                    del self._pending[key]
        return future.result()

    def _kept(self, key: str, value: Value) -> Value:
        with self._lock:
            self._values[key] = value
            self._room -= self._size_of(value)
            while self._room < 0 and len(self._values) > 1:
                self._room += self._size_of(self._values.popitem(last=False)[1])
        return value
