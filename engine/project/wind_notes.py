"""Reasons to distrust any energy that is computed from the study's wind."""

from collections.abc import Sequence
from dataclasses import replace

from engine.files.options import NO_HEIGHT
from engine.study.wind import WindSettings
from engine.turbines.energy import net_power_mw
from engine.turbines.modelled import modelled_curve
from engine.turbines.turbine import Turbine
from engine.wind.patterns import PART_YEAR
from engine.wind.shear import Shear
from engine.wording import Caution, cautions, counted, energy

# From open, flat land to farmland with woods and villages.
PLAUSIBLE_SHEARS = (0.10, 0.25)
_FAR_RAISED = 2.5
Counted = Sequence[tuple[Turbine, int]]


def wind_warnings(
    wind: WindSettings, fleet: Counted = (), energy_mwh: float | None = None
) -> tuple[Caution, ...]:
    """With an answer's `fleet` and its energy, a doubt about shear is put in that energy's terms."""
    return tuple(
        cautions((*file_warnings(wind), *_raised_far(wind, fleet, energy_mwh), *_adjustment(wind)), "wind")
    )


def file_warnings(wind: WindSettings) -> tuple[str, ...]:
    found = wind.upload.warnings if wind.upload else ()
    if wind.long_term:
        found = (*(each for each in found if not each.endswith(PART_YEAR)), *wind.long_term.warnings)
    return (*_reads_high(wind), *found, *_height_warnings(wind))


def _reads_high(wind: WindSettings) -> tuple[str, ...]:
    if not (wind.fetch and wind.fetch.reads_high):
        return ()
    return (
        Caution(
            "This wind was fetched by an earlier Windplan, whose wind reads high: at one real farm it gave 74% too "
            "much energy. Fetching again on the Site page would correct it.",
            "wind_level",
        ),
    )


def _raised_far(wind: WindSettings, fleet: Counted, energy_mwh: float | None) -> tuple[str, ...]:
    """A shear that was measured up to near the hubs is no guess."""
    hubs = (
        [turbine.hub_height_m for turbine, _ in fleet if turbine.curve and turbine.hub_height_m]
        if fleet
        else [100.0]
    )
    known_m = wind.height_m
    if known_m and wind.upload and wind.upload.shear_exponent == wind.shear_exponent:
        known_m = max((known_m, *(height for height, _ in wind.upload.profile)))
    if not (known_m and hubs) or max(hubs) < _FAR_RAISED * known_m:
        return ()
    climate = wind.climate()
    fleet = fleet or [
        (Turbine(name="Typical", rated_power_mw=3.5, hub_height_m=100.0, curve=modelled_curve(3.5, 126.0)), 1)
    ]

    def power_mw(shear: Shear) -> float:
        air = replace(climate.air, shear=shear)
        return sum(count * float(net_power_mw(turbine, climate.speeds(), air)) for turbine, count in fleet)

    if (own_mw := power_mw(wind.shear())) <= 0:
        return ()
    low, high = (power_mw(Shear(exponent=exponent)) / own_mw for exponent in PLAUSIBLE_SHEARS)
    outcome = (
        f"{energy(low * energy_mwh)} to {energy(high * energy_mwh)} a year"
        if energy_mwh
        else f"{low - 1:+.0%} to {high - 1:+.0%} of energy"
    )
    return (
        f"The wind is raised from {wind.height_m:.4g} m to a hub at {max(hubs):.4g} m, by a shear that was not "
        f"measured there. Plausible exponents, {PLAUSIBLE_SHEARS[0]:.2f} to {PLAUSIBLE_SHEARS[1]:.2f}, give {outcome}. "
        "Use wind from nearer the hub's height if you can.",
    )


def _adjustment(wind: WindSettings) -> tuple[str, ...]:
    climate = wind.climate()
    if climate.measured is None:
        return ()
    now, own, shape = climate.mean_speed_ms, climate.measured.mean_speed_ms, climate.measured.fit.shape
    if climate.adjusted == "mean":
        return (
            f"The wind was adjusted by hand to a mean of {now:.2f} m/s; its source gives {own:.2f} m/s"
            f"{' in the long term' if wind.long_term else ''}.",
        )
    if climate.adjusted == "shape":
        return (f"The wind's shape was changed by hand to {wind.shape:.2f}; its source gives {shape:.2f}.",)
    return ()


def _height_warnings(wind: WindSettings) -> tuple[str, ...]:
    if wind.upload is None:
        return ()
    if wind.height_m is None:
        return (NO_HEIGHT,)
    if wind.upload.height_m in (None, wind.height_m):
        return ()
    return (
        f"The file's speeds were read for {wind.upload.height_m:.4g} m but are now taken as measured at "
        f"{wind.height_m:.4g} m. That is right only as a correction: the wind is raised to each hub anyway.",
    )


def long_term_words(wind: WindSettings) -> tuple[str, ...]:
    """Whether a record was corrected to the long term, and how."""
    if (fit := wind.long_term) is None:
        return (
            ("The record is taken as typical; it is not corrected to the long term.",) if wind.record else ()
        )
    return (
        f"The record was scaled by {fit.ratio - 1:+.1%} to a long-term mean of {fit.mean_speed_ms:.2f} m/s, against "
        f"{counted(round(fit.reference_years), 'year')} of {fit.source}. Their means by {fit.period} fit with "
        f"r² {fit.r2:.2f} over {12 * fit.overlap_years:.0f} months.",
    )
