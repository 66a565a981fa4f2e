"""The Compare page: pinned cases side by side, and the assumptions that matter most."""

from functools import partial

import streamlit as st

from ui import frame, inputs, show, state

from engine.questions.registry import planned_question, possible_plans
from engine.views import compare, sensitivity


def _rename(position: int, name: str) -> None:
    state.edit(partial(compare.rename, position=position, name=name))


def pinned_cases() -> None:
    st.subheader("Pinned cases", anchor=False)
    study = state.study()
    if not study.pins:
        st.info(
            "Nothing is pinned yet. Under any answer, press **Pin to compare**; change an input and pin again."
        )
        frame.link("budget", "Start with the budget")
        return
    with show.problems():
        summary = compare.summary(study)
        st.markdown(show.text(summary.sentence))
        for table in summary.tables:
            show.table(table)
        show.charts(summary.charts)
    for position, pin in enumerate(study.pins):
        name, sentence, remove = st.columns([2, 6, 1.5], vertical_alignment="center")
        name.text_input(
            f"Name of case {position + 1}",
            pin.name,
            max_chars=60,
            label_visibility="collapsed",
            **inputs.typed(f"pin-name:{position}", pin.name, partial(_rename, position)),
        )
        sentence.caption(show.text(pin.sentence))
        unpin = partial(compare.unpin, position=position)
        remove.button("Remove", key=f"unpin:{position}", on_click=state.edit, args=(unpin,))


def tornado() -> None:
    st.subheader("Which assumptions matter most", anchor=False)
    study = state.study()
    subjects = possible_plans(study)
    if not subjects:
        st.info("This needs a fleet or a layout. Open the Budget, Target or Layout page first.")
        return
    question = st.radio(
        "For the answer of",
        subjects,
        subjects.index(planned_question(study) or subjects[0]),
        format_func=str.capitalize,
        horizontal=True,
        help="The project to test.",
    )

    with show.problems():
        with st.spinner("Trying each assumption"):
            summary = state.remember(
                "tornado", (study, question), lambda: sensitivity.summary(study, question)
            )
        show.headline(summary)
        show.details(summary)
