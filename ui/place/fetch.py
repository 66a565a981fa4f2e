"""The one button that fetches a site's wind and surroundings, and what came of it."""

from collections.abc import Collection

import streamlit as st

from ui import jobs, show, state
from ui.frame import link
from ui.job_queue import Job
from ui.place.notice import sent_to

from engine.errors import WindplanError
from engine.project.site import site_of
from engine.project.sources import is_assumed
from engine.questions.place import ASKED, Fetched, fetch, with_fetched
from engine.services.addresses import ARCHIVE, ATLAS, OVERPASS, Service
from engine.services.atlas import ROUGHNESS_M, USUAL_COVER
from engine.services.client import ServiceError
from engine.services.facts import COVER, CREDIT, FETCHED_FOR, both_means, fetched_fact
from engine.study.model import Study
from engine.wording import listed

JOB = "fetch"
_WIND = (ATLAS, ARCHIVE)
_JUST_STORED, _LEFT_OUT, _ASKED_FOR = "_fetch_stored", "_fetch_without", "_fetch_frame"


def panel() -> bool:
    """True on the one run that follows a fetch."""
    study = state.study()
    if not any(service.is_on for service in ASKED):
        st.caption("Fetching is switched off on this server. Upload or type the wind, and place the homes.")
        return False
    if not site_of(study).is_on_map:
        st.caption("Find a place, or upload land in map coordinates, to fetch its wind and surroundings.")
        return False
    with show.problems():
        _controls(study)
        jobs.watch(JOB, _progress, "Fetching")
        is_this_site = st.session_state.get(_ASKED_FOR) == site_of(study).georeference
        if (job := jobs.latest(JOB)) and job.error and is_this_site:
            _failure(job.error)
        _wind(study)
    return st.session_state.pop(_JUST_STORED, False)


def _controls(study: Study) -> None:
    has_own_wind = not (is_assumed(study, "wind") or fetched_fact(study.wind, FETCHED_FOR))
    keeps_wind = has_own_wind and st.toggle(
        "Keep my own wind", True, key="fetch-keeps-wind", help="Fetches only the surroundings."
    )
    if not keeps_wind and ATLAS.is_on:
        covers, last = list(ROUGHNESS_M), fetched_fact(study.wind, COVER).partition(" ")[0]
        cover = st.selectbox(
            "Ground cover",
            covers,
            covers.index("sea" if site_of(study).offshore else last if last in covers else USUAL_COVER),
            str.capitalize,
            key="fetch-cover",
            help="What covers the ground for some kilometres round. It slows the wind: over crops by about 8% "
            "more than over grass, and over forest by far more.",
        )
        if last and cover != last:
            st.caption(f"The wind is still that over {last}, until you fetch it again.")
    without = _WIND if keeps_wind else ()
    st.button(
        "Fetch the surroundings" if keeps_wind else "Fetch wind and surroundings",
        type="secondary" if site_of(study).surroundings else "primary",
        icon=":material/cloud_download:",
        on_click=_start,
        args=(without,),
        disabled=jobs.is_running(JOB),
    )
    sent_to(*(service for service in ASKED if service not in without))


def _start(without: Collection[Service]) -> None:
    study, cover = state.study(), st.session_state.get("fetch-cover", USUAL_COVER)
    st.session_state.update({_LEFT_OUT: tuple(without), _ASKED_FOR: site_of(study).georeference})

    def work(job: Job) -> Fetched:
        return fetch(study, cover, without=without, should_stop=job.should_stop, on_asking=job.report)

    try:
        jobs.start(JOB, work, store=_store, queue=jobs.FETCHES)
    except WindplanError as error:
        state.notify(state.Notice(str(error), "error"))


def _store(study: Study, fetched: Fetched) -> Study:
    try:
        new = with_fetched(study, fetched)
    except WindplanError as error:
        state.notify(state.Notice(f"{error} Your study is unchanged.", "error"))
        return study
    came = {
        "wind": fetched.atlas or fetched.hours,
        "surroundings": fetched.surroundings,
        "elevation": fetched.elevation,
    }
    parts = [part for part, found in came.items() if found]
    message = " ".join(
        [f"Fetched {listed(f'the {part}' for part in parts) or 'nothing'}.", *fetched.warnings]
    )
    state.replace_study(new, message)
    if state.study() is not study:
        state.notify(state.Notice(message, "warning" if fetched.warnings else "success", can_undo=True))
        st.session_state[_JUST_STORED] = True
    return state.study()


def _progress(job: Job) -> None:
    if job.progress:
        st.caption(show.text(f"Asking {job.progress.name}"))


def _failure(error: WindplanError) -> None:
    if not isinstance(error, ServiceError):
        st.error(show.text(str(error)), icon=":material/error:")
        return
    if error.service is OVERPASS:
        instead = "place the homes on the map, or upload them with the areas to avoid"
    else:
        instead = "upload or type the wind on the Wind page"
    st.error(
        show.text(f"{error} Your study is unchanged. Try again later, or {instead}."),
        icon=":material/cloud_off:",
    )
    # The atlas's failure stops a fetch only where ERA5 cannot stand in.
    without = {*st.session_state[_LEFT_OUT], *(_WIND if error.service is ATLAS else [error.service])}
    if any(service.is_on and service not in without for service in ASKED):
        lost = {ATLAS: "the wind", ARCHIVE: "the hours", OVERPASS: "the surroundings"}[error.service]
        st.button(f"Fetch without {lost}", on_click=_start, args=(without,))
    if error.service is not OVERPASS:
        link("wind", "Upload or type the wind")


def _wind(study: Study) -> None:
    if means := both_means(study.wind):
        cover = fetched_fact(study.wind, COVER).partition(" ")[0]
        st.markdown(
            show.text(f"{means} Hills are not in it{f'; the ground is taken as {cover}' if cover else ''}."),
            help=show.text(fetched_fact(study.wind, CREDIT)),
        )
        if "Open-Meteo" in fetched_fact(study.wind, CREDIT):
            st.caption("[Weather data by Open-Meteo.com](https://open-meteo.com/)")
