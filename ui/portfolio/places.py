"""Picking places on a map, and fetching their hours. They join the study only once all have come."""

import numpy as np
import streamlit as st

from ui import inputs, jobs, scrolling, show, state
from ui.map import view
from ui.map.parts import MOVE, REMOVE, Event, Marker, Tool
from ui.place.notice import sent_to
from ui.place.search import search_box
from ui.portfolio.editing import replace_settings, settings
from ui.portfolio.uploads import with_own_records
from ui.server.job_queue import Job

from engine.charts.style import ORANGE
from engine.errors import WindplanError
from engine.questions.portfolio.places import MOST_PLACES, fetch_sites, replacing_earlier, short_name
from engine.services.addresses import ARCHIVE
from engine.services.search import Place, place_at
from engine.study.model import Study
from engine.study.portfolio import RecordedSite
from engine.wording import counted

JOB = "portfolio-places"
_ADD = Tool("Add a place", "point", "Click the map.", stays_on=True, starts_on=True)
_YEARS, _USUAL_YEARS = (1, 3, 5, 10), 3
_MARGIN_DEG = 1.5


def _picked() -> list[Place]:
    return st.session_state.setdefault("_picked_places", [])


def _pick(place: Place) -> None:
    if len(_picked()) >= MOST_PLACES:
        state.notify(
            state.Notice(f"Fetch these {MOST_PLACES} places first; then you can pick more.", "warning")
        )
    elif place not in _picked():
        _picked().append(place)


def _pick_found(place: Place) -> None:
    """Another match of the same search takes the place of the one that was picked for it."""
    text = st.session_state.get("search:portfolio")
    last_text, last_place = st.session_state.get("_last_found", (None, None))
    if text == last_text and last_place in _picked():
        _picked().remove(last_place)
    st.session_state["_last_found"] = (text, place)
    _pick(place)


def on_map(event: Event) -> None:
    is_picked = event.target == "picked" and 0 <= event.index < len(_picked())
    if event.action == REMOVE and is_picked:
        del _picked()[event.index]
    elif event.points:
        # The map repeats east and west of the date line.
        east, north = event.points[0]
        place = place_at(round(north, 4), round((east + 180) % 360 - 180, 4))
        if event.action == MOVE and is_picked:
            _picked()[event.index] = place
        elif event.action == _ADD.label:
            _pick(place)


def panel() -> None:
    if not ARCHIVE.is_on:
        return
    # The map, and with it the tile service, is not loaded until it is asked for.
    fold = st.expander(
        "Pick places on a map, and fetch their wind",
        key="portfolio-places",
        on_change="rerun",
        icon=":material/map:",
    )
    if fold.open:
        with fold, show.problems():
            search_box("portfolio", _pick_found)
            _map()
            _controls()
    jobs.watch(JOB, _progress, "Fetching")
    if (job := jobs.latest(JOB)) and job.error:
        advice = (
            "Your study is unchanged. Try again later, or upload records or type statistics under Your sites."
        )
        st.error(show.text(f"{job.error} {advice}"), icon=":material/cloud_off:")


def _map() -> None:
    markers = [
        Marker(
            "picked",
            index,
            (place.longitude_deg, place.latitude_deg),
            colour=ORANGE,
            tip=place.name,
            legend="To fetch",
            movable=True,
            actions=(REMOVE,),
        )
        for index, place in enumerate(_picked())
    ]
    markers += [
        Marker(
            "site", index, (site.longitude_deg, site.latitude_deg), tip=site.name, legend="In the portfolio"
        )
        for index, site in enumerate(settings().sites)
        if site.used and site.latitude_deg is not None and site.longitude_deg is not None
    ]
    extent = view.WORLD
    if markers:
        spots = np.array([marker.at for marker in markers])
        (west, south), (east, north) = spots.min(axis=0) - _MARGIN_DEG, spots.max(axis=0) + _MARGIN_DEG
        extent = (west, max(south, -85), east, min(north, 85))
    found = st.session_state.get("_last_found")
    view.draw(
        "places", None, extent, markers=markers, tools=[_ADD], on_event=on_map, refit_on=found, height=400
    )


def _controls() -> None:
    picked, years = _picked(), st.session_state.get("_years_to_fetch", _USUAL_YEARS)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Hours of the last",
            _YEARS,
            format_func=lambda count: counted(count, "year"),
            help="Whole calendar years. More of them give surer shares, and take longer to fetch.",
            width=160,
            **inputs.bound(
                "places:years", years, lambda count: st.session_state.update(_years_to_fetch=count)
            ),
        )
        st.button(
            f"Fetch the wind of {counted(len(picked), 'place')}" if picked else "Fetch the wind",
            type="primary",
            icon=":material/cloud_download:",
            on_click=_start,
            args=(years,),
            disabled=not picked or jobs.is_running(JOB),
        )
        if picked:
            st.button("Clear the places", on_click=picked.clear)
    st.caption(
        show.text(
            f"Picked: {'; '.join(map(short_name, picked))}."
            if picked
            else "Click the map or search, once for each place. Places 100 km or more apart steady each other most."
        )
    )
    sent_to(ARCHIVE, what="When you fetch, each place")


def _start(years: int) -> None:
    places = tuple(_picked())

    def store(study: Study, sites: tuple[RecordedSite, ...]) -> Study:
        state.set_up("portfolio")
        try:
            new = with_own_records(*replacing_earlier(settings(), sites))
        except WindplanError as error:
            state.notify(state.Notice(f"{error} Your study is unchanged.", "error"))
            return study
        replace_settings(new, f"Fetched {counted(years, 'year')} of wind for {counted(len(sites), 'place')}.")
        if settings() == new:
            _picked()[:] = [place for place in _picked() if place not in places]
            scrolling.look_at()
        return state.study()

    def work(job: Job) -> tuple[RecordedSite, ...]:
        def on_asking(place: Place) -> None:
            job.report(
                f"Asking {ARCHIVE.name} for {short_name(place)}: {places.index(place) + 1} of {len(places)}"
            )

        return fetch_sites(places, years, should_stop=job.should_stop, on_asking=on_asking)

    try:
        jobs.start(JOB, work, store=store, queue=jobs.FETCHES)
    except WindplanError as error:
        state.notify(state.Notice(str(error), "error"))


def _progress(job: Job) -> None:
    if job.progress:
        st.caption(show.text(job.progress))
