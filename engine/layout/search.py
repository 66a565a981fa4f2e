"""What every search is given and gives back."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from engine.layout.rules import Layout

# A search of no more than this is a what-if's.
SHORT_S = 2.0
StopReason = Literal["time", "generations", "converged", "stopped"]
# (seconds since the search began, the criterion's best value by then)
History = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Progress:
    """The best feasible layout so far."""

    layout: Layout
    history: History
    generations: int = 0


@dataclass(frozen=True)
class Effort:
    """A search ends at the first limit it meets. It calls `on_progress` from the thread that started it."""

    seconds: float = math.inf
    generations: int | None = None
    seed: int = 0
    on_progress: Callable[[Progress], None] = lambda progress: None
    should_stop: Callable[[], bool] = lambda: False


@dataclass(frozen=True)
class Clock:
    """Starts when it is made. Any thread may ask it."""

    effort: Effort
    started: float = field(default_factory=time.monotonic)

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self.started

    def interruption(self) -> StopReason | None:
        if self.effort.should_stop():
            return "stopped"
        return "time" if self.elapsed_s >= self.effort.seconds else None


@dataclass(frozen=True)
class Found:
    layout: Layout
    history: History
    generations: int
    stopped_because: StopReason
