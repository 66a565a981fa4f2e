"""Long work in threads, a few at a time for the whole process. Nothing here touches Streamlit."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from ui.server.hosting import HostLimits
from ui.server.memory import ALLOWANCE, MemoryAllowance, after_a_while
from ui.server.process import give_way_to_pages
from ui.server.turns import TURNS

from engine.errors import InputError, NoRoomError, WindplanError

UNEXPECTED = (
    "Something went wrong inside Windplan. Your study is unchanged; undo the last change and try again."
)
# The memory that a job is taken to need, unless it says otherwise.
JOB_MB = 50.0
_LOG = logging.getLogger(__name__)


class Job:
    """The work is handed its job: it polls `should_stop` and passes what it has so far to `report`."""

    def __init__(
        self,
        work: Callable[[Job], Any],
        visitor_is_here: Callable[[], bool],
        limits: HostLimits,
        megabytes: float = JOB_MB,
    ) -> None:
        self._megabytes = megabytes
        self.progress: Any = None
        self.result: Any = None
        self.error: WindplanError | None = None
        self.finished = threading.Event()
        self.waits_for_memory = False
        self._work: Callable[[Job], Any] | None = work
        self._visitor_is_here = visitor_is_here
        self._limits = limits
        self._stopped = False
        self._started_at: float | None = None
        self._seen_at = time.monotonic()

    @property
    def seconds_run(self) -> float:
        return 0.0 if self._started_at is None else time.monotonic() - self._started_at

    def report(self, progress: Any) -> None:
        self.progress = progress

    def stop(self) -> None:
        self._stopped = True

    def should_stop(self) -> bool:
        TURNS.give_way()
        return self.is_called_off()

    def is_called_off(self) -> bool:
        """Never pauses, so it may be asked under a lock."""
        now = time.monotonic()
        if self._visitor_is_here():
            self._seen_at = now
        gone = now - self._seen_at > self._limits.absent_seconds
        if gone or self.seconds_run > self._limits.job_seconds:
            self._stopped = True
        return self._stopped

    def run(self, allowance: MemoryAllowance) -> None:
        work, self._work = self._work, None
        if work is None or self.is_called_off():
            return
        has_waited_long = after_a_while(self._limits.job_seconds)

        def give_up() -> bool:
            self.waits_for_memory = True
            return self.is_called_off() or has_waited_long()

        try:
            with allowance.room_for(self._megabytes, give_up):
                self.waits_for_memory, self._started_at = False, time.monotonic()
                self.result = work(self)
        except NoRoomError as error:
            self.error = None if self._stopped else error.with_traceback(None)
        except WindplanError as error:
            self.error = error.with_traceback(None)
        except Exception:
            _LOG.exception("A background job failed")
            self.error = WindplanError(UNEXPECTED)


class JobQueue:
    """First come, first served."""

    def __init__(self, limits: HostLimits, allowance: MemoryAllowance = ALLOWANCE) -> None:
        self.limits, self._allowance = limits, allowance
        self._jobs: list[Job] = []
        self._changed = threading.Condition()

    def submit(
        self, work: Callable[[Job], Any], visitor_is_here: Callable[[], bool], megabytes: float = JOB_MB
    ) -> Job:
        job = Job(work, visitor_is_here, self.limits, megabytes)
        with self._changed:
            if len(self._jobs) >= self.limits.jobs_at_once + self.limits.jobs_waiting:
                raise InputError("The server is busy with other visitors' searches. Try again in a minute.")
            self._jobs.append(job)
        threading.Thread(target=self._serve, args=(job,), name="windplan-job", daemon=True).start()
        return job

    def place_in_line(self, job: Job) -> int:
        """1 for the next to start; 0 once it runs or has ended."""
        with self._changed:
            if job not in self._jobs:
                return 0
            return max(int(job.waits_for_memory), self._jobs.index(job) + 1 - self.limits.jobs_at_once)

    def _serve(self, job: Job) -> None:
        with self._changed:
            while self.place_in_line(job) and not job.is_called_off():
                self._changed.wait(0.2)
        try:
            give_way_to_pages()
            job.run(self._allowance)
        finally:
            with self._changed:
                self._jobs.remove(job)
                self._changed.notify_all()
            job.finished.set()
