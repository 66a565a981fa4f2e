"""A layout at the homes as a summary: figures, map, calendar and tables."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from engine.questions.layout import at_homes_words as words
from engine.questions.layout.at_homes import AtHomes
from engine.questions.layout.at_one_home import calendar, view_chart
from engine.report.summary import Chart, Figure, Summary, Table
from engine.turbines.modes import STOPPED_DB
from engine.units import Floats
from engine.wording import energy

if TYPE_CHECKING:
    import plotly.graph_objects as go

MOST_HOMES_PRINTED = 15
NIGHT_TABLE = "Modes at night"
MAP_CAPTION = "Lines of shadow are drawn from a sample of the year's minutes; the table counts every one."


def summary_of(found: AtHomes) -> Summary:
    shadow, worst = found.check.shadow, int(found.worst_first[0])
    shaded = [int(shadow.hours.argmax())] if shadow and shadow.hours.any() else []
    return Summary(
        title="Neighbours",
        sentence=words.sentence(found),
        remarks=("A screening, not a permit study.",),
        figures=_figures(found),
        charts=(
            Chart(
                "Noise and shadow around the turbines", partial(_map, found), MAP_CAPTION if shaded else ""
            ),
            view_chart(found, worst),
            *(calendar(found, home) for home in shaded),
        ),
        tables=(_homes(found), *_schedule(found), *([_stops(found)] if found.stop_share else [])),
        warnings=tuple(words.warnings(found)),
        assumptions=tuple(words.assumptions(found)),
        sources=words.SOURCES,
    )


def _map(found: AtHomes) -> go.Figure:
    from engine.charts.homes import contour_map

    return contour_map(found.land, found.check, found.noise_lines, found.shadow_lines)


def _figures(found: AtHomes) -> tuple[Figure, ...]:
    check, near = found.check, found.receptors

    def at(home: np.intp, limits: Floats) -> str:
        return f"At {near.names[home]}, whose limit is {limits[home]:g}."

    loudest = check.noise_dba.argmax()
    figures = [
        Figure("Loudest home, dB(A)", float(check.noise_dba[loudest]), 1, at(loudest, near.noise_limit_dba))
    ]
    if shadow := check.shadow:
        for label, values, decimals, limits in (
            ("Most shadow, hours a year", shadow.hours, 1, near.shadow_hours_limit),
            ("Worst day, minutes", shadow.worst_day_minutes, 0, near.shadow_minutes_limit),
        ):
            where = f"{at(values.argmax(), limits)} The worst case, before any stop." if values.any() else ""
            figures.append(Figure(label, float(values.max()), decimals, where))
    if near.stops_for_shadow:
        why = "The turbines stand still while their shadow would take a home past its limits."
        figures.append(Figure("Energy lost to stops, %", 100 * found.stop_share, 2, why))
    return tuple(figures)


def _homes(found: AtHomes) -> Table:
    import pandas as pd

    check, near = found.check, found.receptors
    columns = {
        "Home": near.names,
        "Over the limit": np.array(["", "Noise", "Shadow", "Both"])[check.too_loud + 2 * check.too_shaded],
        "Noise, dB(A)": check.noise_dba,
        "Limit, dB(A)": near.noise_limit_dba,
    }
    if found.night:
        columns |= {
            "At night, dB(A)": found.at_night.noise_dba,
            "Night's limit": found.at_night.receptors.noise_limit_dba,
        }
    if check.shadow:
        columns |= {
            "Shadow, h a year": check.shadow.hours,
            "Limit, h": near.shadow_hours_limit,
            "Worst day, min": check.shadow.worst_day_minutes,
            "Limit, min": near.shadow_minutes_limit,
        }
    frame = pd.DataFrame({**columns, "Nearest turbine, m": check.nearest_turbine_m.round()})
    stops = "Shadow is the worst case before any stop. The turbines stop to keep it within the limits."
    ordered = frame.iloc[found.worst_first].reset_index(drop=True)
    return Table(
        "Homes, the worst first", ordered, stops if found.stop_share else "", most_printed=MOST_HOMES_PRINTED
    )


def _schedule(found: AtHomes) -> list[Table]:
    import pandas as pd

    night, scored = found.night, found.scored
    if not (night and scored and night.modes.any()):
        return []
    modes = [
        "Stopped" if db == STOPPED_DB else f"{db:g} dB quieter" if db else "Full power"
        for db in night.quieter_db
    ]
    frame = pd.DataFrame(
        {
            "Turbine": found.turbine_names,
            "From 22:00 to 06:00": modes,
            "Energy lost, %": 100 * night.lost_shares,
        }
    )
    proof = (
        f"A better choice could save at most {night.gap:.1%} of that."
        if night.gap
        else "No choice loses less."
    )
    return [Table(NIGHT_TABLE, frame, f"This costs {energy(scored.night_loss_mwh)} a year. {proof}")]


def _stops(found: AtHomes) -> Table:
    import pandas as pd

    shadow, shares = found.check.shadow, found.check.stop_shares
    frame = pd.DataFrame(
        {
            "Turbine": found.turbine_names,
            "Stopped at worst, h a year": shadow.stop_hours if shadow else 0.0,
            "Energy lost, %": 100 * shares,
        }
    )
    return Table("Stops for shadow", frame[shares > 0].reset_index(drop=True))
