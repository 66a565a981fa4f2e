"""The report on someone else's proposal. It leads with the homes, and says nothing of money."""

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from engine.homes.sources import total_dba
from engine.project.geography import to_degrees
from engine.questions.layout import at_homes_summary, at_homes_words, at_one_home
from engine.questions.layout.at_homes import AtHomes
from engine.questions.proposal import doubts
from engine.report.document import Report
from engine.report.summary import Chart, Summary, Table
from engine.study.proposal import Proposal
from engine.views.first_page import fitting
from engine.wording import counted

if TYPE_CHECKING:
    import plotly.graph_objects as go

HOMES_ON_THE_FIRST_PAGE = 6
HOMES_WITH_A_VIEW = 3


def summary(proposal: Proposal, found: AtHomes) -> Summary:
    whole = at_homes_summary.summary_of(found)
    site = proposal.site
    credits = (
        site.surroundings and site.surroundings.credit,
        site.ground.elevation and site.ground.elevation.credit,
    )
    return replace(
        whole,
        remarks=(),
        warnings=(*whole.warnings, *doubts(proposal)),
        sources=(*whole.sources, *(credit for credit in credits if credit)),
    )


def report(proposal: Proposal, found: AtHomes, chosen: int | None = None) -> Report:
    """The `chosen` home's view comes before those of the worst homes."""
    whole, near = summary(proposal, found), found.receptors
    homes = list(dict.fromkeys([*([] if chosen is None else [chosen]), *found.worst_first.tolist()]))
    tips_m = found.check.sources.hub_height_m + found.check.sources.rotor_diameter_m / 2
    credit = proposal.site.surroundings.credit if proposal.site.surroundings else ""
    first = replace(
        whole,
        title="In brief",
        advice=at_one_home.sentence(found, homes[0]),
        # The table tells which limits are broken.
        warnings=fitting((*at_homes_words.doubts(found), *doubts(proposal))),
        charts=(Chart(whole.charts[0].title, lambda: _map(found, whole.charts[0], homes), credit),),
        tables=(replace(whole.tables[0], most_printed=HOMES_ON_THE_FIRST_PAGE),),
        assumptions=(),
        sources=(),
    )
    return Report(
        "What the neighbours would hear and see",
        f"{proposal.site.name}: {counted(len(tips_m), 'proposed turbine')}, up to {tips_m.max():.0f} m at the tip, "
        f"checked at {counted(len(near), 'home')}.",
        date.today(),
        answers=(
            *(at_one_home.summary_of(found, home) for home in homes[:HOMES_WITH_A_VIEW]),
            replace(whole, title="All homes", charts=()),
        ),
        background=(_turbines(proposal, found),),
        inputs=tuple(
            (name.replace("_", " ").capitalize(), str(value)) for name, value in _settings(proposal).items()
        ),
        first_page=first,
        limits=at_homes_words.SCREENING,
    )


def _settings(proposal: Proposal) -> dict[str, object]:
    settings = proposal.homes
    of_method = dict(settings.iso) if settings.noise_method == "iso" else {}
    return settings.model_dump(exclude={"iso", "shadow_rule", "sunny_percent"}) | of_method


def _map(found: AtHomes, chart: Chart, homes: list[int]) -> go.Figure:
    from engine.charts.page_map import filling_the_page, with_names

    near, sources, named = found.receptors, found.check.sources, homes[:HOMES_ON_THE_FIRST_PAGE]
    points_m = np.column_stack(
        [np.append(near.x_m[named], sources.x_m), np.append(near.y_m[named], sources.y_m)]
    )
    limit_line = found.noise_lines.get(found.settings.noise_limit_dba)
    in_view_m = points_m
    if limit_line is not None and not limit_line.is_empty:
        in_view_m = np.vstack([points_m, np.reshape(limit_line.bounds, (2, 2))])
    names = [*(near.names[home] for home in named), *found.turbine_names]
    return filling_the_page(
        with_names(chart.draw(), points_m, names, np.ptp(in_view_m, axis=0).max()), in_view_m
    )


def _turbines(proposal: Proposal, found: AtHomes) -> Summary:
    sources = found.check.sources
    points_m = np.column_stack([sources.x_m, sources.y_m])
    places: dict[str, object]
    if proposal.site.is_on_map:
        places = {
            "Latitude, longitude": [
                f"{north:.5f}, {east:.5f}" for north, east in to_degrees(proposal.site, points_m)
            ]
        }
    else:
        frame = proposal.site.georeference
        places = {
            "East, m": (sources.x_m + frame.origin_x_m).round(),
            "North, m": (sources.y_m + frame.origin_y_m).round(),
        }
    table = pd.DataFrame(
        {
            "Turbine": found.turbine_names,
            **places,
            "Hub height, m": sources.hub_height_m.round(),
            "Rotor, m": sources.rotor_diameter_m.round(),
            "Sound power, dB(A)": [round(total_dba(octaves), 1) for octaves in sources.octaves_dba],
        }
    )
    assumed = f" Assumed from size: {'; '.join(found.guesses)}." if found.guesses else ""
    return Summary(
        "The turbines",
        f"Compare these with the developer's papers.{assumed}",
        tables=(Table("As checked", table),),
    )
