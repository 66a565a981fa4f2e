"""The budget of uncertainties, whose defaults follow from where the wind came from.

All defaults are starting values by judgement; docs/returns.md lists them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from engine.errors import require_between
from engine.files.wind.known_sources import MODELS
from engine.finance.economics import Economics
from engine.finance.uncertainty import TYPICAL_SENSITIVITY, Uncertainty, UncertaintyComponent
from engine.project.market import Selling
from engine.project.terrain import terrain_of
from engine.study.layout import LayoutSettings
from engine.study.model import Study
from engine.study.uncertainty import years_of
from engine.study.wind import WindSettings

BASES = {
    "guess": (15.0, "a guess"),
    "reanalysis": (12.0, "a weather model (reanalysis)"),
    "atlas": (10.0, "a wind atlas"),
    "measurement": (2.0, "a measurement at the site"),
}
FETCHED_ATLAS_PERCENT = 12.0
YEAR_TO_YEAR_PERCENT = 5.0
# The error of a mean that saw one season only. It falls to nothing as the record nears a year.
SEASON_PERCENT = 12.0
# The error of the shear exponent, where it is assumed and where it comes from several heights.
ASSUMED_SHEAR_ERROR, MEASURED_SHEAR_ERROR = 0.05, 0.025
TERRAIN_PERCENT, AT_SEA_PERCENT = 4.0, 2.0
# Of the speed, on ground that is steep all over.
RUGGED_PERCENT = 80.0
WAKE_SHARE, TYPICAL_WAKE_LOSS = 0.25, 0.06
# A year on a mast or lidar at hub height, corrected against 20 years of a reference with an r² of 0.8.
CAMPAIGN = (0.8, 20, 1)
# The error of the market's mean price over a farm's life, and of the share of it that wind captures.
MARKET_PERCENT, KNOWN_SHARE_PERCENT, ASSUMED_SHARE_PERCENT = 15.0, 4.0, 8.0
ASSUMED_COSTS_PERCENT, QUOTED_COSTS_PERCENT = 10.0, 5.0


def basis_of(wind: WindSettings) -> str:
    """Every upload states it. Only for a study of the first release, which did not, is it told from the facts."""
    if wind.basis:
        return wind.basis
    kind = dict(wind.upload.facts).get("Kind", "") if wind.upload else ""
    if any(model in kind for model in MODELS):
        return "reanalysis"
    # A histogram with a fit stands in for a record that a link left behind.
    if wind.record or (wind.histogram and wind.histogram.fit and not kind) or kind.startswith("Wind record"):
        return "measurement"
    return "atlas" if wind.upload or wind.histogram else "guess"


def record_years(study: Study) -> float | None:
    entered = study.uncertainty.record_years
    if entered is not None:
        require_between(entered, 0, 200, "The length of the wind's data in years")
    return (study.wind.record and years_of(study.wind.record)) or entered


def usual_components(
    study: Study, hub_height_m: float | None, wake_loss: float
) -> tuple[UncertaintyComponent, ...]:
    """The defaults, for turbines of this mean hub height."""
    return (
        _source(study.wind),
        _long_term(study),
        _height(study.wind, hub_height_m),
        _terrain(study),
        UncertaintyComponent(
            "year_to_year",
            "Good and bad years",
            YEAR_TO_YEAR_PERCENT,
            "yearly speed",
            "Usually 4 to 6; it evens out with time.",
        ),
        UncertaintyComponent(
            "wakes", "Wakes", 100 * WAKE_SHARE * wake_loss, "energy", "A quarter of the wake loss."
        ),
        UncertaintyComponent(
            "performance", "Turbine performance", 4.0, "energy", "Real turbines stray from their curves."
        ),
        UncertaintyComponent(
            "losses", "Other losses", 2.7, "energy", "Availability, electrical losses and stops."
        ),
    )


def money_components(
    study: Study, selling: Selling, terms: Economics, quoted: float
) -> tuple[UncertaintyComponent, ...]:
    """The defaults, where the study counts them. `quoted` is the share of the turbines whose price is a quote."""
    if not study.uncertainty.counts_money:
        return ()
    market, reason = MARKET_PERCENT, f"The market's mean over the life is taken as ±{MARKET_PERCENT:g}%"
    if selling.origin != "none":
        of_share = KNOWN_SHARE_PERCENT if selling.is_known else ASSUMED_SHARE_PERCENT
        market, reason = math.hypot(market, of_share), f"{reason}, and the captured share as ±{of_share:g}%"
    merchant = terms.merchant_share
    covered = (
        f"The contract fixes {1 - merchant:.0%} of the sales."
        if terms.contract_years
        else "A contract narrows it."
    )
    costs = ASSUMED_COSTS_PERCENT + quoted * (QUOTED_COSTS_PERCENT - ASSUMED_COSTS_PERCENT)
    quotes = "The turbines' prices are quotes." if quoted == 1 else "Quotes for the turbines narrow it."
    return (
        UncertaintyComponent("price", "Price", merchant * market, "price", f"{reason}. {covered}"),
        UncertaintyComponent(
            "costs", "Costs", costs, "costs", f"The investment and the running costs together. {quotes}"
        ),
    )


def as_entered(
    study: Study, usual: tuple[UncertaintyComponent, ...], sensitivity: float = TYPICAL_SENSITIVITY
) -> Uncertainty:
    def components() -> Iterator[UncertaintyComponent]:
        for component in usual:
            entered = study.uncertainty.at(f"{component.key}_percent")
            if entered is not None:
                require_between(entered, 0, 50, f"The uncertainty “{component.name}” in percent")
            yield component if entered is None else replace(component, percent=entered, reason="As entered.")

    return Uncertainty(tuple(components()), sensitivity)


def speed_spread_percent(study: Study) -> float:
    """All uncertainty of the life's energy as one deviation of the wind speed, before any turbine is chosen.

    It sets a layout's scenarios, so it is rounded: last digits must not put a stored layout out of date.
    """
    layout = study.layout or LayoutSettings()
    if layout.turbines.source == "own":
        hubs_m = [own.highest_hub_m for own in layout.turbines.own]
    else:
        hubs_m = [hub_m for entry in study.catalogue.chosen() if (hub_m := entry.hub_m())]
    usual = usual_components(study, sum(hubs_m) / len(hubs_m) if hubs_m else None, TYPICAL_WAKE_LOSS)
    years = max(layout.economics.life_years, 1)
    return round(as_entered(study, usual).percent(years) / TYPICAL_SENSITIVITY, 1)


def after_measuring(now: Uncertainty) -> Uncertainty:
    """With a year of measurement at hub height, corrected to the long term. No component grows."""
    then = {"source": BASES["measurement"][0], "long_term": correction_percent(*CAMPAIGN), "height": 0.0}
    after = replace(
        now, components=tuple(replace(d, percent=then.get(d.key, d.percent)) for d in now.components)
    )
    return min(after, now, key=lambda each: each.percent(1))


def correction_percent(r2: float, reference_years: float, overlap_years: float) -> float:
    """The error of a long-term mean that is taken from a reference record."""
    r2 = min(max(r2, 0), 1)
    fit = YEAR_TO_YEAR_PERCENT * math.sqrt(r2 / max(reference_years, 1) + (1 - r2) / max(overlap_years, 0.05))
    return math.hypot(fit, math.sqrt(1 - r2) * _season_percent(overlap_years))


def _season_percent(years: float) -> float:
    return SEASON_PERCENT * max(1 - years, 0)


def _source(wind: WindSettings) -> UncertaintyComponent:
    basis = basis_of(wind)
    percent, words = BASES[basis]
    reason = f"The wind is taken to be {words}."
    if basis == "atlas" and wind.fetched_from == "atlas" and wind.fetch and wind.fetch.level:
        # ERA5 is no check on it: in hills it strays by 40% from farms that the atlas meets within 12%.
        percent, reason = FETCHED_ATLAS_PERCENT, "The Global Wind Atlas strays this far from real farms."
    elif wind.second_opinion and basis != "measurement":
        other = wind.second_opinion
        gap = 100 * abs(other.mean_speed_ms / wind.climate().mean_speed_ms - 1)
        reason += f" {other.source} differs from it by {gap:.0f}%{', which sets this figure' if gap > percent else ''}."
        percent = max(percent, gap)
    if wind.upload and (climate := wind.climate()).measured and climate.adjusted:
        moved = 100 * abs(climate.mean_speed_ms / climate.measured.mean_speed_ms - 1)
        if moved > percent:
            percent, reason = moved, "The wind was moved this far from the file's by hand."
    if wind.interval.used:
        # Every scale in the range is equally likely.
        ranged = (
            100
            * abs(wind.interval.scale_high_ms - wind.interval.scale_low_ms)
            / wind.weibull().scale_ms
            / 12**0.5
        )
        if ranged > percent:
            percent, reason = ranged, "From the study's range of wind."
    return UncertaintyComponent("source", "The wind's source", min(percent, 50), "speed", reason)


def _terrain(study: Study) -> UncertaintyComponent:
    if study.layout and study.layout.site.offshore:
        return UncertaintyComponent("terrain", "Terrain", AT_SEA_PERCENT, "speed", "Open sea.")
    found = [(TERRAIN_PERCENT, "The ground is taken as flat: 2 if it is, 10 if it is steep.")]
    if study.limits.land != "none" and (terrain := terrain_of(study)):
        found = [
            (TERRAIN_PERCENT, "The flow over gentle ground."),
            (
                RUGGED_PERCENT * terrain.ruggedness,
                f"The ground is rugged, with a RIX of {terrain.ruggedness:.0%}.",
            ),
            (
                terrain.unknown_mast_percent,
                "The wind varies this much over the land, and the mast's place is not known.",
            ),
        ]
    percent, reason = max(found)
    return UncertaintyComponent("terrain", "Terrain", min(percent, 50), "speed", reason)


def _long_term(study: Study) -> UncertaintyComponent:
    years, percent = record_years(study), 0.0
    if fit := study.wind.long_term:
        percent = correction_percent(fit.r2, fit.reference_years, fit.overlap_years)
        reason = (
            f"Corrected against {fit.reference_years:.0f} years of {fit.source}, with {12 * fit.overlap_years:.0f} "
            f"months in common and an r² of {fit.r2:.2f}."
        )
    elif basis_of(study.wind) in ("guess", "atlas"):
        reason = "Counted with the source."
    elif years is None:
        percent, reason = YEAR_TO_YEAR_PERCENT, "The length of the data is not known; one year is assumed."
    else:
        percent = math.hypot(YEAR_TO_YEAR_PERCENT / math.sqrt(max(years, 1)), _season_percent(years))
        length = (
            f"{years:.1f} years" if years >= 0.95 else f"{12 * years:.1f} months, which miss some seasons"
        )
        reason = f"The data cover {length}, and are not corrected to the long term."
    return UncertaintyComponent("long_term", "Long-term mean", percent, "speed", reason)


def _height(wind: WindSettings, hub_height_m: float | None) -> UncertaintyComponent:
    if not (wind.height_m and hub_height_m) or min(wind.height_m, hub_height_m) < 0:
        return UncertaintyComponent(
            "height", "Height", 0.0, "speed", "The wind is taken to hold at the hubs."
        )
    is_measured = wind.upload is not None and wind.upload.shear_exponent == wind.shear_exponent
    error = MEASURED_SHEAR_ERROR if is_measured else ASSUMED_SHEAR_ERROR
    return UncertaintyComponent(
        "height",
        "Height",
        100 * error * abs(math.log(hub_height_m / wind.height_m)),
        "speed",
        f"From {wind.height_m:.0f} to {hub_height_m:.0f} m, with the shear ±{error:g}.",
    )
