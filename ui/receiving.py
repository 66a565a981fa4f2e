"""What the receiver of a link is told: what it could not bring, and whether the figures are the sender's."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import streamlit as st

from ui import answers, jobs, planner, show, state
from ui.place.notice import sent_to
from ui.server.job_queue import Job

from engine.errors import WindplanError
from engine.questions.verdict import TITLES
from engine.study.left_out import WORDS
from engine.study.link import Figures
from engine.study.model import Study
from engine.wording import listed, money

if TYPE_CHECKING:
    from engine.questions.place import Fetched

JOB = "lacking"
# Less than the pages show.
_SAME_ENERGY, _SAME_MILLIONS = 1e-3, 0.05


@dataclass
class _Sent:
    """It can be compared only until the visitor changes the study, or opens another."""

    figures: Figures
    edition: tuple[int, int]


def _edition() -> tuple[int, int]:
    return state.changes(), state.replacements()


def expect(figures: Figures | None) -> None:
    st.session_state["_sent"] = figures and _Sent(figures, _edition())


def _sent() -> Figures | None:
    sent = st.session_state.get("_sent")
    return sent.figures if sent and sent.edition == _edition() else None


def figures() -> Figures | None:
    """For a link. One that is passed on before it was completed keeps its first sender's."""
    return _sent() or _own_figures()


def _own_figures() -> Figures | None:
    found = None
    with suppress(WindplanError):
        found = answers.verdict()
    if found is None or found.outlook is None or found.obstacle:
        return Figures(kind=found.kind) if found else None
    energy_gwh, value = found.outlook.plan.energy_mwh / 1000, found.outlook.appraisal.value_millions
    return Figures(kind=found.kind, energy_gwh=round(energy_gwh, 3), value_millions=round(value, 3))


def draw() -> None:
    """Call it before the page's notice."""
    study = state.study()
    if lost := [WORDS[part] for part in study.missing if part in WORDS]:
        with st.container(border=True):
            _offer(study, lost)
    if (sent := _sent()) and not planner.task() and (own := _own_figures()):
        expect(None)
        _compare(sent, own)


def _offer(study: Study, lost: list[str]) -> None:
    from engine.questions.place import SERVICE_OF, lacking

    services = [
        SERVICE_OF[part] for part in lacking(study) if part in study.missing and SERVICE_OF[part].is_on
    ]
    if len(services) == len(lost):
        advice = "Fetch the rest to see the answers. No turbine moves."
    else:
        advice = "Open the sender's saved study under Save and share, or enter that anew."
    st.markdown(":material/link_off: " + show.text(f"A link cannot bring {'; '.join(lost)}. {advice}"))
    with st.container(horizontal=True):
        if services:
            st.button(
                "Fetch the rest",
                type="primary",
                icon=":material/cloud_download:",
                on_click=_start,
                disabled=jobs.is_running(JOB),
            )
        st.button("Carry on without it", on_click=_carry_on, help="The answers will not be the sender's.")
    sent_to(*services)
    jobs.watch(JOB, doing="Fetching")
    if (job := jobs.latest(JOB)) and job.error:
        st.error(show.text(f"{job.error} Try again later."), icon=":material/cloud_off:")


def _carry_on() -> None:
    sent = _sent()
    state.update("missing", ())
    expect(sent)


def _start() -> None:
    from engine.questions.place import fetch_lacking

    study = state.study()

    def work(job: Job) -> Fetched:
        return fetch_lacking(study, study.missing, should_stop=job.should_stop)

    try:
        jobs.start(JOB, work, store=_store, queue=jobs.FETCHES)
    except WindplanError as error:
        state.notify(state.Notice(str(error), "error"))


def _store(study: Study, fetched: Fetched) -> Study:
    from engine.questions.place import with_lacking

    sent = _sent()
    try:
        completed = with_lacking(study, fetched)
    except WindplanError as error:
        state.notify(state.Notice(str(error), "error"))
        return study
    # Like a change of the visitor's, so that the browser keeps what was fetched.
    state.edit(lambda _: completed)
    if fetched.warnings:
        state.notify(state.Notice(" ".join(fetched.warnings), "warning"))
    expect(sent)
    return state.study()


def _compare(theirs: Figures, own: Figures) -> None:
    if _agree(theirs, own):
        notice = state.Notice("The figures are the sender's.")
    else:
        words = f"The figures differ from the sender's, who saw {_in_words(theirs)}. Ask for the saved study."
        notice = state.Notice(words, "warning")
    if before := state.notice():
        notice = state.Notice(f"{before.message} {notice.message}", "warning")
    state.notify(notice)


def _agree(one: Figures, other: Figures) -> bool:
    return (
        one.kind == other.kind
        and math.isclose(one.energy_gwh or 0, other.energy_gwh or 0, rel_tol=_SAME_ENERGY)
        and math.isclose(one.value_millions or 0, other.value_millions or 0, abs_tol=_SAME_MILLIONS)
    )


def _in_words(shown: Figures) -> str:
    parts = [f"“{TITLES.get(shown.kind, 'No verdict')}”"]
    if shown.energy_gwh is not None and shown.value_millions is not None:
        parts += [
            f"{shown.energy_gwh:,.1f} GWh a year",
            f"a value of {money(state.study(), shown.value_millions)}",
        ]
    return listed(parts)
