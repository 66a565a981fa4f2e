"""The page from top to bottom: find the place, draw the land, press one button, and see a first plan."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from ui import answers, frame, planner, scrolling, show, state, verdict, what_ifs
from ui.homes import settings as homes
from ui.layout import plan_map
from ui.place import distances, fetch, notice, search
from ui.site import details, drawing, ground, uploads

from engine.errors import WindplanError
from engine.project.geography import site_around, with_new_site
from engine.project.sources import is_assumed
from engine.questions.headline import headline
from engine.services.addresses import TILES
from engine.services.search import Place
from engine.study.layout_site import SiteSettings

_FIRST_HECTARES = 200


def draw() -> None:
    state.set_up("layout")
    site, is_own = planner.settings().site, state.own_study() is None
    if is_own:
        _find_the_place(site, is_assumed(state.study(), "site"))
    picture, steps = st.columns([5, 3], gap="medium")
    with steps, show.problems():
        details.size(site)
        if is_own:
            st.markdown("**3. Get its wind and surroundings**")
            if fetch.panel():
                scrolling.look_at()
            what_ifs.no_land()
    with picture, show.problems():
        if is_own:
            st.markdown("**2. Draw your land**")
        drawing.draw(*plan_map.parts())
    with st.container():
        if is_own and not is_assumed(state.study(), "site"):
            _about_the_plan()
    _tabs(site)
    scrolling.scroll_if_asked()


def _about_the_plan() -> None:
    with suppress(WindplanError):
        if (found := answers.verdict()) and found.outlook:
            summary = state.remember("site-headline", found, partial(headline, found))
            show.warnings(verdict.still_true(summary.warnings))
            with st.container(horizontal=True):
                frame.link("overview", "Try what-ifs")
                frame.link("layout", "Move the turbines")
                frame.link("money", "Enter your price and costs")


def _find_the_place(site: SiteSettings, is_invented: bool) -> None:
    box, beside = st.columns([5, 3], gap="medium", vertical_alignment="center")
    with box:
        search.search_box(on_pick=_go_to, label="**1. Find your place**")
    with beside:
        if is_invented:
            st.info("This site is invented. Enter your town to start on your own land, or upload it below.")
        if not site.is_on_map:
            notice.sent_to(TILES, what="On a real map, the area in view")


def _go_to(place: Place) -> None:
    try:
        site = site_around(place.latitude_deg, place.longitude_deg, _FIRST_HECTARES, place.name)
    except WindplanError as error:
        state.notify(state.Notice(str(error), "error"))
    else:
        state.replace_study(with_new_site(state.study(), site), f"The site is now at {place.name}.")


def _tabs(site: SiteSettings) -> None:
    parts: dict[str, Callable[[], None]] = {
        **({"Distances": distances.table} if site.distances else {}),
        "Upload": uploads.site_files,
        "Homes": homes.section,
        "Ground": ground.section,
        "Obstacles": partial(details.obstacles, site),
        "Shape and cells": partial(details.shape_and_cells, site),
    }
    for tab, draw_tab in zip(
        st.tabs(list(parts), key="site-tabs", on_change="rerun"), parts.values(), strict=True
    ):
        if tab.open:
            with tab, show.problems():
                draw_tab()
