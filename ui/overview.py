"""The project at a glance, with its what-ifs."""

from contextlib import suppress

import streamlit as st

from ui import answers, frame, show, state, verdict, what_ifs
from ui.layout import plan_map

from engine.errors import WindplanError
from engine.project.model import Project
from engine.project.sources import sources_of
from engine.questions.registry import QUESTIONS, questions_set_up
from engine.questions.returns import shares
from engine.views import overview

_BADGES = {
    "assumed": ":orange-badge[Assumed]",
    "entered": ":green-badge[Entered]",
    "fetched": ":green-badge[Fetched]",
    "file": ":green-badge[From a file]",
}


def draw() -> None:
    study = state.study()
    frame.link("proposal", "Is someone else planning turbines near you? **Check their proposal**")
    st.subheader(show.text(study.name), anchor=False)
    if state.own_study() is not None:
        _questions(questions_set_up(study))
        return
    summary = verdict.in_full()
    picture, beside = st.columns([5, 3], gap="medium")
    with beside:
        what_ifs.draw()
        with show.problems():
            _next_step()
        _sources()
    with picture:
        with st.container():
            show.warnings(summary.warnings if summary else ())
        if Project(study).has_land:
            # The verdict has said what is wrong with the site.
            with show.problems(), suppress(WindplanError):
                plan_map.to_look_at("overview-map", height=420)
        with st.container():
            _rent()
        _questions(list(QUESTIONS))


def _next_step() -> None:
    if state.study().missing:
        return
    plan = None
    with suppress(WindplanError):
        found = answers.verdict()
        plan = found.outlook.plan if found and found.outlook else None
    step = overview.next_step(state.study(), plan)
    with st.container(border=True):
        frame.link(step.page, f"**Next: {step.words[0].lower()}{step.words[1:]}**")


def _rent() -> None:
    with suppress(WindplanError):
        found = answers.verdict()
        if found and found.outlook and not found.obstacle and (words := shares.rent_words(found.outlook)):
            st.markdown(f"**Rent.** {show.text(words)}")


def _sources() -> None:
    st.markdown("**What it rests on**")
    for source in sources_of(Project(state.study())):
        with st.container(gap=None):
            frame.link(source.part)
            st.markdown(f"{_BADGES[source.origin]} {show.text(source.words[0].upper() + source.words[1:])}")


def _questions(names: list[str]) -> None:
    st.markdown("**The questions**")
    with st.container(gap="xsmall"):
        for name in names:
            frame.link(name, f"**{QUESTIONS[name].title}**: {QUESTIONS[name].asks}")
