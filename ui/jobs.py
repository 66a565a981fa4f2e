"""A visitor's background jobs. They outlive reruns and page changes, and end when the visitor has gone."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from ui import state
from ui.server import compiler, internals
from ui.server.hosting import limits
from ui.server.job_queue import JOB_MB, Job, JobQueue
from ui.server.turns import TURNS

from engine.layout import kernels
from engine.study.model import Study

SEARCHES = JobQueue(limits())
# Fetches mostly wait for a service, so they do not stand in line behind searches.
FETCHES = JobQueue(limits())
REDRAW_SECONDS = 0.7
kernels.load = compiler.load


@dataclass
class _Entry:
    job: Job
    key: Hashable
    store: Callable[[Study, Any], Study] | None
    queue: JobQueue


def _entries() -> dict[str, _Entry]:
    return st.session_state.setdefault("_jobs", {})


def start[T](
    name: str,
    work: Callable[[Job], T],
    *,
    store: Callable[[Study, T], Study] | None = None,
    key: Hashable = None,
    queue: JobQueue = SEARCHES,
    megabytes: float = JOB_MB,
) -> Job:
    """Replaces this visitor's job of that name. `work` runs in a thread, so it must not call `st`.

    `store` puts the result into the study as it is by then, on whichever page the visitor is.
    """
    forget(name)
    job = queue.submit(work, internals.presence(), megabytes)
    _entries()[name] = _Entry(job, key, store, queue)
    return job


def latest(name: str) -> Job | None:
    """Running or finished. One stopped before its turn came has neither result nor error."""
    entry = _entries().get(name)
    return entry.job if entry else None


def is_running(name: str) -> bool:
    job = latest(name)
    return job is not None and not job.finished.is_set()


def is_pending(name: str) -> bool:
    """Running, or ended since the page began to be drawn."""
    return is_running(name) or (name in _entries() and _entries()[name].store is not None)


def forget(name: str) -> None:
    if entry := _entries().pop(name, None):
        entry.job.stop()


def forget_all() -> None:
    for name in list(_entries()):
        forget(name)


def store_finished() -> None:
    for entry in _entries().values():
        if entry.store and entry.job.finished.is_set():
            store, entry.store = entry.store, None
            if entry.job.result is not None:
                state.set_study(store(state.study(), entry.job.result))


def watch(name: str, draw: Callable[[Job], None] | None = None, doing: str = "Working") -> None:
    """Shows the queue or `draw(job)` with a Stop button, and reruns the page when the job has ended."""
    entry = _entries().get(name)
    if entry is None or (entry.job.finished.is_set() and entry.store is None):
        return
    job, queue = entry.job, entry.queue

    @st.fragment(run_every=REDRAW_SECONDS)
    def progress() -> None:
        if job.finished.is_set():
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center"):
            if place := queue.place_in_line(job):
                st.markdown(f":material/hourglass_top: The server is busy. You are number {place} in line.")
            else:
                st.markdown(f":material/progress_activity: {doing}… {job.seconds_run:.0f} s")
            st.button("Stop", key=f"stop:{name}", on_click=job.stop, icon=":material/stop:")
        if draw and not place:
            draw(job)

    progress()


def result[T](
    name: str,
    key: Hashable,
    work: Callable[[Job], T],
    *,
    doing: str = "Working",
    draw: Callable[[Job], None] | None = None,
) -> T | None:
    """Like `state.remember` for slow work: None, with progress shown, until it is done for this key."""
    entry = _entries().get(name)
    job = entry.job if entry and entry.key == key else start(name, work, key=key)
    TURNS.step_aside()
    job.finished.wait(0.3)
    watch(name, draw, doing)
    if not job.finished.is_set():
        return None
    if job.error or job.result is None:
        st.button("Try again", key=f"again:{name}", on_click=forget, args=(name,))
    if job.error:
        raise job.error
    return job.result
