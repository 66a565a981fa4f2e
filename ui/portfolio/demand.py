"""The demand to follow: a profile by season and hour, or an uploaded load."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from ui import inputs, show, state
from ui.portfolio import uploads
from ui.portfolio.editing import grid, settings, with_item
from ui.table_editor import redraw

from engine.portfolio.demand import Periods
from engine.portfolio.hours import MONTHS
from engine.study.portfolio import PortfolioSettings

_GRID = "Demand levels"


def inputs_for_demand() -> None:
    if settings().aim not in ("profile", "load"):
        return
    demand = settings().demand
    with st.container(border=True):
        if settings().aim == "load":
            uploads.load_uploader()
        seasons, parts = st.columns(2)
        seasons.multiselect(
            "Seasons start in",
            sorted({*range(1, 13), *demand.first_months}),
            format_func=lambda month: MONTHS[(month - 1) % 12],
            help="Each season runs until the next starts.",
            **inputs.bound(
                "portfolio-seasons", list(demand.first_months), partial(_recut, "first_months", 1)
            ),
        )
        parts.multiselect(
            "Parts of the day start at",
            sorted({*range(24), *demand.first_hours}),
            format_func="{:02}:00".format,
            help="On the clock of the sites' records.",
            **inputs.bound("portfolio-parts", list(demand.first_hours), partial(_recut, "first_hours", 0)),
        )
        if settings().aim == "profile":
            _levels()
        inputs.toggle("Meet each period's mean", "portfolio.demand.match_period_means")


def _recut(field: str, fallback: int, starts: list[int]) -> None:
    """Each new period takes the level of the old one in which it starts."""
    old = settings().demand
    new = old.changed(**{field: tuple(sorted(starts)) or (fallback,)})
    seasons = np.searchsorted(old.first_months, new.first_months, "right") - 1
    parts = np.searchsorted(old.first_hours, new.first_hours, "right") - 1
    fits = [len(row) for row in old.levels] == [len(old.first_hours)] * len(old.first_months)
    levels = (
        np.array(old.levels)[np.ix_(seasons, parts)]
        if fits and old.levels
        else np.ones((len(seasons), len(parts)))
    )
    state.update("portfolio.demand", new.changed(levels=levels.tolist()))
    redraw(_GRID)


def _levels() -> None:
    demand = settings().demand
    periods = Periods(demand.first_months, demand.first_hours)

    def change(now: PortfolioSettings, season: int, part: str, level: float) -> PortfolioSettings:
        row = with_item(now.demand.levels[season], periods.parts.index(part), level)
        return now.changed_at("demand.levels", with_item(now.demand.levels, season, row))

    frame = pd.DataFrame(periods.table(demand.levels), columns=periods.parts)
    frame.insert(0, "Season", periods.seasons)
    numbers = {part: st.column_config.NumberColumn(required=True) for part in periods.parts}
    grid(_GRID, frame, change, {"Season": st.column_config.TextColumn(disabled=True), **numbers})
    st.caption(show.text("The demand in each period, in any unit: only the ratios count."))
