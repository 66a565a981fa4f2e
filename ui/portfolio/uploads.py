"""Uploading sites' records and a load. Changing an option reads the files again."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from engine.errors import WindplanError
from engine.study.portfolio import PortfolioSettings, RecordedSite
from ui import show, state
from ui.portfolio.editing import replace_settings, settings

_VALUES = {None: "Recognise", "speed": "Wind speeds", "power": "Power", "capacity_factor": "Capacity factors"}
_UNITS = (None, "m/s", "0.1 m/s", "km/h", "knots", "mph", "W", "kW", "MW", "GW", "%")
_DATE_ORDERS = {None: "Recognise", "day-first": "Day first", "month-first": "Month first"}


class _Uploader:
    """Its files stay while it is what last replaced the study; Undo or an opened study empties it."""

    def __init__(self, name: str, read: Callable[["_Uploader"], None]) -> None:
        self._read = read
        self.memory: dict[str, Any] = st.session_state.setdefault(f"portfolio-{name}", {"round": 0})
        self._name = name
        if self.memory.get("revision") != state.revision() or self._key("files") not in st.session_state:
            next_round = self.memory["round"] + 1
            self.memory.clear()
            self.memory.update(round=next_round, revision=state.revision())

    def _key(self, part: str) -> str:
        return f"portfolio-{self._name}-{part}:{self.memory['round']}"

    def value(self, part: str) -> Any:
        return st.session_state.get(self._key(part)) or None

    def widget(self, part: str) -> dict[str, Any]:
        return {"key": self._key(part), "on_change": self._changed}

    def _changed(self) -> None:
        self.memory["error"] = None
        try:
            self._read(self)
        except WindplanError as error:
            self.memory["error"] = str(error)
        self.memory["revision"] = state.revision()

    def show_error(self) -> None:
        if error := self.memory.get("error"):
            st.error(show.text(f"{error} The study is as it was."), icon=":material/error:")


def with_own_records(now: PortfolioSettings, added: tuple[RecordedSite, ...]) -> PortfolioSettings:
    """The example's way of measuring swings does not pass to a visitor's first records."""
    if now.source == "statistics" and not now.records:
        now = now.changed(covariance="whole_year")
    return now.with_records(added)


def _read_sites(uploader: _Uploader) -> None:
    from engine.files.network import SiteOptions, read_sites

    files = [(file.name, file.getvalue()) for file in uploader.value("files") or ()]
    options = SiteOptions(*map(uploader.value, ("values", "column", "unit", "height", "dates")))
    added = read_sites(files, options)
    earlier = {
        site.readings: site
        for site in settings().records
        if site.readings in uploader.memory.get("added", ())
    }
    limits = {
        site.name: {"least": site.least, "most": site.most, "used": site.used} for site in earlier.values()
    }
    others = tuple(site for site in settings().records if site.readings not in earlier)
    added = tuple(site.changed(**limits.get(site.name, {})) for site in added)
    new = with_own_records(settings().changed(records=others), added)
    if not new.records and new.statistics.sites:
        new = new.changed(source="statistics")
    if added or earlier:
        replace_settings(
            new,
            f"Read {len(added)} site{'s' * (len(added) != 1)}." if added else "Removed the uploaded sites.",
        )
    uploader.memory["added"] = {site.readings for site in added}


def sites_uploader() -> None:
    uploader = _Uploader("sites", _read_sites)
    st.file_uploader(
        "Records of your sites",
        accept_multiple_files=True,
        help="One file for each site, one table with a column for each, or a long table with a site column. "
        "Wind speeds, power or capacity factors, in any form that the Wind page reads.",
        **uploader.widget("files"),
    )
    uploader.show_error()
    values, unit, column, height, dates = st.columns(5)
    help = "What the numbers in the files are."
    values.selectbox(
        "Values", list(_VALUES), format_func=_VALUES.__getitem__, help=help, **uploader.widget("values")
    )
    help = "For files that do not say. Station tables are often in knots."
    unit.selectbox(
        "Unit", _UNITS, format_func=lambda name: name or "Recognise", help=help, **uploader.widget("unit")
    )
    help = "The one column to read in each file, by name or number."
    column.text_input("Column", placeholder="Recognise", help=help, **uploader.widget("column"))
    help = "The height at which the speeds were measured."
    height.number_input(
        "Height, m",
        value=None,
        format="%g",
        placeholder="From the file",
        help=help,
        **uploader.widget("height"),
    )
    help = "How to read a date such as 03/04/2020."
    dates.selectbox(
        "Dates",
        list(_DATE_ORDERS),
        format_func=_DATE_ORDERS.__getitem__,
        help=help,
        **uploader.widget("dates"),
    )


def _read_load(uploader: _Uploader) -> None:
    from engine.files.network_power import read_load

    if file := uploader.value("files"):
        load = read_load(file.getvalue(), file.name, uploader.value("column"))
        replace_settings(settings().changed_at("demand.load", load), f"Read the load in {load.name}.")


def load_uploader() -> None:
    uploader = _Uploader("load", _read_load)
    wide, narrow = st.columns([3, 1])
    help = "A table of the load over time. Columns for several regions are added up."
    wide.file_uploader("Load", help=help, **uploader.widget("files"))
    help = "To follow one column only, give its name."
    narrow.text_input("Load column", placeholder="All, added up", help=help, **uploader.widget("column"))
    uploader.show_error()
    if load := settings().demand.load:
        st.caption(show.text(f"Following {load.name}, {load.power_mw.length:,} rows."))
