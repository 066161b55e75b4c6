"""The stages of all parts, stored as the five stages of one layout.

A stage holds the checksum of its plan under ``plan``, and each part's field under ``PART/FIELD``.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from lagen.model.control import Control, StageData

_PLAN = "plan"


def plan_of(data: StageData) -> int | None:
    return data.get(_PLAN)


def is_in_parts(data: StageData) -> bool:
    return _PLAN in data


class SharedStages:
    """Hands each part its stored stages, and reports a stage once the outermost part has it."""

    def __init__(self, checksum: int, control: Control) -> None:
        self.checksum, self._control = checksum, control
        self._parts: dict[int, dict[str, dict[str, Any]]] = {}
        self._seconds: dict[str, float] = {}
        for name, data in control.stages.items():
            for key, value in data.items():
                part, _, field = key.rpartition("/")
                if part:
                    self._parts.setdefault(int(part), {}).setdefault(name, {})[field] = value

    @contextmanager
    def control_of(self, part: int, previous: Mapping[str, Any] | None) -> Iterator[Control]:
        control = _PartControl(self, part, self._control, self._parts.get(part, {}), previous)
        with self._control.interrupting(control.cancel):
            self._control.raise_if_cancelled()
            yield control

    def keep(self, part: int, name: str, data: StageData, seconds: float) -> None:
        self._parts.setdefault(part, {})[name] = dict(data)
        self._seconds[name] = self._seconds.get(name, 0.0) + seconds
        if part == 0 and name != "routed":
            fields = {
                f"{number}/{field}": value
                for number, stages in self._parts.items()
                for field, value in stages.get(name, {}).items()
            }
            self.report(name, fields, 0.0)

    def report(self, name: str, data: StageData, seconds: float) -> None:
        seconds += self._seconds.get(name, 0.0)
        self._control.stage(name, {**data, _PLAN: self.checksum}, seconds)


class _PartControl(Control):
    def __init__(
        self,
        shared: SharedStages,
        part: int,
        whole: Control,
        stages: Mapping[str, StageData],
        previous: Mapping[str, Any] | None,
    ) -> None:
        super().__init__(stages, previous)
        self._shared, self._part, self._whole = shared, part, whole
        self.stop = whole.stop

    def progress(self, phase: str, fraction: float) -> None:
        if self._part == 0:
            self._whole.progress(phase, fraction)

    def stage(self, name: str, data: StageData, seconds: float) -> None:
        self._shared.keep(self._part, name, data, seconds)
