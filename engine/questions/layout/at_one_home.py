"""What one home would hear and see: its figures in a sentence, its view and its calendar of shadow."""

from typing import TYPE_CHECKING

import numpy as np

from engine.homes.sources import Sources
from engine.homes.view import EYE_HEIGHT_M, View
from engine.questions.layout.at_homes import AtHomes
from engine.report.summary import Chart, Summary
from engine.wording import counted

if TYPE_CHECKING:
    import plotly.graph_objects as go

_DIRECTIONS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def summary_of(found: AtHomes, home: int) -> Summary:
    has_shadow = found.check.shadow is not None and found.check.shadow.hours[home] > 0
    return Summary(
        title=f"At {found.receptors.names[home]}",
        sentence=sentence(found, home),
        charts=(view_chart(found, home), *([calendar(found, home)] if has_shadow else [])),
    )


def sentence(found: AtHomes, home: int) -> str:
    check, near = found.check, found.receptors
    noise = (
        f"{near.names[home]} would hear {check.noise_dba[home]:.1f} dB(A), "
        f"{'over' if check.too_loud[home] else 'within'} its limit of {near.noise_limit_dba[home]:g}."
    )
    if found.night:
        level_dba, limit_dba = found.at_night.noise_dba[home], found.at_night.receptors.noise_limit_dba[home]
        noise += f" At night it would hear {level_dba:.1f} against {limit_dba:g}."
    if (shadow := check.shadow) is None:
        return noise
    if not shadow.hours[home]:
        return f"{noise} No shadow would reach it."
    return (
        f"{noise} Shadow could fall on it for {shadow.hours[home]:.1f} hours a year and up to "
        f"{shadow.worst_day_minutes[home]:g} minutes a day, {'over one or both of' if shadow.over[home] else 'within'} "
        f"its limits of {near.shadow_hours_limit[home]:g} hours and {near.shadow_minutes_limit[home]:g} minutes."
    )


def view_from(found: AtHomes, home: int, turbines: Sources | None = None) -> View:
    """Of the layout's own turbines, unless others are given."""
    near = found.receptors
    return View(
        float(near.x_m[home]),
        float(near.y_m[home]),
        turbines or found.check.sources,
        near.elevation,
        near.place.y_bearing_deg if near.place else 0.0,
    )


def view_chart(found: AtHomes, home: int) -> Chart:
    own = view_from(found, home)

    def draw() -> go.Figure:
        from engine.charts.view import view_chart

        everything = view_from(found, home, found.check.sources.joined(found.receptors.standing))
        return view_chart(everything, own, found.turbine_names)

    ground = (
        "The skyline is the bare ground's, as far as its heights are known."
        if own.elevation
        else "The ground is taken as level, since its heights are not known, so no hill hides anything."
    )
    return Chart(
        f"The view from {found.receptors.names[home]}",
        draw,
        f"{_what_is_seen(own, found.turbine_names)} Trees and buildings are not in the picture, and may hide more. "
        f"{ground} Bearings and angles are true, for an eye {EYE_HEIGHT_M:g} m above the ground.",
    )


def _what_is_seen(view: View, names: tuple[str, ...]) -> str:
    nearest = int(view.distances_m.argmin())
    hidden = int(np.sum(view.tips_deg <= view.hidden_below_deg))
    blades = int(np.sum(view.hubs_deg <= view.hidden_below_deg)) - hidden
    parts = [f"{counted(hidden, 'turbine')} wholly"] if hidden else []
    parts += [f"{counted(blades, 'turbine')} up to the hub"] if blades else []
    seen = f"The ground hides {' and '.join(parts)}." if parts else "The ground hides no hub."
    spread = f" The turbines spread over {view.span_deg[1]:.0f}° of the horizon." if len(names) > 1 else ""
    return (
        f"The nearest turbine, {names[nearest]}, stands {view.distances_m[nearest]:,.0f} m to the "
        f"{_DIRECTIONS[round(view.bearings_deg[nearest] / 45) % 8]}, with its tip {view.tips_deg[nearest]:.1f}° above "
        f"the horizontal.{spread} {seen}"
    )


def calendar(found: AtHomes, home: int) -> Chart:
    near = found.receptors
    offset = near.place.utc_offset_hours if near.place else 0

    def draw() -> go.Figure:
        from engine.charts.homes import shadow_calendar

        return shadow_calendar(near.shaded_minutes(found.check.sources, home))

    return Chart(
        f"When shadow can fall on {near.names[home]}",
        draw,
        f"The worst case, before any stop. Times are UTC{offset:+d}, going by the longitude, without summer time.",
    )
