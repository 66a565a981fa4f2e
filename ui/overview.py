"""The way in, and where the study's answers stand."""

import streamlit as st

from ui import answers, frame, jobs, show, state

from engine.answers.methods import READS

_NOT_YET = {
    "layout": "Places turbines on your land for the best value, allowing for wakes, roads and risk.",
    "portfolio": "Shares turbines among several sites so that their total power swings least.",
}


def steps() -> None:
    study = state.study()
    wind, turbines, keep = st.columns(3, border=True)
    with wind:
        frame.link("wind", "**1. Describe the wind**")
        with show.problems():
            height = f" at {study.wind.height_m:g} m" if study.wind.height_m else ""
            st.caption(
                show.text(f"Now {study.wind.weibull().mean_speed_ms:.1f} m/s{height} ({study.wind.source}).")
            )
    with turbines:
        frame.link("turbines", "**2. Choose turbines**")
        chosen = [entry for entry in study.catalogue.turbines if entry.chosen]
        assumed = sum(entry.purchase_cost_millions is None for entry in chosen)
        st.caption(f"Now {len(chosen)} types, {assumed} of them at assumed prices.")
    with keep:
        frame.link("share", "**3. Ask below, then share**")
        st.caption("Save the study, send a link, or make a report.")


def answer_cards() -> None:
    st.subheader(show.text(f"Five questions: {state.study().name}"), anchor=False)
    for question in READS:
        with st.container(border=True, key=f"overview-{question}"):
            ask, answer = st.columns([2, 3])
            with ask:
                frame.link(question, f"**{frame.PAGES[question].title}**")
                st.caption(frame.PAGES[question].question)
            with answer, show.problems():
                _answer(question)


def _answer(question: str) -> None:
    if jobs.is_running(question):
        jobs.watch(question, doing="Searching")
        return
    with st.spinner("Working it out"):
        latest = answers.latest(question)
    if latest is None:
        st.badge("Not worked out yet", color="gray")
        st.markdown(_NOT_YET.get(question, "Open the page to ask this of the study."))
        return
    summary, is_current = latest
    with st.container(horizontal=True):
        if is_current:
            st.badge("Up to date", color="green", icon=":material/check:")
        else:
            st.badge("Out of date: its inputs have changed", color="orange", icon=":material/update:")
        if summary.warnings:
            st.badge("See its warnings", color="orange", icon=":material/warning:")
    st.markdown(show.text(summary.sentence))
