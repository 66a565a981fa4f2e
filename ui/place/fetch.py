"""The one button that fetches a site's wind, surroundings and elevation, and what came of it."""

from collections.abc import Collection

import streamlit as st

from ui import jobs, show, state
from ui.frame import link
from ui.place.notice import sent_to
from ui.server.job_queue import Job

from engine.errors import WindplanError
from engine.project.site import boundary_of, site_of
from engine.project.site_notes import lies_at_sea
from engine.project.sources import is_assumed
from engine.project.surroundings import seems_at_sea
from engine.questions.place import (
    PARTS,
    SERVICE_OF,
    Fetched,
    Part,
    fetch,
    lacking,
    landscape_of,
    with_fetched,
)
from engine.services.atlas import LANDSCAPES, USUAL_LANDSCAPE, Landscape
from engine.services.client import ServiceError
from engine.services.facts import both_means, wind_credit
from engine.study.model import Study
from engine.wording import listed

JOB = "fetch"
_LAND: tuple[Part, ...] = ("surroundings", "elevation")
_JUST_STORED, _ASKED_FOR, _FAILURES = "_fetch_stored", "_fetch_frame", "_fetch_failures"


def panel() -> bool:
    """True on the one run that follows a fetch."""
    study = state.study()
    if not any(service.is_on for service in SERVICE_OF.values()):
        st.caption("Fetching is switched off on this server. Upload or type the wind, and place the homes.")
        return False
    if not site_of(study).is_on_map:
        st.caption("Find a place, or upload land in map coordinates, to fetch its wind and surroundings.")
        return False
    with show.problems():
        _controls(study)
        jobs.watch(JOB, _progress, "Fetching")
        if st.session_state.get(_ASKED_FOR) == site_of(study).georeference:
            if (job := jobs.latest(JOB)) and job.error:
                _nothing_came(job.error)
            _what_is_missing(study)
        _ask_about_the_sea(study)
        _wind(study)
    return st.session_state.pop(_JUST_STORED, False)


def _controls(study: Study) -> None:
    has_own_wind = not (is_assumed(study, "wind") or study.wind.fetch)
    keeps_wind = has_own_wind and st.toggle(
        "Keep my own wind",
        True,
        key="fetch-keeps-wind",
        help="Fetches only the surroundings and the elevation.",
    )
    if not keeps_wind:
        _landscape(study)
    parts = _LAND if keeps_wind else PARTS
    site, before = site_of(study), study.wind.fetch
    is_outdated = (before and before.reads_high) or (site.surroundings and not site.surroundings.has_coasts)
    if is_outdated:
        st.caption(
            "An earlier Windplan fetched this site. Fetching again corrects the wind, and adds coasts and hills."
        )
    st.button(
        "Fetch the surroundings" if keeps_wind else "Fetch wind and surroundings",
        type="secondary" if site.surroundings and not is_outdated else "primary",
        icon=":material/cloud_download:",
        on_click=_start,
        args=(parts,),
        disabled=jobs.is_running(JOB),
    )
    sent_to(*(SERVICE_OF[part] for part in parts))


def _landscape(study: Study) -> None:
    last, is_offshore = landscape_of(study), site_of(study).offshore
    usual = next((key for key, each in LANDSCAPES.items() if each == last and not each.is_sea), "farmland")
    chosen = st.selectbox(
        "The landscape within 10 km",
        list(LANDSCAPES),
        list(LANDSCAPES).index("sea" if is_offshore else usual),
        lambda key: LANDSCAPES[key].words.capitalize(),
        key=_landscape_key(study),
        help="Trees and buildings slow the wind. Each step down this list takes 6 to 10% of its speed.",
    )
    if study.wind.fetched_from == "atlas" and LANDSCAPES[chosen] != last:
        st.caption(f"The wind is still that for {last.words}, until you fetch it again.")


def _landscape_key(study: Study) -> str:
    """The choice starts afresh when the site is marked as at sea, or no longer is."""
    return "fetch-landscape-sea" if site_of(study).offshore else "fetch-landscape-land"


def _start(parts: Collection[Part], given: Landscape | None = None) -> None:
    study = state.study()
    landscape = given or LANDSCAPES.get(st.session_state.get(_landscape_key(study), ""), USUAL_LANDSCAPE)
    st.session_state[_ASKED_FOR] = site_of(study).georeference

    def work(job: Job) -> Fetched:
        return fetch(study, landscape, parts=parts, should_stop=job.should_stop, on_asking=job.report)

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
    st.session_state[_FAILURES] = fetched.frame, tuple(fetched.failures)
    message = " ".join([f"Fetched {_named(fetched.came) or 'nothing new'}.", *fetched.warnings])
    state.replace_study(new, message)
    if state.study() is not study:
        state.notify(state.Notice(message, "warning" if fetched.warnings else "success", can_undo=True))
        st.session_state[_JUST_STORED] = True
    return state.study()


def _named(parts: Collection[Part]) -> str:
    """The hours go without saying where the wind is named."""
    shown = [part for part in parts if part != "hours" or "wind" not in parts]
    return listed("the hourly wind" if part == "hours" else f"the {part}" for part in shown)


def _progress(job: Job) -> None:
    if job.progress:
        st.caption(show.text(f"Asking {job.progress.named}"))


def _nothing_came(error: WindplanError) -> None:
    if isinstance(error, ServiceError):
        instead = "Try again later, or upload or type the wind, and place the homes on the map."
        st.error(show.text(f"{error} Your study is unchanged. {instead}"), icon=":material/cloud_off:")
    else:
        st.error(show.text(str(error)), icon=":material/error:")


def _what_is_missing(study: Study) -> None:
    """Of what the last fetch could not get."""
    frame, failed = st.session_state.get(_FAILURES, (None, ()))
    has_wind = study.wind.fetched_from == "atlas" or not (study.wind.fetch or is_assumed(study, "wind"))
    lacks = (*lacking(study), *(() if has_wind else ("wind", "hours")))
    missing = [part for part in PARTS if part in failed and part in lacks]
    if not missing or frame != site_of(study).georeference:
        return
    st.warning(show.text(f"The services did not give {_named(missing)}."), icon=":material/cloud_off:")
    # The atlas's speeds are ranked by the hours, which the cache usually holds.
    parts = [*missing, "hours"] if "wind" in missing else missing
    st.button("Fetch what is missing", on_click=_start, args=(parts,), disabled=jobs.is_running(JOB))
    if "wind" in missing:
        link("wind", "Upload or type the wind")


def _ask_about_the_sea(study: Study) -> None:
    if not lies_at_sea(site := site_of(study)) or jobs.is_running(JOB):
        return
    st.markdown("**Is this an offshore farm?** If not, move the land ashore.")
    with st.container(horizontal=True):
        st.button("Yes, plan it at sea", on_click=_go_offshore)
        if seems_at_sea(site, boundary_of(site)):
            st.button("No, it is dry land", on_click=state.update, args=("layout.site.dry_land", True))


def _go_offshore() -> None:
    state.update("layout.site.offshore", True)
    if state.study().wind.fetch:
        _start(("wind", "hours"), LANDSCAPES["sea"])


def _wind(study: Study) -> None:
    if means := both_means(study.wind):
        st.markdown(show.text(means), help=show.text(wind_credit(study.wind)))
        if study.wind.second_opinion or study.wind.fetched_from == "era5":
            st.caption("[Weather data by Open-Meteo.com](https://open-meteo.com/)")
