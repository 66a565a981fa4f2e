"""The Compare page: pinned cases side by side, and the assumptions that matter most."""

from functools import partial

import streamlit as st

from ui import answers, frame, inputs, show, state

from engine.answers import compare
from engine.answers.methods import MIX_MODULES, inputs_of
from engine.report.summary import Summary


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
            max_chars=60,
            label_visibility="collapsed",
            **inputs.bound(f"pin-name:{position}", pin.name, partial(_rename, position)),
        )
        sentence.caption(show.text(pin.sentence))
        unpin = partial(compare.unpin, position=position)
        remove.button("Remove", key=f"unpin:{position}", on_click=state.edit, args=(unpin,))


def tornado() -> None:
    st.subheader("Which assumptions matter most", anchor=False)
    study = state.study()
    subjects = ["layout"] if study.layout and study.layout.result else []
    subjects += [question for question in MIX_MODULES if getattr(study, question)]
    if not subjects:
        st.info("This needs a fleet or a layout. Open the Budget, Target or Layout page first.")
        return
    question = st.radio(
        "For the answer of",
        subjects,
        format_func=str.capitalize,
        horizontal=True,
        help="The project to test.",
    )

    def work_out() -> Summary:
        from engine.answers import sensitivity

        if question == "layout":
            return sensitivity.of_layout(study)
        return sensitivity.of_fleet(study, answers.mix(question)[0].solution.fleet, question)

    with show.problems():
        with st.spinner("Trying each assumption"):
            summary = state.remember(
                "tornado", (inputs_of(study, question), question, study.layout), work_out
            )
        show.headline(summary)
        show.details(summary)
