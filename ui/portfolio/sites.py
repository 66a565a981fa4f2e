"""The candidate sites: where their data comes from, the turbine, and each site's limits."""

from typing import Any

import pandas as pd
import streamlit as st

from ui import inputs, state
from ui.portfolio import statistics, uploads
from ui.portfolio.editing import grid, replace_settings, settings, with_item

from engine.errors import InputError
from engine.questions.portfolio.power import is_whole_plant, with_peak_capacities
from engine.study.portfolio import STUDY_TURBINE, THESIS_TURBINE, PortfolioSettings, RecordedSite, Site
from engine.turbines.library import library

_NUMBER = st.column_config.NumberColumn
_COLUMNS = {
    "used": st.column_config.CheckboxColumn("Use", required=True),
    "name": st.column_config.TextColumn("Site", required=True, max_chars=200, width="medium"),
    "least": _NUMBER("Least turbines", step=1, required=True),
    "most": _NUMBER("Most turbines", step=1, help=inputs.help_for("portfolio.records.most")),
    "height_m": _NUMBER("Height, m", help=inputs.help_for("portfolio.records.height_m")),
    "air_density_kg_m3": _NUMBER(
        "Air, kg/m³", format="%.3f", help=inputs.help_for("portfolio.records.air_density_kg_m3")
    ),
    "capacity_mw": _NUMBER("Capacity, MW", help=inputs.help_for("portfolio.records.capacity_mw")),
    "utc_offset_minutes": _NUMBER(
        "UTC offset, minutes", step=1, help=inputs.help_for("portfolio.records.utc_offset_minutes")
    ),
    "latitude_deg": _NUMBER(
        "Latitude", min_value=-90, max_value=90, help=inputs.help_for("portfolio.records.latitude_deg")
    ),
    "longitude_deg": _NUMBER(
        "Longitude", min_value=-180, max_value=360, help=inputs.help_for("portfolio.records.longitude_deg")
    ),
}


def inputs_for_sites() -> None:
    uploads.sites_uploader()
    _buttons()
    source, turbine, hub = st.columns([2, 2, 1])
    with source:
        sources = {"records": "Records, uploaded or fetched", "statistics": "Statistics"}
        inputs.choice("Sites come from", "portfolio.source", sources)
    with turbine:
        names = [*(entry.name for entry in state.study().catalogue.turbines), settings().turbine, *library()]
        turbines = {name: name for name in (STUDY_TURBINE, *names)} | {
            STUDY_TURBINE: "The study's best buy",
            THESIS_TURBINE: "The 1980 thesis's generic turbine, 1 MW",
        }
        inputs.choice("Turbine", "portfolio.turbine", turbines, menu=True)
    with hub:
        inputs.number(
            "Hub height, m",
            "portfolio.hub_height_m",
            step=5,
            empty="The turbine's",
            disabled=settings().turbine == THESIS_TURBINE or settings().source == "statistics",
        )
    if settings().sites:
        _site_table()
    if settings().source == "statistics" and settings().sites:
        statistics.inputs_for_statistics()


def _buttons() -> None:
    now, wind = settings(), state.study().wind
    with st.container(horizontal=True):
        st.button(
            "Add the Wind page's record",
            on_click=_add_wind_record,
            disabled=wind.record is None
            or any(
                site.used and getattr(site, "readings", None) == wind.record.speeds_ms for site in now.sites
            ),
            help="Adds the series uploaded on the Wind page as one more site.",
        )
        st.button(
            "Type statistics", on_click=statistics.start_typing, help="Means, deviations and correlations."
        )
        if now.source == "records" and any(map(is_whole_plant, now.records)):
            st.button("Take peaks as capacities", on_click=_use_peaks, type="primary")
        if not all(site.used for site in now.sites):
            st.button("Remove unticked sites", on_click=_remove_unticked)


def _add_wind_record() -> None:
    """Doubts about how the file was read go with it."""
    wind = state.study().wind
    site = RecordedSite.from_wind(wind).changed(warnings=wind.upload.warnings[:40] if wind.upload else ())
    try:
        replace_settings(uploads.with_own_records(settings(), (site,)), f"Added {site.name} as a site.")
    except InputError as error:
        state.notify(state.Notice(str(error), "error"))


def _use_peaks() -> None:
    new = settings().changed(records=with_peak_capacities(settings().records))
    replace_settings(new, "Each plant's highest reading now stands for its capacity.")


def _remove_unticked() -> None:
    now = settings()
    if now.source == "records":
        new = now.changed(records=tuple(site for site in now.records if site.used))
    else:
        new = now.changed(statistics=now.statistics.without_unused())
    replace_settings(new, "Removed the unticked sites.")


def _site_table() -> None:
    now = settings()
    fields = set(Site.model_fields)
    for site in now.records if now.source == "records" else ():
        fields |= {"speed": {"height_m", "air_density_kg_m3"}, "power": {"capacity_mw"}}.get(
            site.values, set()
        )
        fields |= {"utc_offset_minutes"} if site.times else set()
    frame = pd.DataFrame(
        {field: [getattr(site, field) for site in now.sites] for field in _COLUMNS if field in fields}
    )
    frame = frame.astype(dict.fromkeys(fields - {"used", "name"}, float))

    def change(now: PortfolioSettings, row: int, field: str, value: Any) -> PortfolioSettings:
        return now.with_sites(with_item(now.sites, row, now.sites[row].changed(**{field: value})))

    grid(f"Sites from {now.source}", frame, change, _COLUMNS)
