"""Who gets the interpreter when many want it. Nothing here touches Streamlit.

Each element of a page lets go of the GIL several times, and then waits 5 ms for every thread that computes. So a
page that takes 30 ms alone takes half a second beside a search, or beside other pages.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# A page that has run this long is doing more than drawing, and nothing waits for it any more.
_QUICK_SECONDS = 0.25
# However busy the pages are, a job's thread waits at most this many times as long as it works.
_MOST_WAIT_RATIO = 4


class Turns:
    def __init__(self, quick_seconds: float = _QUICK_SECONDS) -> None:
        self._quick_seconds = quick_seconds
        self._changed = threading.Condition()
        self._line: list[int] = []
        self._turn_ends = 0.0
        self._job_thread = threading.local()

    @contextmanager
    def page(self) -> Iterator[None]:
        """First come, first served."""
        thread = threading.get_ident()
        with self._changed:
            self._line.append(thread)
            # A thread that wakes late finds that its turn has come and gone, and draws beside the others.
            while thread in self._line[1:]:
                if self._is_overdue():
                    self._pass_on(self._line[0])
                else:
                    self._changed.wait(self._turn_ends - time.monotonic())
            if thread in self._line:
                self._turn_ends = time.monotonic() + self._quick_seconds
        try:
            yield
        finally:
            self.step_aside()

    def step_aside(self) -> None:
        """Ends this thread's turn, as before it waits for a job."""
        with self._changed:
            self._pass_on(threading.get_ident())

    def give_way(self) -> None:
        """For long work to call often: it pauses while a page is being drawn."""
        now = time.monotonic()
        worked_s = now - getattr(self._job_thread, "since", now)
        if self._line:
            with self._changed:
                self._changed.wait_for(self._is_free, _MOST_WAIT_RATIO * min(worked_s, self._quick_seconds))
        self._job_thread.since = time.monotonic()

    def _is_free(self) -> bool:
        return not self._line or self._is_overdue()

    def _is_overdue(self) -> bool:
        return time.monotonic() >= self._turn_ends

    def _pass_on(self, thread: int) -> None:
        if thread in self._line:
            self._line.remove(thread)
            self._turn_ends = time.monotonic() + self._quick_seconds
            self._changed.notify_all()


TURNS = Turns()
