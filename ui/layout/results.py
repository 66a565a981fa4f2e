"""The tabs that show a layout, and the best one so far while a search runs."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from ui import jobs, planner, show, state
from ui.homes.tab import neighbours
from ui.layout import plan_map
from ui.map import site_map

from engine.questions.layout import charts
from engine.questions.layout.inputs import settings_of
from engine.questions.layout.wording import CRITERION_LABELS
from engine.report.summary import Summary

if TYPE_CHECKING:
    from engine.questions.layout.appraisal import LayoutAnswer

_NO_TOOLS = {"displayModeBar": False}
_RISK_TABLES = ("What planning for risk is worth", "Other attitudes to risk", "Scenarios")
_WAKE_TABLES = ("The gain under another wake model",)


@st.fragment(run_every=1.5)
def searching() -> None:
    """How a long search is getting on."""
    study, progress = state.study(), planner.progress()
    settings, best = settings_of(study), progress.best if progress else None
    words, picture = st.columns(2)
    words.markdown("#### Looking for the best layout…", anchors=False)
    words.caption("You can visit other pages meanwhile. Stop keeps the best layout so far.")
    if best and best.convergence:
        kind = settings.criterion.kind
        unit, scale = ("GWh", 1000) if kind == "energy" else (f"{study.currency} million", 1)
        history = [(seconds, value / scale) for seconds, value in best.convergence]
        words.markdown(f"Best so far (estimate), {show.text(unit)}: **{history[-1][1]:,.2f}**")
        curve = charts.convergence(history, best.seconds, f"{CRITERION_LABELS[kind]}, {unit}")
        picture.plotly_chart(curve, key="layout-rising", config=_NO_TOOLS, alt="The search's progress")


@st.fragment(run_every=1.5)
def best_so_far() -> None:
    study, progress = state.study(), planner.progress()
    placed = progress.best.turbines if progress and progress.best else ()
    markers = site_map.turbine_markers(study, placed)
    site_map.draw("layout-so-far", study, markers=markers, height=520)


def the_map(found: LayoutAnswer) -> None:
    plan_map.draw(found)
    st.caption(show.text(plan_map.caption(found)))


def downloads(found: LayoutAnswer) -> None:
    from engine.questions.layout import export

    frame = settings_of(found.study).site.georeference
    with st.container(horizontal=True):
        for name, write, mime in (
            ("CSV", export.layout_csv, "text/csv"),
            ("GeoJSON", export.layout_geojson, "application/geo+json"),
        ):
            st.download_button(
                f"Layout as {name}",
                partial(write, found, frame),
                file_name=f"layout.{name.lower()}",
                mime=mime,
                on_click="ignore",
                icon=":material/download:",
                help="The CSV has the coordinates that your site came in; the GeoJSON is in degrees (WGS 84) "
                "where the site is on the map.",
            )


def tables(found: LayoutAnswer, summary: Summary) -> None:
    """Each turbine, and any other table that has no tab of its own."""
    placed = (*_RISK_TABLES, *_WAKE_TABLES)
    _tables(summary, *(table.title for table in summary.tables if table.title not in placed))


def risk(found: LayoutAnswer, summary: Summary) -> None:
    if len(found.problem.scenarios) > 1 and not (found.result.is_compared and found.is_current):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(
                "**What is planning for risk worth?** See how the best layout for each single wind fares "
                "when "
                "another wind blows, and what more cautious or bolder investors would build.",
                width="stretch",
            )
            st.button(
                "Find out",
                type="primary",
                on_click=planner.start,
                args=("compare",),
                disabled=jobs.is_running(planner.JOB) or not found.is_current,
                help="Runs one short search for each scenario and attitude. The layout must be up to date.",
            )
    show.charts(charts.risk_charts(found))
    _tables(summary, _RISK_TABLES[0])
    with st.expander("More tables"):
        _tables(summary, *_RISK_TABLES[1:])


def wakes(found: LayoutAnswer, summary: Summary) -> None:
    left, right = st.columns(2)
    direction_deg = left.slider(
        "Wind from, degrees",
        0,
        359,
        charts.telling_direction_deg(found.problem),
        help="Clockwise from north: 90 is east, 270 west. It starts at the direction that brings most "
        "energy.",
    )
    speed_ms = right.slider("Wind speed, m/s", 3, 25, 8, help="Undisturbed, at the mean hub height.")
    with st.spinner("Drawing the wakes"):
        show.chart(charts.wake_chart(found, direction_deg, speed_ms))
    _tables(summary, *_WAKE_TABLES)


def assumptions(found: LayoutAnswer, summary: Summary) -> None:
    show.small_print(summary, folded=False)
    show.charts(charts.search_charts(found))


def _tables(summary: Summary, *titles: str) -> None:
    for table in summary.tables:
        if table.title in titles:
            show.table(table)


TABS: dict[str, Callable[[LayoutAnswer, Summary], None]] = {
    "Risk": risk,
    "Wakes": wakes,
    "Neighbours": neighbours,
    "Tables": tables,
    "Assumptions": assumptions,
}
