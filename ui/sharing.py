"""The Save and share page."""

import re
from urllib.parse import urlencode, urljoin

import streamlit as st

from ui import address, inputs, jobs, show, state
from ui.job_queue import Job
from ui.uploads import READING, take, uploader_key

from engine.answers.methods import questions_set_up
from engine.errors import WindplanError
from engine.study.examples import PAGE_EXAMPLES, example, starting_study
from engine.study.file import open_study, save_study
from engine.study.model import Study

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def _file_name(ending: str) -> str:
    return (re.sub(r"\W+", "-", state.study().name.lower()).strip("-")[:60] or "study") + ending


def naming() -> None:
    name, about = st.columns(2)
    with name:
        inputs.text("Name of the study", "name", "The title of the report, and the name of its files.")
    with about:
        inputs.text("A note for its readers", "about", "Printed under the title.", most_characters=2000)


def save() -> None:
    study = state.study()
    st.subheader("Save", anchor=False)
    st.markdown("One file with everything: settings, uploaded data, layouts and pinned cases.")
    st.download_button(
        "Save the study",
        lambda: save_study(study),
        file_name=_file_name(".windplan.json"),
        mime="application/json",
        on_click="ignore",
        icon=":material/save:",
    )
    st.caption("The server does not keep your study after you leave.")


def open_saved() -> None:
    key = uploader_key("study")

    def load() -> None:
        if (upload := st.session_state.get(key)) is None:
            return
        try:
            with READING:
                opened = open_study(take(upload))
        except WindplanError as error:
            state.notify(state.Notice(f"{upload.name}: {error} Your study is unchanged.", "error"))
            return
        jobs.forget_all()
        state.replace_study(opened, f"Opened “{opened.name}”.")

    st.subheader("Open", anchor=False)
    st.file_uploader(
        "A saved study", key=key, on_change=load, help="It replaces this study; you can undo that."
    )


def link() -> None:
    shared = address.shared()
    st.subheader("Link", anchor=False)
    st.markdown("It reopens these settings for anyone. So does the address of any page.")
    query = urlencode(address.query())
    st.code(urljoin(st.context.url or "", ".") + (f"?{query}" if query else ""), language=None)
    if shared.left_out:
        st.warning(
            show.text(f"A link cannot carry {'; '.join(shared.left_out)}. Send the saved study instead.")
        )


def _make_reports(study: Study, job: Job) -> tuple[Study, bytes, bytes] | None:
    from engine.answers.report import answer_all, build_report
    from engine.report.html import html_report
    from engine.report.workbook import xlsx_report

    answered = answer_all(study, job.should_stop)
    if job.should_stop():
        return None
    made = build_report(*answered)
    return study, html_report(made), xlsx_report(made)


def _reported_study() -> Study:
    """A page that was only looked at still holds its example, which would be a stranger in the report."""
    study = state.study()
    asked = questions_set_up(study)

    def is_only_the_example(question: str) -> bool:
        inputs = (
            study.layout.changed(result=None) if question == "layout" and study.layout else study.at(question)
        )
        return question in PAGE_EXAMPLES and inputs == example(PAGE_EXAMPLES[question]).at(question)

    chosen = st.pills(
        "Questions to include",
        asked,
        selection_mode="multi",
        default=[question for question in asked if not is_only_the_example(question)] or asked,
        format_func=str.capitalize,
        help="A page that still shows its worked example is left out unless you add it.",
    )
    return study.changed(**{question: None for question in asked if question not in chosen})


def report() -> None:
    st.subheader("Report", anchor=False)
    st.markdown("The answers with their charts, assumptions and sources, to print or to send.")
    study = _reported_study()
    with show.problems():
        job = jobs.latest("report")
        if jobs.is_running("report"):
            jobs.watch("report", doing="Making the report")
        elif job and job.result and job.result[0] == study:
            with st.container(horizontal=True):
                for label, contents, ending, mime in (
                    ("Download the report (HTML)", job.result[1], ".html", "text/html"),
                    ("Download the workbook (xlsx)", job.result[2], ".xlsx", XLSX),
                ):
                    name = _file_name(ending)
                    st.download_button(
                        label, contents, name, mime, on_click="ignore", icon=":material/download:"
                    )
        elif st.button("Make the report", type="primary", icon=":material/description:"):
            jobs.start("report", lambda job: _make_reports(study, job))
            st.rerun()
        elif job and job.error:
            raise job.error


def start_again() -> None:
    def restart() -> None:
        jobs.forget_all()
        state.replace_study(starting_study(), "This is the example study again.")

    with st.container(horizontal=True):
        st.button("Start again from the example", on_click=restart, icon=":material/restart_alt:")
        st.button(
            "Go back to the study before",
            on_click=state.undo,
            disabled=state.before() is None,
            icon=":material/undo:",
            help="As it was before the last upload, example or opened file.",
        )
