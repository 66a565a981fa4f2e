"""Keeps the layout up with the inputs, on every page. A visitor has one such job at a time."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import streamlit as st

from ui import jobs, scrolling, show, state
from ui.server.job_queue import Job
from ui.server.memory import megabytes_to_search

from engine.errors import WindplanError
from engine.project.model import Project
from engine.project.site import homes_of
from engine.questions.layout import solution
from engine.questions.layout.appraisal import answer
from engine.questions.layout.inputs import fingerprint, is_current, settings_of
from engine.questions.layout.report import headline_of
from engine.questions.registry import planned_question
from engine.questions.verdict import dead_end
from engine.study.layout import LayoutSettings
from engine.study.layout_result import LayoutResult
from engine.study.model import Study

JOB = "layout"
Task = Literal["plan", "search", "compare", "score"]
_DOING = {"plan": "Planning", "search": "Searching", "compare": "Comparing", "score": "Scoring your layout"}
# A what-if's search starts at the first tick, so that a run of changes starts only one.
_TICK_SECONDS = 0.3
_SECONDS_WITHOUT_STOP = 4


@dataclass
class _Run:
    """`error` is set where the job could not be started."""

    task: Task
    study: Study
    inputs: Hashable
    error: WindplanError | None = None


def settings() -> LayoutSettings:
    return settings_of(state.study())


def _inputs(study: Study) -> Hashable:
    layout = study.layout
    return layout and (fingerprint(study), layout.search, layout.result, study.missing)


def _run() -> _Run | None:
    """The last run, unless a change has overtaken it."""
    run: _Run | None = st.session_state.get("_layout_run")
    study = state.study()
    if run and (
        run.inputs != state.remember("layout-inputs", study, lambda: _inputs(study))
        or not (run.error or jobs.latest(JOB))
    ):
        jobs.forget(JOB)
        run = st.session_state["_layout_run"] = None
    return run


def start(task: Task) -> None:
    study = state.study()
    run = st.session_state["_layout_run"] = _Run(task, study, _inputs(study))

    def work(job: Job) -> LayoutResult:
        if task == "score":
            result = solution.score_start(study)
        elif task == "compare":
            result = solution.compare(study, on_progress=job.report, should_stop=job.should_stop)
        else:
            result = solution.solve(
                study,
                quick=task == "plan",
                keep=True,
                on_progress=job.report,
                should_stop=job.should_stop,
            )
        # Scores it, and compiles what that needs, while there is still progress to show.
        headline_of(answer(study.changed_at("layout.result", result)))
        return result

    def store(now: Study, result: LayoutResult) -> Study:
        return now.changed_at("layout.result", result) if _inputs(now) == run.inputs else now

    try:
        megabytes = megabytes_to_search(len(homes_of(settings_of(study).site)))
        jobs.start(JOB, work, store=store, megabytes=megabytes)
    except WindplanError as error:
        run.error = error


def ask_for(task: Task) -> None:
    """A button's callback. Undo brings back the layout that it replaces."""
    state.keep_for_undo(state.study())
    start(task)
    scrolling.look_at()


def task() -> Task | None:
    """What is running, or about to."""
    if run := _run():
        return run.task if jobs.is_pending(JOB) else None
    if not _is_due():
        return None
    # A paper's case is first searched for as long as it asks.
    return "search" if Project(state.study()).own_parts and settings().result is None else "plan"


def _is_due() -> bool:
    """What the visitor placed is only rescored."""
    study = state.study()
    if study.layout is None or study.limits.land == "none" or set(study.missing) - {"portfolio"}:
        return False
    if planned_question(study) != "layout" and state.page() != "layout":
        return False
    result = study.layout.result

    def is_out_of_date() -> bool:
        with suppress(WindplanError):
            return not (is_current(study) or dead_end(study))
        return True

    return not (result and result.is_the_visitors) and state.remember("layout-due", study, is_out_of_date)


def failure() -> WindplanError | None:
    """Why the last run gave nothing, while the inputs are the same."""
    run, job = _run(), jobs.latest(JOB)
    return (run.error or (job.error if job else None)) if run else None


def progress() -> solution.SolveProgress | None:
    job = jobs.latest(JOB)
    return job.progress if job else None


def status() -> None:
    """Call it once on each page: it starts what is due, and redraws the page when that has ended."""
    if doing := task():
        # Each tick makes the browser go over the whole page, which a long search need not ask for so often.
        seconds = jobs.REDRAW_SECONDS if doing in ("search", "compare") else _TICK_SECONDS
        st.fragment(_watch, run_every=seconds)(doing, [False])
    elif _run() and _is_due():
        st.button("Plan again", on_click=start, args=("plan",), icon=":material/play_arrow:")


def _watch(doing: Task, is_drawn: list[bool]) -> None:
    is_tick, is_drawn[0] = is_drawn[0], True
    if _run() is None and _is_due() and (is_tick or settings().result is None):
        start(doing)
    job = jobs.latest(JOB)
    if is_tick and not jobs.is_running(JOB):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center", key="planning"):
        if job and (place := jobs.SEARCHES.place_in_line(job)):
            st.markdown(f":material/hourglass_top: The server is busy. You are number {place} in line.")
        else:
            st.markdown(f":material/progress_activity: {show.text(_words(doing, job))}")
        if job and (doing != "plan" or job.seconds_run > _SECONDS_WITHOUT_STOP):
            st.button("Stop", key=f"stop:{JOB}", on_click=job.stop, icon=":material/stop:", type="tertiary")


def _words(doing: Task, job: Job | None) -> str:
    if job is None or job.progress is None or (doing == "plan" and job.seconds_run < _SECONDS_WITHOUT_STOP):
        return f"{_DOING[doing]}…"
    return f"{job.progress.stage}… {min(job.progress.fraction, 1):.0%}, {job.seconds_run:.0f} s"
