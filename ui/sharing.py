"""The Save and share page."""

from urllib.parse import urlencode, urljoin

import streamlit as st

from ui import address, examples, inputs, jobs, show, state
from ui.keeping import keeper, shelf
from ui.server.job_queue import Job
from ui.uploads import Upload, Uploader

from engine.study.examples import starting_study
from engine.study.file import open_study
from engine.study.model import Study

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def naming() -> None:
    name, about = st.columns(2)
    with name:
        inputs.text("Name of the study", "name")
    with about:
        inputs.text("A note for its readers", "about", most_characters=2000)


def save() -> None:
    st.subheader("Save", anchor=False)
    st.markdown("One file with everything: settings, uploaded data, layouts and pinned cases.")
    shelf.save_button(state.study())


def _begin(study: Study, message: str) -> None:
    state.require_small_enough(study)
    examples.back_to_own()
    jobs.forget_all()
    state.replace_study(study, message)
    keeper.begin_another()


def _open(upload: Upload) -> None:
    opened = open_study(*upload.files.values())
    _begin(opened, f"Opened “{opened.name}”.")
    upload.files.clear()


def open_saved() -> None:
    st.subheader("Open", anchor=False)
    Uploader("study", _open).draw("A saved study", "Your present study stays in this browser.")


def link() -> None:
    shared = address.shared()
    st.subheader("Link", anchor=False)
    st.markdown("It reopens these settings for anyone. So does the address of any page.")
    query = urlencode(address.shared_query())
    st.code(urljoin(st.context.url or "", ".") + (f"?{query}" if query else ""), language=None)
    if shared.left_out:
        advice = "Its receiver can fetch again what you fetched. For anything else, send the saved study."
        st.info(show.text(f"A link cannot carry {'; '.join(shared.left_out)}. {advice}"))


def _make_reports(study: Study, questions: list[str], job: Job) -> tuple[object, bytes, bytes] | None:
    from engine.report.html import html_report
    from engine.report.workbook import xlsx_report
    from engine.views.report import answer_all, build_report

    answered = answer_all(study, job.should_stop, questions)
    if job.should_stop():
        return None
    made = build_report(*answered)
    return (study, questions), html_report(made), xlsx_report(made)


def _reported_questions() -> list[str]:
    from engine.views.report import reportable, worked_on

    study = state.study()
    asked = reportable(study)
    chosen = st.pills(
        "Questions to include",
        asked,
        selection_mode="multi",
        wrap=True,
        default=worked_on(study),
        format_func=str.capitalize,
        help="At first, the plan and the questions that you changed or pinned. Returns brings the first page.",
    )
    return [question for question in asked if question in chosen]


def report() -> None:
    st.subheader("Report", anchor=False)
    st.markdown(
        "One page that sums up the plan, then the details. The workbook has the cash flow as formulas."
    )
    study, questions = state.study(), _reported_questions()
    with show.problems():
        job = jobs.latest("report")
        if jobs.is_running("report"):
            jobs.watch("report", doing="Making the report")
        elif job and job.result and job.result[0] == (study, questions):
            with st.container(horizontal=True):
                for label, contents, ending, mime in (
                    ("Download the report (HTML)", job.result[1], ".html", "text/html"),
                    ("Download the workbook (xlsx)", job.result[2], ".xlsx", XLSX),
                ):
                    name = shelf.file_name(study, ending)
                    st.download_button(
                        label, contents, name, mime, on_click="ignore", icon=":material/download:"
                    )
        elif st.button("Make the report", type="primary", icon=":material/description:"):
            jobs.start("report", lambda job: _make_reports(study, questions, job))
            st.rerun()
        elif job and job.error:
            raise job.error


def start_again() -> None:
    st.button(
        "Start again from the invented project",
        on_click=_begin,
        args=(starting_study(), "This is the invented project again."),
        icon=":material/restart_alt:",
        help="Your present study stays in this browser.",
    )
