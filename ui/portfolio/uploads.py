"""Uploading sites' records and a load. Changing an option reads the files again."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from ui import show
from ui.portfolio.editing import replace_settings, settings
from ui.uploads import READING, explained

from engine.study.arrays import PackedArray
from engine.study.portfolio import PortfolioSettings, RecordedSite

_VALUES = {"speed": "Wind speeds", "power": "Power", "capacity_factor": "Capacity factors"}
_UNITS = ("m/s", "0.1 m/s", "km/h", "knots", "mph", "W", "kW", "MW", "GW", "%")
_DATE_ORDERS = {"day-first": "Day first", "month-first": "Month first"}


class _Uploader:
    """Keeps its files while the study holds what was read from them; Undo or an opened study empties it."""

    def __init__(self, name: str, in_study: set[PackedArray], read: Callable[["_Uploader"], None]) -> None:
        self._read = read
        self.memory: dict[str, Any] = st.session_state.setdefault(f"portfolio-{name}", {"round": 0})
        self._name = name
        if not self.memory.get("added", set()) <= in_study or self._key("files") not in st.session_state:
            next_round = self.memory["round"] + 1
            self.memory.clear()
            self.memory.update(round=next_round)

    def _key(self, part: str) -> str:
        return f"portfolio-{self._name}-{part}:{self.memory['round']}"

    def value(self, part: str) -> Any:
        return st.session_state.get(self._key(part)) or None

    def widget(self, part: str) -> dict[str, Any]:
        return {"key": self._key(part), "on_change": self._changed}

    def menu(self, label: str, part: str, options: Mapping[str, str], help: str) -> None:
        st.selectbox(
            label,
            list(options),
            None,
            options.__getitem__,
            help=help,
            placeholder="Recognise",
            **self.widget(part),
        )

    def _changed(self) -> None:
        self.memory["error"] = None
        try:
            with READING:
                self._read(self)
        except Exception as error:
            self.memory["error"] = explained(error)

    def show_error(self) -> None:
        if error := self.memory.get("error"):
            st.error(show.text(f"{error} The study is as it was."), icon=":material/error:")


def with_own_records(now: PortfolioSettings, added: tuple[RecordedSite, ...]) -> PortfolioSettings:
    """The example's way of measuring swings does not pass to a visitor's first records."""
    if now.source == "statistics" and not now.records:
        now = now.changed(covariance="whole_year")
    return now.with_records(added)


def _with_typed(site: RecordedSite, before: RecordedSite) -> RecordedSite:
    """A site that is read again keeps its limits, and whatever was typed that its file does not give."""
    typed = {
        name: value
        for name, value in before
        if name in ("least", "most", "used") or getattr(site, name) is None
    }
    return site.changed(**typed | {"times": site.times})


def _read_sites(uploader: _Uploader) -> None:
    from engine.files.network import SiteOptions, read_sites

    files = [(file.name, file.getvalue()) for file in uploader.value("files") or ()]
    options = SiteOptions(*map(uploader.value, ("values", "column", "unit", "height", "dates")))
    added = read_sites(files, options)
    names, earlier = {site.name for site in added}, uploader.memory.get("added", set())
    replaced = {
        site.name: site for site in settings().records if site.name in names or site.readings in earlier
    }
    others = tuple(site for site in settings().records if site.name not in replaced)
    added = tuple(_with_typed(site, replaced.get(site.name, site)) for site in added)
    new = with_own_records(settings().changed(records=others), added)
    if not new.records and new.statistics.sites:
        new = new.changed(source="statistics")
    if added or replaced:
        replace_settings(
            new,
            f"Read {len(added)} site{'s' * (len(added) != 1)}." if added else "Removed the uploaded sites.",
        )
    uploader.memory["added"] = {site.readings for site in added}


def sites_uploader() -> None:
    uploader = _Uploader("sites", {site.readings for site in settings().records}, _read_sites)
    st.file_uploader(
        "Records of your sites",
        accept_multiple_files=True,
        help="One file for each site, one table with a column for each, or a long table with a site column. "
        "Wind speeds, power or capacity factors, in any form that the Wind page reads.",
        **uploader.widget("files"),
    )
    uploader.show_error()
    values, unit, column, height, dates = st.columns(5)
    with values:
        uploader.menu("Values", "values", _VALUES, "What the numbers in the files are.")
    with unit:
        help = "For files that do not say. Station tables are often in knots."
        uploader.menu("Unit", "unit", {name: name for name in _UNITS}, help)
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
    with dates:
        uploader.menu("Dates", "dates", _DATE_ORDERS, "How to read a date such as 03/04/2020.")


def _read_load(uploader: _Uploader) -> None:
    from engine.files.network_power import read_load

    if file := uploader.value("files"):
        load = read_load(file.getvalue(), file.name, uploader.value("column"))
        replace_settings(settings().changed_at("demand.load", load), f"Read the load in {load.name}.")
        uploader.memory["added"] = {load.power_mw}


def load_uploader() -> None:
    load = settings().demand.load
    uploader = _Uploader("load", {load.power_mw} if load else set(), _read_load)
    wide, narrow = st.columns([3, 1])
    help = "A table of the load over time. Columns for several regions are added up."
    wide.file_uploader("Load", help=help, **uploader.widget("files"))
    help = "To follow one column only, give its name."
    narrow.text_input("Load column", placeholder="All, added up", help=help, **uploader.widget("column"))
    uploader.show_error()
    if load:
        st.caption(show.text(f"Following {load.name}, {load.power_mw.length:,} rows."))
