import threading
import time

import pytest

from ui.server.hosting import HostLimits, limits
from ui.server.job_queue import UNEXPECTED, JobQueue

from engine.errors import InputError


def here():
    return True


def until_stopped(job):
    while not job.should_stop():
        time.sleep(0.005)
    return "best so far"


def finished(job):
    assert job.finished.wait(60)
    return job


def test_jobs_wait_their_turn_and_a_full_queue_refuses():
    queue, started = (
        JobQueue(HostLimits(jobs_at_once=1, jobs_waiting=2)),
        [threading.Event() for _ in range(3)],
    )
    jobs = [queue.submit(lambda job, e=event: e.set() or until_stopped(job), here) for event in started]
    assert started[0].wait(60)
    assert [queue.place_in_line(job) for job in jobs] == [0, 1, 2]
    with pytest.raises(InputError, match="busy"):
        queue.submit(until_stopped, here)
    jobs[1].stop()
    assert finished(jobs[1]).result is None
    assert not started[1].is_set()
    assert not started[2].is_set()
    jobs[0].stop()
    assert finished(jobs[0]).result == "best so far"
    assert started[2].wait(60)
    jobs[2].stop()


def test_a_job_ends_at_its_deadline():
    assert finished(JobQueue(HostLimits(job_seconds=0.05)).submit(until_stopped, here)).seconds_run >= 0.05


def test_a_job_ends_when_its_visitor_has_gone():
    present = [True]
    job = JobQueue(HostLimits(absent_seconds=0.02)).submit(until_stopped, lambda: present[0])
    assert not job.finished.wait(0.2)
    present[0] = False
    assert finished(job).result == "best so far"


def test_a_failure_becomes_a_message_and_frees_its_place():
    queue = JobQueue(HostLimits(jobs_at_once=1))
    assert str(finished(queue.submit(lambda job: 1 / 0, here)).error) == UNEXPECTED
    assert finished(queue.submit(lambda job: 7, here)).result == 7


def test_limits_are_settings(monkeypatch):
    monkeypatch.setenv("WINDPLAN_JOBS_AT_ONCE", "5")
    monkeypatch.setenv("WINDPLAN_MEMORY_MB", "2000")
    monkeypatch.setenv("WINDPLAN_JOB_SECONDS", "-1")
    assert limits() == HostLimits(jobs_at_once=5, memory_mb=2000)
