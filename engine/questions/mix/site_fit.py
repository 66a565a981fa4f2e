"""Whether a fleet that is not placed fits the land, and whether it would crowd it."""

import math
from collections.abc import Iterator
from contextlib import suppress

from engine.errors import WindplanError
from engine.mix.problem import Fleet
from engine.project.model import Project
from engine.project.site_notes import no_room
from engine.questions.mix.problem import turbines_in
from engine.wording import counted

# The assumed wake loss is doubted from this many points below the estimate.
NOTABLE_LOSS_PERCENT = 4.0
# A loss that a layout gave is doubted for a fleet this many times larger or smaller.
NOTABLE_SIZE_RATIO = 1.5


def rough_wake_loss_percent(turbines: int, spacing_diameters: float, wake_growth: float) -> float:
    """Of a square array, fitted to our wake models for winds of 7 to 8 m/s; good to about a third.

    Frandsen's growth is another quantity; its wakes are about as weak as those on land.
    """
    fading = (0.0325 / min(wake_growth, 0.075)) ** 0.45
    return min(38 * fading * math.log(turbines) / spacing_diameters**1.4, 70.0)


def misfit(project: Project, fleet: Fleet) -> str:
    """Empty where it fits, and where that cannot be told."""
    with suppress(WindplanError):
        if (room := project.room) and not room.packings:
            return no_room(project.study, room)
        if room and not any(space.holds(fleet.counts) for space in room.spaces):
            return f"The fleet of {fleet.turbines:,} does not fit the land, where room was found for {room.words}."
    return ""


def warnings(project: Project, fleet: Fleet) -> Iterator[str]:
    losses, count = project.study.losses, fleet.turbines
    found = losses.wakes_found
    if (
        found
        and found.percent == losses.wakes_percent
        and found.turbines > 0
        and max(count / found.turbines, found.turbines / count) >= NOTABLE_SIZE_RATIO
    ):
        yield (
            f"The wake loss of {found.percent:.1f}% was found for {counted(found.turbines, 'turbine')}, and is "
            f"applied here to {count:,}. Place this fleet to find its own."
        )
    try:
        if project.has_land and project.room is None:
            yield "The fleet was not checked against the land, since a type on offer has no rotor or no power curve."
        elif project.has_land and not misfit(project, fleet):
            yield from _crowding(project, fleet)
    except WindplanError as error:
        yield f"The fleet was not checked against the site. {error}"


def _crowding(project: Project, fleet: Fleet) -> Iterator[str]:
    count, free = fleet.turbines, project.land.allowed
    if count < 2:
        return
    rotor_m = sum(turbine.rotor.diameter_m * n for turbine, n in turbines_in(project, fleet)) / count
    site = f"the site's {free.area / 1e4:,.0f} ha of free land"
    # The spacing s at which a square array fills the land: count·s² = area + s·perimeter/2 + s².
    half_edge_m = free.length / 2
    spacing_m = (half_edge_m + math.sqrt(half_edge_m**2 + 4 * (count - 1) * free.area)) / (2 * (count - 1))
    rough = rough_wake_loss_percent(count, spacing_m / rotor_m, project.wake.growth_rate)
    assumed = project.study.losses.wakes_percent
    if rough > 1.33 * assumed and rough > assumed + NOTABLE_LOSS_PERCENT:
        yield (
            f"{count:,} turbines crowd {site}: they would stand about {spacing_m / rotor_m:.1f} rotor diameters apart, "
            f"and lose some {rough:.0f}% to wakes where {assumed:.3g}% is assumed. Place the fleet to "
            f"find its true energy."
        )
