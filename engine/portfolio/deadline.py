"""When a search must hand back what it has."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Deadline:
    """`at` is a reading of `time.monotonic`; `stopped` lets the caller end a search sooner."""

    at: float
    stopped: Callable[[], bool]

    @classmethod
    def after(cls, seconds: float, stopped: Callable[[], bool] = lambda: False) -> Deadline:
        return cls(time.monotonic() + seconds, stopped)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stopped() else max(self.at - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        return self.seconds_left == 0

    def part(self, share: float) -> Deadline:
        """For a step that must leave time for later ones."""
        return Deadline.after(self.seconds_left * share, self.stopped)
