"""A control that remembers what it is told, and can cancel at a chosen report."""

from itertools import pairwise

from lagen.model.control import Control


class Recorder(Control):
    def __init__(self, stages=None, previous=None, cancel_at=None):
        super().__init__(stages, previous)
        self.stored, self.history, self._cancel_at = dict(self.stages), [], cancel_at

    def stage(self, name, data, seconds):
        self.stored[name] = data
        if name == self._cancel_at:
            self.cancel()

    def bounds(self, lower, upper):
        self.history.append((lower, upper))

    def only_tightened(self):
        return all(a <= c <= d <= b for (a, b), (c, d) in pairwise(self.history))


def proved(value):
    return {"lower": value, "upper": value, "optimal": True}
