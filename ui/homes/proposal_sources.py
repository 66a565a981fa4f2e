"""Where a proposal's turbines and homes come from: files, a place on the map, the services or the project."""

from collections.abc import Sequence

import streamlit as st

from ui import jobs, show, state
from ui.place.notice import sent_to
from ui.place.search import search_box
from ui.server.job_queue import Job
from ui.uploads import Upload, Uploader

from engine.errors import WindplanError
from engine.project.site import homes_of, site_of
from engine.questions import proposal as proposals
from engine.questions.place import SERVICE_OF, Fetched, Part
from engine.services.search import Place
from engine.study.model import Study
from engine.study.proposal import Proposal
from engine.wording import counted, listed

_JOB = "proposal-fetch"
_FORMATS = "A table as CSV or Excel, KML, GPX, GeoPackage, GeoJSON, DXF or a shapefile."
_WORDS: dict[Part, str] = {"surroundings": "homes", "elevation": "hills"}


def _replace(proposal: Proposal | None, message: str) -> None:
    state.replace_study(state.study().changed(proposal=proposal), message)


def _files(uploader: Uploader) -> dict[str, bytes] | None:
    if uploader.last is None:
        return None
    with uploader.last.unpacked():
        return dict(uploader.last.files)


def _read_turbines(upload: Upload) -> None:
    old = state.study().proposal
    new = proposals.with_turbine_files(old, upload.files, _files(_HOMES))
    is_elsewhere = old and homes_of(old.site) and not homes_of(new.site)
    lost = (
        " They could not be placed beside the homes that you had, so add those again." if is_elsewhere else ""
    )
    _replace(new, f"Read {counted(len(new.turbines), 'turbine')} from {listed(upload.files)}.{lost}")


def _read_homes(upload: Upload) -> None:
    new = proposals.with_home_files(state.study().proposal, upload.files, _files(_TURBINES))
    if new.turbines and _TURBINES.last:
        # A register is refused until there are homes to choose its turbines by.
        _TURBINES.last.error = None
    _replace(new, f"Read {counted(len(new.site.homes), 'home')} from {listed(upload.files)}.")


_TURBINES = Uploader("proposed turbines", _read_turbines, most_files=8, holds_places=True)
_HOMES = Uploader("homes near a proposal", _read_homes, most_files=8, holds_places=True)


def draw(proposal: Proposal | None, is_complete: bool) -> None:
    has_failed = any(each.last and each.last.error for each in (_TURBINES, _HOMES))
    with st.expander("The turbines and the homes", expanded=has_failed or not is_complete):
        turbines, homes = st.columns(2, gap="medium")
        with turbines:
            _TURBINES.draw(
                "The turbines: upload the developer's list",
                f"Their positions, with hub height, rotor diameter and sound power if known. {_FORMATS}",
                most_megabytes=20,
            )
            search_box("proposal", _go_to, "Or find the place, and click them onto the map")
        with homes:
            _HOMES.draw(
                "The homes: upload a list, fetch them, or click yours onto the map",
                f"Their positions and names. {_FORMATS}",
                most_megabytes=20,
            )
            study = state.study()
            if (
                proposal is None
                and study.layout
                and "site" not in (study.assumed or ())
                and homes_of(site_of(study))
            ):
                st.button("Use my project's homes", on_click=_use_project)
    with st.container(), show.problems():
        if proposal and proposal.turbines and proposal.site.is_on_map:
            _offer_fetch(proposal)


def start_again() -> None:
    _leave()
    _replace(None, "The proposal was put away.")


def _leave() -> None:
    _TURBINES.forget()
    _HOMES.forget()
    jobs.forget(_JOB)


def _go_to(place: Place) -> None:
    try:
        proposal = proposals.at_place(place)
    except WindplanError as error:
        state.notify(state.Notice(str(error), "error"))
        return
    _leave()
    _replace(proposal, f"The map shows {place.name}.")


def _use_project() -> None:
    _replace(proposals.among_homes_of(state.study()), "These are your project's homes. Now add the turbines.")


def _offer_fetch(proposal: Proposal) -> None:
    parts = [part for part in proposals.lacking(proposal) if SERVICE_OF[part].is_on]
    if parts and not jobs.is_running(_JOB):
        st.button(
            f"Fetch the {listed(_WORDS[part] for part in parts)} nearby",
            on_click=_fetch,
            args=(proposal, parts),
            type="secondary" if homes_of(proposal.site) else "primary",
            icon=":material/cloud_download:",
        )
        sent_to(*(SERVICE_OF[part] for part in parts), what="The turbines' place")
    jobs.watch(_JOB, doing="Fetching")
    if (job := jobs.latest(_JOB)) and job.error and parts:
        instead = "Try again later, or upload the homes, or click yours onto the map."
        st.error(show.text(f"{job.error} {instead}"), icon=":material/cloud_off:")


def _fetch(proposal: Proposal, parts: Sequence[Part]) -> None:
    def work(job: Job) -> Fetched:
        return proposals.fetch(proposal.site, parts, job.should_stop)

    try:
        jobs.start(_JOB, work, store=_store, queue=jobs.FETCHES)
    except WindplanError as error:
        state.notify(state.Notice(str(error), "error"))


def _store(study: Study, fetched: Fetched) -> Study:
    try:
        new = proposals.with_fetched(study.proposal, fetched)
    except WindplanError as error:
        state.notify(state.Notice(str(error), "error"))
        return study
    came = [counted(len(homes_of(new.site)) - len(new.site.homes), "home")] if fetched.surroundings else []
    message = f"Fetched {listed([*came, *(['the hills'] if fetched.elevation else [])])}."
    _replace(new, message)
    if fetched.warnings and state.study() is not study:
        state.notify(state.Notice(" ".join([message, *fetched.warnings]), "warning", can_undo=True))
    return state.study()
