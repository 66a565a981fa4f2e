"""The answer and its views. Only the view that is open is worked out."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import streamlit as st

from ui import examples, inputs, jobs, pins, show, state
from ui.portfolio import question
from ui.portfolio.editing import settings

from engine.portfolio.allocation import OutOfTimeError
from engine.portfolio.alternatives import steadiest_energy_percent
from engine.portfolio.deadline import Deadline
from engine.portfolio.hours import weeks
from engine.project.model import Project
from engine.questions.portfolio import Portfolio, solve, summary
from engine.questions.portfolio.hourly_views import week_view
from engine.questions.portfolio.measures import TIME_RAN_OUT
from engine.questions.portfolio.power import Conversion
from engine.questions.portfolio.sites import prepare_sites
from engine.questions.portfolio.views import VIEWS, correlation_table
from engine.report.summary import Summary
from engine.study.examples import example
from engine.study.portfolio import THESIS_TURBINE
from engine.wording import Caution, counted

# Work is tried in the page's own run first, so that a quick answer never queues behind others' long jobs.
QUICK_SECONDS = 1.2
_TABS = {
    "plan": "Plan",
    "correlation": "Correlation",
    "frontier": "Energy or steadiness",
    "fewer_sites": "Fewer sites",
    "firm": "Firm power",
    "week": "Sample week",
    "months": "Months",
    "check": "Will it hold?",
}


def _quick_else_job[T](
    name: str, key: Hashable, work: Callable[[Deadline], T], cut_short: Callable[[T], bool]
) -> T | None:
    """While a job goes on, gives what the quick try found, which states its own gap."""

    def quickly() -> T | None:
        try:
            return work(Deadline.after(min(QUICK_SECONDS, seconds)))
        except OutOfTimeError:
            return None

    seconds = settings().seconds
    found = state.remember(name, key, quickly)
    if found is not None and (seconds <= QUICK_SECONDS or not cut_short(found)):
        jobs.forget(name)
        return found
    better = jobs.result(
        name, key, lambda job: work(Deadline.after(seconds, job.should_stop)), doing="Searching further"
    )
    return found if better is None else better


def headline() -> tuple[Portfolio, Summary] | None:
    with show.problems():
        study, now = state.study(), settings()
        Project(study).require("portfolio")
        conversion = Conversion.of(Project(study), now)
        data = (now.source, now.records, now.statistics, now.seed, conversion)
        sites = state.remember("portfolio-sites", data, lambda: prepare_sites(now, conversion))
        result = _quick_else_job(
            "portfolio",
            (now, conversion, study.limits.export_mw),
            lambda deadline: solve(study, sites=sites, deadline=deadline),
            lambda found: found.cut_short,
        )
        if result is not None:
            told = summary(study, result)
            show.headline(told)
            with st.container(horizontal=True, vertical_alignment="center"):
                pins.button("portfolio", told)
                st.caption(show.text(_origin(result, conversion.turbine.name)))
                examples.menu("portfolio")
            if any("Open-Meteo" in source for source in told.sources):
                st.caption("[Weather data by Open-Meteo.com](https://open-meteo.com/)")
            return result, told
    if settings().size == "turbines" and settings().least_energy_percent:
        question.energy_slider()
    return None


def _origin(result: Portfolio, name: str) -> str:
    now = result.problem.settings
    if result.sites.alignment:
        has_speeds = any(site.used and site.values == "speed" for site in now.records)
        turbine = "the thesis's generic 1 MW, with no losses" if now.turbine == THESIS_TURBINE else name
        return f"Records of {counted(len(result.weights), 'site')}. {result.sites.alignment.note}" + (
            f" Turbine: {turbine}." if has_speeds else ""
        )
    is_example = now.statistics.credit == example("peterson-1980").at("portfolio.statistics.credit")
    origin = (
        "An example: sites in the Pacific Northwest, measured for Peterson's 1980 thesis."
        if is_example
        else "Sites known by their statistics." + (f" Turbine: {name}." if now.statistics.full_power else "")
    )
    within = (
        now.covariance == "within_months" and result.problem.network.months and not result.problem.tracking
    )
    return origin + (" Swings are measured within months, as in the thesis." if within else "")


def tabs(result: Portfolio, told: Summary) -> None:
    opened = st.tabs(list(_TABS.values()), key="portfolio-tab", on_change="rerun")
    for name, tab in zip(_TABS, opened, strict=True):
        if not tab.open:
            continue
        with tab, show.problems():
            if name == "plan":
                show.details(replace(told, charts=told.charts[:-1]))
            elif name == "correlation":
                show.chart(told.charts[-1])
                show.table(correlation_table(result))
            elif view := _view(name, result):
                st.markdown(show.text(view.sentence))
                for warning in view.warnings:
                    st.info(show.text(warning), icon=":material/info:")
                show.details(view)


def _view(name: str, result: Portfolio) -> Summary | None:
    if name == "week":
        count = int(weeks(result.problem.network.hours()).max()) + 1
        help = "Empty shows a typical week: the one with the median power."
        week = st.number_input("Week", 1, count, None, help=help, placeholder="Typical", width=200)
        return week_view(result, None if week is None else week - 1)
    if name == "frontier" and settings().size == "turbines":
        question.energy_slider(steadiest_energy_percent(result))
    if name == "check":
        inputs.choice(
            "Choose the shares on",
            "portfolio.check_split",
            {"halves": "The first half", "alternate_weeks": "Every other week"},
        )

    def work(deadline: Deadline) -> Summary:
        return VIEWS[name](result, deadline)

    return _quick_else_job(
        "portfolio-view",
        (name, result),
        work,
        lambda view: any(isinstance(each, Caution) and each.code == TIME_RAN_OUT for each in view.warnings),
    )
