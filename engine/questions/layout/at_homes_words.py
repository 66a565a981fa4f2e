"""What is said of a layout at the homes: the sentence, the warnings and the small print."""

from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from engine.homes.flicker import LOWEST_SUN_DEG, WINDOW_HEIGHT_M
from engine.homes.noise import energy_of
from engine.homes.receptors import NEGLIGIBLE_DB, NO_PLACE
from engine.layout.evaluation import Evaluation
from engine.questions.layout.at_homes import AtHomes
from engine.turbines.modes import STOPPED_DB
from engine.wording import Caution, counted, energy, listed

METHODS = {"interim": "Germany's interim method", "iso": "ISO 9613-2"}
SCREENING = (
    "This is a screening, not a permit study. The limits are your own entries and follow no country's rules, "
    "some of which judge a yearly mean or a rise over the background."
)
SOURCES = (
    "Noise: the formulas of ISO 9613-2:1996 and, for the air, ISO 9613-1, checked against PyWake.",
    "The sun's path: checked against pvlib.",
)


def sentence(found: AtHomes) -> str:
    check, near = found.check, found.receptors
    every = (
        "the one home" if len(near) == 1 else "both homes" if len(near) == 2 else f"all {len(near):,} homes"
    )

    def some(count: int) -> str:
        return every if count == len(near) else f"{count:,} of {len(near):,} homes"

    loud = int(check.too_loud.sum())
    noise = f"Noise is over the limit at {some(loud)}." if loud else f"Noise is within the limit at {every}."
    if quiet := night_words(found.scored) if found.scored else "":
        noise = f"{noise} {quiet}"
    if check.shadow is None:
        return noise
    if not (shaded := int(check.shadow.over.sum())):
        return (
            f"{noise} Shadow is within its limits."
            if loud or quiet
            else f"Noise and shadow are within the limits at {every}."
        )
    if near.stops_for_shadow:
        return f"{noise} Turbines must stop at times to keep the limits on shadow at {some(shaded)}."
    return f"{noise} Shadow is over a limit at {some(shaded)}."


def night_words(scored: Evaluation) -> str:
    """Empty where every turbine runs at full power all night."""
    if not (scored.night and scored.night.modes.any()):
        return ""
    stopped = int((scored.night.quieter_db == STOPPED_DB).sum())
    quieter = int(np.count_nonzero(scored.night.modes)) - stopped
    counts = {"run quieter": quieter, "stop": stopped}
    duties = listed(f"{counted(count, 'turbine')} must {duty}" for duty, count in counts.items() if count)
    return (
        f"At night {duties}, which takes {energy(scored.night_loss_mwh)} a year ({scored.night_share:.1%})."
    )


def warnings(found: AtHomes) -> Iterator[str]:
    yield from found.check.noise_faults
    if not found.receptors.stops_for_shadow:
        yield from found.check.shadow_faults
    yield from doubts(found)


def doubts(found: AtHomes) -> Iterator[str]:
    """The warnings that are not about a broken limit."""
    near, check = found.receptors, found.check
    if near.place is None:
        yield f"Shadow flicker is not checked. {NO_PLACE} Enter its latitude and longitude."
    day_dba, night_dba = found.settings.noise_limit_dba, found.settings.night_limit_dba
    if night_dba and night_dba > day_dba:
        yield (
            f"The limit at night, {night_dba:g} dB(A), is above the noise limit of {day_dba:g}, which therefore holds "
            "day and night. Are the two swapped?"
        )
    if found.guesses:
        yield (
            "Some figures behind the noise at homes are assumed, so it may be 3 dB out, which is like twice or half "
            "the turbines. Enter the data sheets' figures."
        )
    if names := found.types_with_assumed_modes:
        yield Caution(
            f"The quiet modes of {listed(names)} are assumed, from another turbine's. Ask the maker whether they exist "
            "and what they cost, and upload that table on the Turbines page.",
            "modes",
        )
    if found.land and (
        inside := _named(found, shapely.intersects_xy(found.land.allowed, near.x_m, near.y_m))
    ):
        yield (
            f"{inside}: inside the land where turbines may stand. No setback applies there, so only the "
            f"{'limits on noise and shadow keep' if near.limits_shadow else 'noise limit keeps'} them away."
        )
    if under := _named(found, check.nearest_turbine_m < check.sources.rotor_diameter_m.min() / 2):
        yield f"{under}: under a rotor, where these methods do not hold. Check the positions."
    if drowned := _named(found, near.standing_energy >= energy_of(near.noise_limit_dba)):
        yield (
            f"{drowned}: the standing turbines alone break the noise limit. The new ones are held to "
            f"{NEGLIGIBLE_DB:g} dB below it there, so that they add little."
        )
    if check.shadow:
        past = (check.shadow.hours > near.shadow_hours_limit) | (
            check.shadow.worst_day_minutes > near.shadow_minutes_limit
        )
        if theirs := _named(found, past & ~check.shadow.over):
            yield f"{theirs}: the standing turbines alone break a limit on shadow. The new ones add nothing to that."


def assumptions(found: AtHomes) -> Iterator[str]:
    near = found.receptors
    sound, place = near.propagation, near.place
    yield SCREENING
    if found.guesses:
        yield f"Assumed from size: {'; '.join(found.guesses)}."
    ground = "hard ground" if sound.method == "interim" else f"a ground factor of {sound.ground_factor:g}"
    margin = f"a margin of {sound.margin_db:g} dB" if sound.margin_db else "no margin for uncertainty"
    yield (
        f"Noise is by {METHODS[sound.method]}, in octaves: heard at {sound.receiver_height_m:g} m, with "
        f"{ground}, air at {sound.temperature_c:g} °C and {sound.humidity_percent:g}% humidity, and {margin}. "
        "Every turbine is at its loudest and every home downwind, and no hill or building screens it."
    )
    if found.night:
        yield "At night each turbine is at the loudest of its mode. The night holds a third of the energy."
    yield "Sound powers are taken as A-weighted. One that is given only as a total gets a standard spectrum."
    if len(near.standing):
        yield f"The figures include {counted(len(near.standing), 'standing turbine')}, which never stop for shadow."
    if place is None:
        return
    latitude = f"{abs(place.latitude_deg):.2f}° {'NS'[place.latitude_deg < 0]}"
    longitude = f"{abs(place.longitude_deg):.2f}° {'EW'[place.longitude_deg < 0]}"
    yield (
        f"Shadow is the worst case at {latitude}, {longitude}, before any stop: no cloud, no calm, no tree, "
        f"and rotors that always face the sun. It counts at a point {WINDOW_HEIGHT_M:g} m up, while the sun is "
        f"over {LOWEST_SUN_DEG:g}° high. Do not compare it with a limit on real hours."
    )
    yield (
        f"A shadow counts in full up to {near.shadow_reach_m:,g} m from its turbine and not at all beyond, so a "
        "home near that distance can change sharply."
    )
    if near.stops_for_shadow:
        yield (
            "Once a home has had its worst-case shadow for the day or the year, the turbines that would shade it "
            f"stop if the sun shines. It is assumed to shine {near.sunny_share:.0%} of that time, in average wind."
        )


def _named(found: AtHomes, marked: NDArray[np.bool_]) -> str:
    return listed([found.receptors.names[home] for home in np.flatnonzero(marked)], 3)
