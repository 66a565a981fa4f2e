"""A first layout on the visitor's land, and what it returns."""

import streamlit as st

from ui import answers, frame, inputs, scrolling, show, state
from ui.layout import plan_map, run
from ui.map.parts import Layer, Marker

from engine.project.site import land_of
from engine.project.site_notes import land_left
from engine.questions.choosing import placing
from engine.questions.layout.inputs import is_current
from engine.study.examples import starting_study
from engine.study.model import Study
from engine.views import overview

_AWAITED = "_first_plan_awaited"


def budget() -> None:
    """The first plan spends it, so it is asked for here."""
    study = state.study()
    if study.budget and study.at("layout.keep_to_budget"):
        label = f"Budget, {show.text(study.currency)} million"
        inputs.number(
            label, "budget.budget_millions", "All that you can invest, as on the Budget page.", step=1
        )


def start() -> None:
    # Not `state.edit`, which would clear what a fetch has to say.
    state.set_study(_ready(state.study()))
    if not land_of(state.study()).allowed.is_empty:
        run.start("search")
    scrolling.look_at(".st-key-first-plan")
    st.session_state[_AWAITED] = True


def _ready(study: Study) -> Study:
    """The opening project's fleet was bought for other land, so the search chooses one that fits."""
    if study.at("layout.turbines") == starting_study().at("layout.turbines"):
        study = placing(study, None)
    return study.changed(plan="layout")


def on_the_map() -> tuple[list[Layer], list[Marker]]:
    """Nothing once the land has changed under it."""
    found = answers.plan("layout").layout if is_current(state.study()) else None
    return plan_map.parts(found) if found else ([], [])


def draw(task: run.Task | None) -> None:
    study = state.study()
    if task:
        with st.container(border=True):
            st.markdown("#### Placing turbines on your land…", anchors=False)
            run.watch(task)
    elif is_current(study):
        if st.session_state.pop(_AWAITED, False):
            scrolling.look_at(".st-key-answer-plan")
        show.headline(
            state.remember("first-plan", study, lambda: overview.summary(study, answers.plan("layout")))
        )
        with st.container(horizontal=True):
            frame.link("layout", "Move the turbines")
            frame.link("money", "Enter your price and costs")
            frame.link("returns", "See how surely it pays")
    elif land_of(study).allowed.is_empty:
        advice = "Draw other land, or change the distances below."
        st.warning(show.text(f"{land_left(study)} {advice}"), icon=":material/block:")
    elif failure := run.failure():
        with show.problems():
            raise failure
        frame.link("layout", "Change the turbines or the rules")
    else:
        _offer(study)


def _offer(study: Study) -> None:
    has_one = study.at("layout.result") is not None
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        words = (
            "The inputs have changed since the plan was made."
            if has_one
            else "There is no plan for this land yet."
        )
        st.markdown(words, width="stretch")
        st.button(
            "Plan again" if has_one else "Make a first plan",
            on_click=start,
            icon=":material/play_arrow:",
            help="Places the turbines that pay best, in the wind on the Wind page.",
        )
